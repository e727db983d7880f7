/* A thread that calls a function at a steady pace, whatever the rank's own thread is stuck in. It
 * makes up for no lost ticks, so the time that a job spends suspended does not count. */
#ifndef KERNEL_BASE_TICKER_H
#define KERNEL_BASE_TICKER_H

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>

struct ticker {
    void (*tick)(void *context);
    void *context;
    uint64_t period; /* nanoseconds */
    pthread_t thread;
    sem_t stopped;
    bool running;
};

/* These return false, with errno set, if there can be no thread. The first ticks once a second. */
bool ticker_start(struct ticker *ticker, void (*tick)(void *context), void *context);
bool ticker_start_every(struct ticker *ticker, uint64_t period, void (*tick)(void *context),
                        void *context);
/* Waits for a tick that is under way. It does nothing to a ticker that is not running. */
void ticker_stop(struct ticker *ticker);

#endif
