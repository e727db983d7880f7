/* What the real transports need from the operating system: a clock and a way to wait. */
#ifndef KERNEL_TRANSPORT_HOST_H
#define KERNEL_TRANSPORT_HOST_H

#include <stdbool.h>
#include <stdint.h>

/* Monotonic nanoseconds. */
uint64_t host_now(void);

struct idleness {
    bool crowded;   /* another rank may need this CPU */
    uint64_t since; /* when the wait began; 0 while busy */
};

/* Call this between polls. It returns at once early in a wait, later yields, and then sleeps. */
void host_idle(struct idleness *idleness);
/* The same while the run is paused: it sleeps at once, and for longer. */
void host_rest(struct idleness *idleness);

static inline void host_busy(struct idleness *idleness)
{
    idleness->since = 0;
}

#endif
