/* What the environment says about how this process was started, and how it should run. */
#ifndef KERNEL_TRANSPORT_LAUNCH_H
#define KERNEL_TRANSPORT_LAUNCH_H

#include <stdbool.h>

/* Whether the user wants this process to run alone, even as a rank of an MPI job. */
bool launch_wants_alone(void);
/* Whether a launcher may have started this process. In doubt it says yes. */
bool launch_detected(void);
/* How many processes the launcher says that it started, or 0 if it does not say. */
long launch_size(void);
/* The same for those on this node. */
long launch_local_size(void);
/* Whether the launcher can be relied on to end all ranks when one dies. */
bool launch_ends_job_on_crash(void);
bool launch_allows_shared_memory(void);
/* The folder for the file behind shared memory. */
const char *launch_shared_folder(void);
/* Whether the launcher is the mpirun of Open MPI 4 or before. */
bool launch_is_old_open_mpi(void);
/* False if the launcher is known to end the job when a rank dies. */
bool launch_outlives_ranks(void);
/* RAMIFY_STATUS_FILE, or NULL. */
const char *launch_status_file(void);
bool launch_allows_binding(void);
/* Seconds that a wait at start-up or shut-down may last: 0 for no limit, -1 for a bad setting. */
long launch_timeout(void);

#endif
