#include "kernel/transport/launch.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Seconds. The largest jobs start in minutes, and one that hangs should not hold its nodes long. */
enum { DEFAULT_TIMEOUT = 600 };

static bool is_set_to(const char *name, const char *value)
{
    const char *text = getenv(name);
    return text && strcmp(text, value) == 0;
}

/* An MPI library finds its peers through variables like these. Without them MPI_Init() would only
 * make a world of one rank, and take a long time over it. */
static bool is_from_launcher(const char *entry)
{
    static const char *const prefixes[] = {"OMPI_COMM_WORLD_", "PMI_",  "PMIX_",      "MPIRUN_",
                                           "MPIEXEC_PORT",     "ALPS_", "FLUX_TASK_", "PALS_"};
    static const char setting[] = "PMIX_MCA_"; /* sites set these for every shell */
    if (strncmp(entry, setting, strlen(setting)) == 0)
        return false;
    for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++)
        if (strncmp(entry, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return memmem(entry, strcspn(entry, "="), "RANK", 4);
}

bool launch_wants_alone(void)
{
    return is_set_to("RAMIFY_MPI", "0");
}

bool launch_detected(void)
{
    if (launch_wants_alone())
        return false;
    if (is_set_to("RAMIFY_MPI", "1") || launch_size() > 1)
        return true;
    for (char **entry = environ; entry && *entry; entry++)
        if (is_from_launcher(*entry))
            return true;
    return false;
}

/* The number in the first of these variables that is set, or 0. The list ends with NULL. */
static long first_number(const char *const *names)
{
    for (; *names; names++) {
        const char *text = getenv(*names);
        if (text)
            return strtol(text, NULL, 10);
    }
    return 0;
}

long launch_size(void)
{
    /* Slurm comes last, because mpirun may itself run inside a step. */
    return first_number(
        (const char *[]){"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", NULL});
}

long launch_local_size(void)
{
    /* Slurm's is a list by node, whose first number serves for all. */
    return first_number((const char *[]){"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS",
                                         "SLURM_STEP_TASKS_PER_NODE", NULL});
}

bool launch_ends_job_on_crash(void)
{
    /* By default srun lets the other tasks run on. */
    return !getenv("SLURM_STEP_ID") || getenv("OMPI_COMM_WORLD_SIZE");
}

bool launch_is_old_open_mpi(void)
{
    return getenv("OMPI_MCA_orte_hnp_uri");
}

bool launch_outlives_ranks(void)
{
    return !launch_is_old_open_mpi() || getenv("OMPI_MCA_orte_enable_recovery");
}

const char *launch_status_file(void)
{
    const char *path = getenv("RAMIFY_STATUS_FILE");
    return path && *path ? path : NULL;
}

static bool is_listed(const char *list, const char *name)
{
    for (size_t length; *list; list += length + (list[length] == ',')) {
        length = strcspn(list, ",");
        if (length == strlen(name) && strncmp(list, name, length) == 0)
            return true;
    }
    return false;
}

bool launch_allows_shared_memory(void)
{
    if (is_set_to("RAMIFY_SHARED_MEMORY", "0"))
        return false;
    /* Someone who keeps Open MPI off shared memory wants the messages to cross the network. */
    const char *list = getenv("OMPI_MCA_btl");
    if (!list || !*list || is_set_to("RAMIFY_SHARED_MEMORY", "1"))
        return true;
    if (*list == '^')
        return !is_listed(list + 1, "vader") && !is_listed(list + 1, "sm");
    return is_listed(list, "vader") || is_listed(list, "sm") || is_listed(list, "smcuda");
}

const char *launch_shared_folder(void)
{
    /* Whoever moves Open MPI's shared files out of /dev/shm has a reason that holds for ours. */
    const char *folder = getenv("OMPI_MCA_osc_sm_backing_directory");
    return folder && *folder ? folder : "/dev/shm";
}

bool launch_allows_binding(void)
{
    return !is_set_to("RAMIFY_BIND", "0");
}

long launch_timeout(void)
{
    const char *text = getenv("RAMIFY_TIMEOUT");
    if (!text || !*text)
        return DEFAULT_TIMEOUT;
    return text[strspn(text, "0123456789")] ? -1 : strtol(text, NULL, 10);
}
