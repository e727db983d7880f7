/* A non-blocking all-reduce by recursive doubling. It is made of frames, not of an MPI collective,
 * so that it rides on the batches that ranks exchange anyway. Ranks beyond the largest power of two
 * hand their share to a partner, and get the result back from it. */
#ifndef KERNEL_TIME_REDUCTION_H
#define KERNEL_TIME_REDUCTION_H

#include "kernel/wire/wire.h"

/* A value is a head of fixed size, which is combined, and a tail, which is concatenated. */
struct reduction {
    struct wire *wire;
    int frame;
    size_t head_size;
    void (*combine)(struct reduction *reduction, void *head, const void *other);
    struct buffer value;
    bool active, sent;
    int stage, stages;
    uint64_t started;
    /* By the parity of the reduction and by stage: a partner is at most one reduction ahead. */
    struct buffer *inbox;
    int waiting; /* values in the inbox */
};

void reduction_init(struct reduction *reduction, struct wire *wire, size_t head_size,
                    void (*combine)(struct reduction *, void *, const void *));
void reduction_release(struct reduction *reduction);

/* Starts from what the caller has put in `value`. */
void reduction_start(struct reduction *reduction);
/* Returns true once, when `value` holds the result. */
bool reduction_advance(struct reduction *reduction);

/* The rank whose value an active reduction needs next. */
int reduction_partner(const struct reduction *reduction);

#endif
