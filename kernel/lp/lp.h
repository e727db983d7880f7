/* The two sides of a logical process.
 *
 * The virtual LP is the model's: plain bytes that know nothing of ranks, rollback or scenarios. The
 * physical LP is the kernel's: an address on this rank, its history, and the virtual LPs it serves.
 * It serves one, stored right behind it if small, until cloning gives it a family. */
#ifndef KERNEL_LP_LP_H
#define KERNEL_LP_LP_H

#include "kernel/base/buffer.h"
#include "kernel/event/event.h"
#include "kernel/lp/heap.h"

struct rank;

struct virtual_lp {
    struct heap *heap; /* NULL until the first block; journalled apart from the rest */
    ramify_stream random;
    ramify_time clock;
    uint32_t ordinal; /* sends at `clock` */
    uint8_t type;
    bool failed;   /* a handler gave up halfway, so no more events may run */
    bool embedded; /* in its physical LP's slot, not in the pool */
    uint8_t unused;
    char state[];
};

/* A snapshot is the bytes from `random` to the end of the state. */
enum { SNAPSHOT_HEAD = sizeof(struct virtual_lp) - offsetof(struct virtual_lp, random) };

HOT void *virtual_snapshot(struct virtual_lp *self)
{
    return (char *)self + offsetof(struct virtual_lp, random);
}

struct member {
    set_id set;
    uint32_t fingerprint; /* equal in equal members */
    struct virtual_lp *self;
};

/* The members' sets are disjoint and cover all scenarios. */
struct family {
    uint32_t count, capacity;
    ramify_time merge_after; /* two members differ only in their ordinals until this time is over */
    struct member members[];
};

/* Reasons why an LP's events cannot take the shortest path. */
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
void physical_create(struct rank *rank, struct physical_lp *lp, size_t room, ramify_id id);
void physical_destroy(struct rank *rank, struct physical_lp *lp);

/* Its members, whether it is cloned or not. `lone` is room for the member of one that is not. */
struct member *physical_members(struct physical_lp *lp, struct member *lone, uint32_t *count);

struct virtual_lp *virtual_blank(struct rank *rank, int type);
struct virtual_lp *virtual_copy(struct rank *rank, const struct virtual_lp *self);
void virtual_destroy(struct rank *rank, struct virtual_lp *self);
/* These look at what the model can see: state, heap and random stream. */
bool virtual_equal(const struct rank *rank, const struct virtual_lp *a, const struct virtual_lp *b);
uint64_t virtual_digest(const struct rank *rank, const struct virtual_lp *self, ramify_id id);
uint32_t virtual_fingerprint(const struct rank *rank, const struct virtual_lp *self);

/* Gives the LP a family of one if it has none, and takes a family of one away again. */
struct family *family_open(struct rank *rank, struct physical_lp *lp);
void family_close(struct rank *rank, struct physical_lp *lp);
/* Pointers to members go stale. Removal moves the last member into the gap. */
struct member *family_add(struct rank *rank, struct physical_lp *lp, struct virtual_lp *self,
                          set_id set);
void family_remove(struct family *family, struct member *member);
struct member *family_find(struct family *family, const struct virtual_lp *self);

#endif
