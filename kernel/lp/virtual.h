/* A virtual LP is the model's side of a logical process: plain bytes that know nothing of ranks,
 * rollback or scenarios. */
#ifndef KERNEL_LP_VIRTUAL_H
#define KERNEL_LP_VIRTUAL_H

#include "kernel/lp/heap.h"
#include "kernel/model/model.h"

struct virtual_lp {
    struct heap *heap; /* NULL until the first block; journalled apart from the rest */
    ramify_stream random;
    ramify_time clock;
    uint32_t ordinal; /* sends at `clock` */
    uint8_t type;
    bool failed;    /* a handler gave up halfway, so no more events may run */
    bool embedded;  /* in its physical LP's slot, not in the pool */
    uint8_t splits; /* its calls of ramify_split() so far, or RETIRED */
    char state[];
};

enum { RETIRED = RAMIFY_MAX_SPLITS + 1 };

/* A snapshot is the bytes from `random` to the end of the state. */
enum { SNAPSHOT_HEAD = sizeof(struct virtual_lp) - offsetof(struct virtual_lp, random) };

HOT void *virtual_snapshot(struct virtual_lp *self)
{
    return (char *)self + offsetof(struct virtual_lp, random);
}

HOT void virtual_advance(struct virtual_lp *self, ramify_time now)
{
    self->ordinal = self->clock == now ? self->ordinal : 0;
    self->clock = now;
}

static inline size_t virtual_size(const struct model *model, int type)
{
    return sizeof(struct virtual_lp) + model->types[type].state_bytes;
}

struct virtual_lp *virtual_blank(const struct model *model, struct pool *pool, int type);
struct virtual_lp *virtual_copy(const struct model *model, struct pool *pool,
                                const struct virtual_lp *self);
void virtual_destroy(const struct model *model, struct pool *pool, struct virtual_lp *self);
/* Counts a split. In all but the first copy, `random` then starts afresh. It is the LP's stream,
 * where the handler sees it. */
void virtual_note_split(struct virtual_lp *self, ramify_stream *random, int copy);
void virtual_retire(struct virtual_lp *self);
/* Makes a retired LP equal to its other retired clones, apart from the heap. */
void virtual_clear(const struct model *model, struct virtual_lp *self);
/* These look only at what the model can see: state, heap, timers, random stream and splits. The
 * digest leaves out the timers. */
bool virtual_equal(const struct model *model, const struct virtual_lp *a,
                   const struct virtual_lp *b);
uint64_t virtual_digest(const struct model *model, const struct virtual_lp *self, ramify_id id);
/* A quick hash of the start of the state, which is equal for equal LPs. */
uint32_t virtual_fingerprint(const struct model *model, const struct virtual_lp *self);

#endif
