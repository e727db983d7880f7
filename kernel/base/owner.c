/* A record has four lines: the name; the process's number, start and parent, and how often its job
 * has been requeued; where that number is valid; and the job. A fifth makes it unique. */
#include "kernel/base/owner.h"

#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/memory.h"

enum { LINE_NAME, LINE_NUMBERS, LINE_PLACE, LINE_JOB, LINE_UNIQUE };
enum { SHORT_TEXT = 256 };

static const char NO_JOB[] = "-";

/* Empty if the record has no such line. */
static const char *line_of(const char *record, int line)
{
    for (; line > 0 && *record; record++)
        line -= *record == '\n';
    return record;
}

static bool line_is(const char *record, int line, const char *text)
{
    const char *start = line_of(record, line);
    return strncmp(start, text, strlen(text)) == 0 && start[strlen(text)] == '\n';
}

static const char *job_id(void)
{
    static const char *const names[] = {"SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "JOB_ID"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *id = getenv(names[i]);
        if (id && *id && strlen(id) < SHORT_TEXT && !strchr(id, '\n'))
            return id;
    }
    return NO_JOB;
}

static long long requeue_count(void)
{
    const char *count = getenv("SLURM_RESTART_COUNT");
    return count ? strtoll(count, NULL, 10) : 0;
}

/* A process number holds for one boot of one host, and in one namespace. To be freed. */
static char *describe_place(void)
{
    char host[SHORT_TEXT] = "", boot[SHORT_TEXT] = "", space[SHORT_TEXT] = "";
    gethostname(host, sizeof host - 1);
    file_read_start("/proc/sys/kernel/random/boot_id", boot, sizeof boot);
    if (readlink("/proc/self/ns/pid", space, sizeof space - 1) < 0)
        *space = 0;
    return memory_format("%s %.*s %s", host, (int)strcspn(boot, "\n"), boot, space);
}

struct process {
    long long start; /* in clock ticks since boot; 0 if the system does not say */
    long long parent;
    bool ending;
};

/* The numbers of the fields are those of proc(5). */
static struct process look_at(long long number)
{
    enum { STATE = 3, PARENT = 4, FLAGS = 9, START = 22, PENDING_SIGNALS = 31, EXITING_FLAG = 4 };
    char path[64], text[1024] = "";
    snprintf(path, sizeof path, "/proc/%lld/stat", number);
    file_read_start(path, text, sizeof text);
    long long fields[PENDING_SIGNALS + 1] = {0};
    const char *at = strrchr(text, ')');
    for (int i = STATE; i <= PENDING_SIGNALS && at && (at = strchr(at + 1, ' ')); i++)
        fields[i] = strtoll(at, NULL, 10);
    return (struct process){fields[START], fields[PARENT],
                            fields[FLAGS] & EXITING_FLAG ||
                                fields[PENDING_SIGNALS] & 1 << (SIGKILL - 1)};
}

char *owner_record(void)
{
    char host[SHORT_TEXT] = "", date[64] = "", *place = describe_place();
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S UTC", gmtime_r(&now.tv_sec, &(struct tm){0}));
    gethostname(host, sizeof host - 1);
    const char *job = job_id();
    struct process self = look_at(getpid());
    char *record =
        memory_format("process %d on %s%s%s, started %s\n%d %lld %lld %lld\n%s\n%s\n%ld\n",
                      getpid(), host, job == NO_JOB ? "" : ", job ", job == NO_JOB ? "" : job, date,
                      getpid(), self.start, self.parent, requeue_count(), place, job, now.tv_nsec);
    free(place);
    return record;
}

struct owner_name owner_name(const char *record)
{
    struct owner_name name = {""};
    for (size_t i = 0; i < sizeof name.text - 1 && isprint((unsigned char)record[i]); i++)
        name.text[i] = record[i];
    return *name.text ? name : (struct owner_name){"which left no name"};
}

enum owner_state owner_judge(const char *record)
{
    if (!*line_of(record, LINE_UNIQUE))
        return OWNER_UNKNOWN;
    char *at, *place = describe_place();
    bool here = line_is(record, LINE_PLACE, place);
    free(place);
    long long number = strtoll(line_of(record, LINE_NUMBERS), &at, 10);
    long long start = strtoll(at, &at, 10), parent = strtoll(at, &at, 10);
    long long requeues = strtoll(at, NULL, 10);
    if (here && number > 0 && kill((pid_t)number, 0) != 0 && errno == ESRCH)
        return OWNER_DEAD;
    struct process now = here && start ? look_at(number) : (struct process){0};
    if (now.start && (now.start != start || now.ending))
        return OWNER_DEAD;
    if (now.start)
        return now.parent == parent ? OWNER_ALIVE : OWNER_ORPHANED;
    /* A scheduler ends a job, or gives up its node, before it starts the job again. */
    bool requeued =
        job_id() != NO_JOB && line_is(record, LINE_JOB, job_id()) && requeues < requeue_count();
    return requeued ? OWNER_DEAD : OWNER_UNKNOWN;
}

void owner_kill(const char *record)
{
    enum owner_state state = owner_judge(record);
    if (state == OWNER_ALIVE || state == OWNER_ORPHANED)
        kill((pid_t)strtoll(line_of(record, LINE_NUMBERS), NULL, 10), SIGKILL);
}
