/* Sets, events and effects as bytes that mean the same on any rank. Messages and checkpoints both
 * use this one form, so a change here is a new checkpoint format.
 *
 * A stream spells out each set once, and names it by the writer's handle from then on. */
#ifndef KERNEL_WIRE_PACK_H
#define KERNEL_WIRE_PACK_H

#include "kernel/base/map.h"
#include "kernel/event/effect.h"
#include "kernel/model/model.h"

struct packer {
    const struct model *model;
    struct buffer bytes;
    struct map sets;
};

/* Malformed bytes set `bytes.failed`, and give values that are harmless to release. */
struct unpacker {
    const struct model *model;
    struct pool *pool;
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

void packer_release(struct packer *packer);

#endif
