#include "kernel/transport/deadline.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    FIRST_REPORT_SECONDS = 20, /* a healthy job of thousands of ranks starts in less */
    REPORT_BACKOFF = 4         /* each report comes this many times later, to keep a log short */
};

/* Writes without stdio, because the waiting thread may hold the stream's lock. */
static void report(const struct deadline *deadline, const struct wait *wait, long seconds,
                   const char *kind, const char *outcome)
{
    char host[256] = "", who[32];
    gethostname(host, sizeof host - 1);
    int rank = deadline->rank;
    snprintf(who, sizeof who, "%s %d", rank < 0 ? "process" : "rank", rank < 0 ? getpid() : rank);
    dprintf(STDERR_FILENO, "ramify: %s: %s on %s has waited %ld s for %s%s; %s\n", kind, who, host,
            seconds, wait->object, outcome, wait->advice);
}

static void look_on(void *context)
{
    struct deadline *deadline = context;
    const struct wait *wait = deadline->wait;
    if (wait != deadline->timed) {
        deadline->timed = wait;
        deadline->seconds = 0;
        deadline->next_report = FIRST_REPORT_SECONDS;
        if (deadline->limit && deadline->limit <= FIRST_REPORT_SECONDS)
            deadline->next_report = (deadline->limit + 1) / 2;
    }
    long seconds = deadline->seconds++;
    if (wait->patience && seconds == wait->patience) {
        report(deadline, wait, seconds, "note", ", and gives up");
        deadline->expire(deadline->job);
    } else if (deadline->limit && seconds == deadline->limit && !wait->endless) {
        report(deadline, wait, seconds, "error", ", which is all that RAMIFY_TIMEOUT allows");
        deadline->expire(deadline->job);
    } else if (seconds == deadline->next_report) {
        report(deadline, wait, seconds, "note", "");
        deadline->next_report *= REPORT_BACKOFF;
    }
}

void deadline_start(struct deadline *deadline, const struct wait *first)
{
    deadline->wait = first;
    deadline->timed = NULL;
    if (!ticker_start(&deadline->ticker, look_on, deadline))
        fprintf(stderr,
                "ramify: note: cannot start a thread (%s), so nothing limits the wait for %s\n",
                strerror(errno), first->object);
}

void deadline_stop(struct deadline *deadline)
{
    ticker_stop(&deadline->ticker);
}
