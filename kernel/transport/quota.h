/* The limits that a container or a batch system sets through control groups. */
#ifndef KERNEL_TRANSPORT_QUOTA_H
#define KERNEL_TRANSPORT_QUOTA_H

#include <stdint.h>

struct quota {
    uint64_t memory; /* bytes, and no more than the node has; 0 if unknown */
    double cpus;     /* CPU seconds per second; infinite if there is no limit */
};

/* Reads `root`/proc/self/cgroup and `root`/sys/fs/cgroup. The root is "" except in tests. */
struct quota quota_read(const char *root);

#endif
