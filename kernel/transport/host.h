/* What the real transports need from the operating system: a clock, memory and a way to wait. */
#ifndef KERNEL_TRANSPORT_HOST_H
#define KERNEL_TRANSPORT_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Monotonic nanoseconds. */
uint64_t host_now(void);

/* calloc() and realloc() that end the process when memory runs out, as a send cannot fail. */
void *host_zeroed(size_t count, size_t size);
void *host_resize(void *memory, size_t count, size_t size);

struct idleness {
    bool crowded;   /* another rank may need this CPU */
    uint64_t since; /* when the wait began; 0 while busy */
};

/* Passes a moment of a wait: it spins at first, then yields the CPU, then sleeps. */
void host_idle(struct idleness *idleness);

static inline void host_busy(struct idleness *idleness)
{
    idleness->since = 0;
}

#endif
