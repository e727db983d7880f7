/* Memory that all the ranks of a node share, in one part for each. */
#ifndef KERNEL_TRANSPORT_SEGMENT_H
#define KERNEL_TRANSPORT_SEGMENT_H

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

struct segment {
    unsigned char *base;
    size_t stride; /* bytes from one rank's part to the next; a whole number of pages */
    size_t size;
};

/* Collective over `node`. The parts start zeroed. If any rank cannot have the memory, all return
 * false, and one says why on standard error. */
bool segment_open(struct segment *segment, MPI_Comm node, size_t part_size);
/* The other ranks may go on using the memory. */
void segment_close(struct segment *segment);

#endif
