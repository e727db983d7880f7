/* Sets, events and effects as bytes that mean the same on any rank. Messages and checkpoints both
 * use this one form, so a change here is a new checkpoint format.
 *
 * A stream spells out each set once, and names it by the writer's handle from then on. When the
 * writer frees sets, it forgets them all, and the next that it spells out tells the reader so. */
#ifndef KERNEL_WIRE_PACK_H
#define KERNEL_WIRE_PACK_H

#include "kernel/base/map.h"
#include "kernel/event/effect.h"
#include "kernel/model/sets.h"

struct packer {
    const struct model *model;
    struct buffer bytes;
    struct map sets;
    bool has_forgotten; /* sets that the reader still knows */
};

/* Malformed bytes set `bytes.failed`, and give values that are harmless to release. */
struct unpacker {
    const struct model *model;
    struct pool *pool;
    struct reader bytes;
    struct map sets;
    size_t skipped; /* bytes of LPs' members that are in no scenario of this run */
};

void pack_set(struct packer *packer, set_id set);
set_id unpack_set(struct unpacker *unpacker);
void packer_forget_sets(struct packer *packer);
/* Marks the sets that the writer may name again. */
void unpacker_mark_sets(const struct unpacker *unpacker, struct set_marks *marks);

void pack_event(struct packer *packer, const struct event *event);
struct event unpack_event(struct unpacker *unpacker);

void pack_effect(struct packer *packer, const struct effect *effect);
/* To be freed by the caller; NULL if malformed. */
struct effect *unpack_effect(struct unpacker *unpacker);

void packer_release(struct packer *packer);

#endif
