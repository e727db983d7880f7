/* A physical LP is the kernel's side of a logical process: an address on this rank, a chain of
 * entries in the history, and the virtual LPs that it serves. It serves one, stored right behind it
 * if small, until cloning gives it a family: several members, each for a set of scenarios. */
#ifndef KERNEL_ENGINE_PHYSICAL_H
#define KERNEL_ENGINE_PHYSICAL_H

#include "kernel/lp/journal.h"

struct member {
    set_id set;
    uint32_t fingerprint; /* see virtual_fingerprint() */
    struct virtual_lp *self;
};

/* The members' sets are disjoint and cover all scenarios. */
struct family {
    uint32_t count, capacity;
    ramify_time merge_after; /* two members differ only in their ordinals until this time is over */
    /* A tournament of the times of the members' first timers, or NULL while nobody has asked for
     * one. Node 1 is the root, node n has the children 2n and 2n + 1, and member i is the leaf
     * capacity + i. */
    ramify_time *dues;
    struct member members[];
};

/* The bits of `detour`: reasons why an LP's events cannot take the fast path. */
enum { LP_CLONED = 1, LP_DECIDES = 2, LP_HAS_FAILED = 4, LP_LARGE = 8 };

struct physical_lp {
    union {
        struct virtual_lp *single;
        struct family *family; /* if LP_CLONED */
    };
    uint32_t last; /* its newest entry in the history, or 0 */
    uint8_t type, detour;
    uint8_t caution; /* rises with rollbacks; from CAUTION_HOLD on, the LP does not speculate */
    bool occupied;
};

enum { CAUTION_HOLD = 24, CAUTION_IRREVERSIBLE = 255 };

/* Makes an LP at time 0 in an empty slot, which has `room` bytes behind it. */
void physical_create(const struct model *model, struct pool *pool, struct physical_lp *lp,
                     size_t room, ramify_id id);
void physical_destroy(const struct model *model, struct pool *pool, struct physical_lp *lp);
/* Its members, whether it is cloned or not. `lone` is room for the member of one that is not. */
struct member *physical_members(struct physical_lp *lp, struct member *lone, uint32_t *count);

/* Gives the LP a family of one if it has none, and takes a family of one away again. */
struct family *family_open(const struct model *model, struct pool *pool, struct physical_lp *lp);
void family_close(struct pool *pool, struct physical_lp *lp);
/* Pointers to members go stale. Removal moves the last member into the gap. */
struct member *family_add(const struct model *model, struct pool *pool, struct physical_lp *lp,
                          struct virtual_lp *self, set_id set);
void family_remove(struct family *family, struct member *member);
struct member *family_find(struct family *family, const struct virtual_lp *self);

/* The time of the earliest timer of any member, or TIME_NEVER. */
ramify_time family_due(struct pool *pool, struct family *family);
/* The first member from this index on that has a timer at or before `time`, or the count. Call
 * family_due() first. */
uint32_t family_next_due(const struct family *family, uint32_t index, ramify_time time);
void family_replay_dues(struct family *family, uint32_t index);
/* Call it after the timers of any number of members have changed. */
void family_forget_dues(struct pool *pool, struct family *family);

/* Call it after this member's timers may have changed. */
static inline void family_note_due(struct family *family, uint32_t index)
{
    if (family->dues)
        family_replay_dues(family, index);
}

static inline void family_merge_after(struct family *family, ramify_time time)
{
    family->merge_after = time;
}

/* Notes a change to a member in the journal, unless that is NULL. */
void member_journal(struct buffer *journal, enum step_kind kind, const struct member *member);
void member_relabel(struct buffer *journal, struct member *member, set_id set);

/* Call it after the member's state has changed. */
static inline void member_refresh(const struct model *model, struct member *member)
{
    member->fingerprint = virtual_fingerprint(model, member->self);
}

#endif
