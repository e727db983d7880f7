#include "kernel/transport/host.h"

#include <sched.h>
#include <time.h>

/* Nanoseconds. A nap lasts a fraction of the wait so far, which bounds the delay that it adds. */
enum {
    SPIN = 50000,
    YIELD = 20000000, /* waking a core can take longer than a whole window */
    CROWDED_YIELD = 50000,
    NAP_FRACTION = 64,
    LONGEST_NAP = 500000
};

uint64_t host_now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

void host_idle(struct idleness *idleness)
{
    uint64_t now = host_now();
    if (!idleness->since)
        idleness->since = now;
    uint64_t waited = now - idleness->since;
    if (!idleness->crowded && waited < SPIN)
        return;
    if (waited < (idleness->crowded ? CROWDED_YIELD : YIELD)) {
        sched_yield();
        return;
    }
    uint64_t nap = waited / NAP_FRACTION;
    nanosleep(&(struct timespec){.tv_nsec = nap < LONGEST_NAP ? (long)nap : LONGEST_NAP}, NULL);
}
