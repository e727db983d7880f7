/* The ranks that are left. A roster only ever loses ranks, so of two that one rank has held, the
 * later has more exclusions. Their number is its epoch. */
#ifndef KERNEL_STUDY_ROSTER_H
#define KERNEL_STUDY_ROSTER_H

#include "kernel/transport/transport.h"

struct roster {
    int ranks; /* that were started */
    struct {
        int *items; /* in rising order */
        size_t count, capacity;
    } excluded;
};

static inline uint64_t roster_epoch(const struct roster *roster)
{
    return roster->excluded.count;
}

static inline int roster_size(const struct roster *roster)
{
    return roster->ranks - (int)roster->excluded.count;
}

bool roster_has(const struct roster *roster, int rank);
/* Returns false if the rank was excluded already. */
bool roster_exclude(struct roster *roster, int rank);
/* The ranks that are left have places from 0, in their old order. The one at place 0 leads. */
int roster_place(const struct roster *roster, int rank);
int roster_rank(const struct roster *roster, int place);
void roster_copy(struct roster *to, const struct roster *from);
void roster_release(struct roster *roster);

/* Each rank keeps copies for exactly one other, on another node if the nodes' sizes allow. */
struct partners {
    int keeper, ward; /* the rank that keeps this one's copies, and the one whose it keeps */
};
struct partners roster_partners(const struct roster *roster, const struct transport *transport);

#endif
