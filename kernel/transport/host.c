#include "kernel/transport/host.h"

#include <sched.h>
#include <time.h>

enum {
    SPIN = 50000,     /* nanoseconds of polling, within which a busy peer usually answers */
    YIELD = 20000000, /* nanoseconds before naps; waking a core can take longer than a window */
    CROWDED_YIELD = 50000, /* the same where ranks share a CPU, and a peer may need this one */
    NAP_FRACTION = 64,     /* a nap is the wait so far over this, which bounds the added delay */
    REST = 25000000, /* nanoseconds; waking then takes under 0.1% of a core, and nobody notices */
    LONGEST_NAP = 500000 /* nanoseconds; a longer nap would save hardly any more CPU time */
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

void host_rest(struct idleness *idleness)
{
    host_busy(idleness);
    nanosleep(&(struct timespec){.tv_nsec = REST}, NULL);
}
