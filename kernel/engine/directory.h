/* Where each LP lives. A part is a share of the LPs: one rank's, or one pair of replicas'.
 *
 * Blocks need no table. Any other partition, and the first migration, brings one. */
#ifndef KERNEL_ENGINE_DIRECTORY_H
#define KERNEL_ENGINE_DIRECTORY_H

#include "kernel/engine/physical.h"
#include "kernel/model/partition.h"

struct directory {
    char *slots; /* physical LPs, each with room for a small virtual one; they never move */
    size_t stride;
    ramify_id first, block; /* this part's block, while there is no table */
    int32_t *where;         /* by LP: its slot, or the complement of its part */
    ramify_id *ids;         /* by slot, with the table */
    ramify_id lps;
    int part, parts;
    bool movable;            /* LPs may come and go, so there is address space for all */
    uint32_t used, capacity; /* slots */
    uint32_t residents;
    struct {
        uint32_t *items;
        size_t count, capacity;
    } vacant;
};

HOT struct physical_lp *directory_slot(const struct directory *directory, uint32_t slot)
{
    return (struct physical_lp *)(directory->slots + slot * directory->stride);
}

HOT bool directory_is_local(const struct directory *directory, ramify_id id)
{
    return directory->where ? directory->where[id] >= 0 : id - directory->first < directory->block;
}

/* Only for a local LP. */
HOT struct physical_lp *directory_find(const struct directory *directory, ramify_id id)
{
    return directory_slot(directory, directory->where ? (uint32_t)directory->where[id]
                                                      : id - directory->first);
}

/* As far as this rank knows. */
HOT int directory_owner(const struct directory *directory, ramify_id id)
{
    if (!directory->where)
        return (int)((uint64_t)id * (uint64_t)directory->parts / directory->lps);
    return directory->where[id] < 0 ? ~directory->where[id] : directory->part;
}

static inline ramify_id directory_id(const struct directory *directory, uint32_t slot)
{
    return directory->where ? directory->ids[slot] : directory->first + slot;
}

static inline size_t directory_room(const struct directory *directory)
{
    return directory->stride - sizeof(struct physical_lp);
}

/* Partitions the model and gives this part empty slots for its LPs. It may refuse. */
void directory_build(struct directory *directory, struct links *links, struct partition *partition,
                     size_t memory_cap);
void directory_release(struct directory *directory, const struct model *model, struct pool *pool);
size_t directory_bytes(const struct directory *directory);

/* The empty slot of an LP that lives here from now on. */
struct physical_lp *directory_admit(struct directory *directory, ramify_id id);
/* Notes that an LP lives on another part. If it lived here, its slot must be empty by now. */
void directory_readdress(struct directory *directory, ramify_id id, int part);

#endif
