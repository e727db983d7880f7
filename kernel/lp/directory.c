#include "kernel/lp/directory.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"

/* A type whose state would waste more than this in the others' slots lives in the pool instead. */
enum { MOST_WASTE = 128 };

/* Slots fit the types that start here. Any other that arrives lives in the pool too. */
static size_t choose_stride(struct rank *rank, const uint32_t *owners)
{
    const struct plan *plan = &rank->plan;
    const struct directory *directory = &rank->directory;
    bool present[RAMIFY_MAX_TYPES] = {!plan->model->type_of};
    ramify_id end = owners ? plan->lps : directory->first + directory->block;
    for (ramify_id id = owners ? 0 : directory->first; plan->model->type_of && id < end; id++) {
        int type = plan_type_of(plan, id);
        if (type < 0 || type >= plan->type_count)
            ramify_refuse(&rank->setup, "the model gives LP %u the type %d, but has types 0 to %d",
                          id, type, plan->type_count - 1);
        present[type] |= !owners || owners[id] == (uint32_t)directory->part;
    }
    size_t least = SIZE_MAX - MOST_WASTE, most = 0;
    for (int type = 0; type < plan->type_count; type++)
        if (present[type])
            least = MIN(least, plan->types[type].state_bytes);
    for (int type = 0; type < plan->type_count; type++)
        if (present[type] && plan->types[type].state_bytes <= MIN(least + MOST_WASTE, 4096))
            most = MAX(most, plan->types[type].state_bytes);
    return sizeof(struct physical_lp) + sizeof(struct virtual_lp) + most;
}

static void check_room(struct rank *rank, uint32_t count, size_t stride)
{
    if (count * stride > rank->memory.cap)
        ramify_refuse(
            &rank->setup,
            "%u LPs need at least %zu MiB on one rank, over its memory limit of %zu MiB; use "
            "fewer LPs or more nodes, or raise --memory",
            count, count * stride >> 20, rank->memory.cap >> 20);
}

static ramify_id block_start(const struct directory *directory, int part)
{
    uint64_t parts = (uint64_t)directory->parts;
    return (ramify_id)(((uint64_t)part * directory->lps + parts - 1) / parts);
}

static void make_table(struct directory *directory, const uint32_t *owners)
{
    int32_t *where = pages_map(directory->lps * sizeof *where);
    directory->ids = pages_map(directory->capacity * sizeof *directory->ids);
    uint32_t slot = 0;
    for (ramify_id id = 0; id < directory->lps; id++) {
        int part = owners ? (int)owners[id] : directory_owner(directory, id);
        where[id] = ~part;
        if (part == directory->part) {
            where[id] = (int32_t)slot;
            directory->ids[slot++] = id;
        }
    }
    directory->where = where;
}

void directory_build(struct rank *rank)
{
    struct directory *directory = &rank->directory;
    directory->lps = rank->plan.lps;
    directory->first = block_start(directory, directory->part);
    directory->block = block_start(directory, directory->part + 1) - directory->first;
    check_room(rank, directory->lps / (uint32_t)directory->parts,
               sizeof(struct physical_lp) + sizeof(struct virtual_lp));
    uint32_t *owners = partition_choose(rank);
    directory->stride = choose_stride(rank, owners);
    uint32_t count = owners ? 0 : directory->block;
    for (ramify_id id = 0; owners && id < directory->lps; id++)
        count += owners[id] == (uint32_t)directory->part;
    check_room(rank, count, directory->stride);
    directory->used = directory->residents = count;
    directory->capacity = rank_migrates(rank) ? directory->lps : count;
    directory->slots = pages_map(directory->capacity * directory->stride);
    if (owners)
        make_table(directory, owners);
    ramify_setup_array(&rank->setup, owners, 0, 0);
}

size_t directory_bytes(const struct directory *directory)
{
    size_t table = directory->where ? (size_t)directory->lps + directory->used : 0;
    return directory->residents * directory->stride + table * sizeof(int32_t);
}

struct physical_lp *directory_admit(struct directory *directory, ramify_id id)
{
    if (directory_is_local(directory, id))
        return directory_find(directory, id);
    if (!directory->where)
        make_table(directory, NULL);
    uint32_t slot = directory->vacant.count ? directory->vacant.items[--directory->vacant.count]
                                            : directory->used++;
    directory->where[id] = (int32_t)slot;
    directory->ids[slot] = id;
    directory->residents++;
    return directory_slot(directory, slot);
}

void directory_readdress(struct directory *directory, ramify_id id, int part)
{
    if (!directory->where)
        make_table(directory, NULL);
    if (directory->where[id] >= 0) {
        *APPEND(&directory->vacant) = (uint32_t)directory->where[id];
        directory->residents--;
    }
    directory->where[id] = ~part;
}

void directory_release(struct rank *rank)
{
    struct directory *directory = &rank->directory;
    for (uint32_t slot = 0; rank->pool.used && slot < directory->used; slot++)
        if (directory_slot(directory, slot)->occupied)
            physical_destroy(rank, directory_slot(directory, slot));
    pages_unmap(directory->slots, directory->capacity * directory->stride);
    pages_unmap(directory->where, directory->lps * sizeof *directory->where);
    pages_unmap(directory->ids, directory->capacity * sizeof *directory->ids);
    free(directory->vacant.items);
}
