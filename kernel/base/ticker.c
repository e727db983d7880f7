#include "kernel/base/ticker.h"

#include <errno.h>
#include <signal.h>
#include <time.h>

enum { SECOND = 1000000000 }; /* nanoseconds */

/* Returns false as soon as the ticker is stopped. */
static bool pass_a_period(struct ticker *ticker)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    uint64_t nanoseconds = (uint64_t)until.tv_nsec + ticker->period;
    until.tv_sec += (time_t)(nanoseconds / SECOND);
    until.tv_nsec = (long)(nanoseconds % SECOND);
    return sem_timedwait(&ticker->stopped, &until) != 0;
}

static void *keep_ticking(void *argument)
{
    struct ticker *ticker = argument;
    while (pass_a_period(ticker))
        ticker->tick(ticker->context);
    return NULL;
}

bool ticker_start(struct ticker *ticker, void (*tick)(void *context), void *context)
{
    return ticker_start_every(ticker, SECOND, tick, context);
}

bool ticker_start_every(struct ticker *ticker, uint64_t period, void (*tick)(void *context),
                        void *context)
{
    *ticker = (struct ticker){.tick = tick, .context = context, .period = period};
    sem_init(&ticker->stopped, 0, 0);
    /* The thread inherits this mask, and so leaves all signals to the program's own threads. */
    sigset_t all, previous;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    int error = pthread_create(&ticker->thread, NULL, keep_ticking, ticker);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    if (error)
        sem_destroy(&ticker->stopped);
    errno = error;
    return ticker->running = !error;
}

void ticker_stop(struct ticker *ticker)
{
    if (!ticker->running)
        return;
    sem_post(&ticker->stopped);
    pthread_join(ticker->thread, NULL);
    sem_destroy(&ticker->stopped);
    ticker->running = false;
}
