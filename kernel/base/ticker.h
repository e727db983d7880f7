/* A thread that calls a function once a second, whatever the rank's own thread is stuck in. It
 * makes up for no lost ticks, so the time that a job spends suspended does not count. */
#ifndef KERNEL_BASE_TICKER_H
#define KERNEL_BASE_TICKER_H

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

struct ticker {
    void (*tick)(void *context);
    void *context;
    pthread_t thread;
    sem_t stopped;
    bool running;
};

/* Returns false, with errno set, if there can be no thread. */
bool ticker_start(struct ticker *ticker, void (*tick)(void *context), void *context);
/* Waits for a tick that is under way. It does nothing to a ticker that is not running. */
void ticker_stop(struct ticker *ticker);

#endif
