#include "kernel/transport/deadline.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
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

/* Returns false as soon as the deadline is stopped. */
static bool pass_a_second(struct deadline *deadline)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec++;
    return sem_timedwait(&deadline->stopped, &until) != 0;
}

/* Counts the seconds that it sees pass, so the time that a job spends suspended does not count. */
static void *look_on(void *argument)
{
    struct deadline *deadline = argument;
    const struct wait *wait = NULL;
    for (long seconds = 1, next_report = 0; pass_a_second(deadline); seconds++) {
        if (!wait || wait != deadline->wait) {
            wait = deadline->wait;
            seconds = 0;
            next_report = FIRST_REPORT_SECONDS;
            if (deadline->limit && deadline->limit <= next_report)
                next_report = (deadline->limit + 1) / 2;
        }
        if (deadline->limit && seconds == deadline->limit && !wait->endless) {
            report(deadline, wait, seconds, "error", ", which is all that RAMIFY_TIMEOUT allows");
            deadline->expire(deadline->job);
        } else if (seconds == next_report) {
            report(deadline, wait, seconds, "note", "");
            next_report *= REPORT_BACKOFF;
        }
    }
    return NULL;
}

void deadline_start(struct deadline *deadline, const struct wait *first)
{
    deadline->wait = first;
    sem_init(&deadline->stopped, 0, 0);
    /* The thread inherits this mask, and so leaves all signals to the program's own threads. */
    sigset_t all, previous;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    int error = pthread_create(&deadline->thread, NULL, look_on, deadline);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    deadline->running = !error;
    if (error)
        fprintf(stderr,
                "ramify: note: cannot start a thread (%s), so nothing limits the wait for %s\n",
                strerror(error), first->object);
}

void deadline_stop(struct deadline *deadline)
{
    sem_post(&deadline->stopped);
    if (deadline->running)
        pthread_join(deadline->thread, NULL);
    sem_destroy(&deadline->stopped);
}
