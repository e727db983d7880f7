/* Sets, events, effects and LPs as bytes that mean the same on any rank. Messages, migration,
 * catch-up and checkpoints all use this one form, so a change here is a new checkpoint format.
 *
 * A stream spells out each set once, and names it by the writer's handle from then on. */
#ifndef KERNEL_WIRE_PACK_H
#define KERNEL_WIRE_PACK_H

#include "kernel/base/map.h"
#include "kernel/lp/lp.h"
#include "kernel/result/effect.h"

struct packer {
    struct rank *rank;
    struct buffer bytes;
    struct map sets;
};

/* Malformed bytes set `bytes.failed`, and give values that are harmless to release. */
struct unpacker {
    struct rank *rank;
    struct reader bytes;
    struct map sets;
};

void pack_set(struct packer *packer, set_id set);
set_id unpack_set(struct unpacker *unpacker);

void pack_event(struct packer *packer, const struct event *event);
struct event unpack_event(struct unpacker *unpacker);

void pack_effect(struct packer *packer, const struct effect *effect);
/* To be freed by the caller; NULL if malformed. */
struct effect *unpack_effect(struct unpacker *unpacker);

/* All the virtual LPs behind a physical one. */
void pack_lp(struct packer *packer, struct physical_lp *lp);
/* Into an empty slot, with `room` bytes behind it. */
void unpack_lp(struct unpacker *unpacker, struct physical_lp *lp, size_t room, ramify_id id);

void packer_release(struct packer *packer);

#endif
