#include "kernel/engine/directory.h"

#include <stdlib.h>

/* A state that is large, or would waste much in the others' slots, lives in the pool instead. */
enum { LARGEST_IN_SLOT = 4096, MOST_WASTE = 128 };

/* Counts this part's LPs by type, and returns their sum. */
static uint32_t count_types(const struct directory *directory, const struct model *model,
                            const uint32_t *owners, uint32_t *counts)
{
    if (!owners && !model->declared->type_of)
        return counts[0] = directory->block;
    uint32_t sum = 0;
    ramify_id end = owners ? model->lps : directory->first + directory->block;
    for (ramify_id id = owners ? 0 : directory->first; id < end; id++) {
        int type = model_type_of(model, id);
        if (type < 0 || type >= model->type_count)
            ramify_refuse(model->setup, "the model gives LP %u the type %d, but has types 0 to %d",
                          id, type, model->type_count - 1);
        bool own = !owners || owners[id] == (uint32_t)directory->part;
        counts[type] += own;
        sum += own;
    }
    return sum;
}

/* Slots fit the types that start here. Any other that arrives lives in the pool too. */
static size_t choose_stride(const struct model *model, const uint32_t *counts)
{
    int types = model->declared->type_of ? model->type_count : 1;
    size_t least = SIZE_MAX - MOST_WASTE, most = 0;
    for (int type = 0; type < types; type++)
        if (counts[type] || types == 1)
            least = MIN(least, model->types[type].state_bytes);
    for (int type = 0; type < types; type++)
        if ((counts[type] || types == 1) &&
            model->types[type].state_bytes <= MIN(least + MOST_WASTE, LARGEST_IN_SLOT))
            most = MAX(most, model->types[type].state_bytes);
    return sizeof(struct physical_lp) + sizeof(struct virtual_lp) + most;
}

static size_t pooled_bytes(const struct directory *directory, const struct model *model,
                           const uint32_t *counts)
{
    size_t bytes = 0;
    for (int type = 0; type < model->type_count; type++) {
        size_t size = virtual_size(model, type);
        bytes += size > directory_room(directory) ? counts[type] * size : 0;
    }
    return bytes;
}

static void check_room(const struct model *model, size_t memory_cap, uint32_t count, size_t bytes)
{
    if (bytes > memory_cap)
        ramify_refuse(model->setup,
                      "%u LP%s at least %s on one rank, over its memory limit of %s; use "
                      "fewer LPs or more nodes, or raise --memory",
                      count, count == 1 ? " needs" : "s need", memory_size_text(bytes).text,
                      memory_size_text(memory_cap).text);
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

void directory_build(struct directory *directory, struct links *links, struct partition *partition,
                     size_t memory_cap)
{
    const struct model *model = links->model;
    directory->lps = model->lps;
    directory->first = block_start(directory, directory->part);
    directory->block = block_start(directory, directory->part + 1) - directory->first;
    /* A first check, since a partition costs memory for each LP of the whole model. */
    uint32_t share = directory->lps / (uint32_t)directory->parts;
    check_room(model, memory_cap, share,
               share * (sizeof(struct physical_lp) + sizeof(struct virtual_lp)));
    const uint32_t *owners = partition_owners(partition, links, (uint32_t)directory->parts);
    uint32_t counts[RAMIFY_MAX_TYPES] = {0};
    uint32_t count = count_types(directory, model, owners, counts);
    directory->stride = choose_stride(model, counts);
    check_room(model, memory_cap, count,
               count * directory->stride + pooled_bytes(directory, model, counts));
    directory->used = directory->residents = count;
    directory->capacity = directory->movable ? directory->lps : count;
    directory->slots = pages_map(directory->capacity * directory->stride);
    if (owners)
        make_table(directory, owners);
    if (!partition->is_kept)
        partition_forget(partition, model->setup);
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

void directory_release(struct directory *directory, const struct model *model, struct pool *pool)
{
    for (uint32_t slot = 0; pool->used && slot < directory->used; slot++)
        if (directory_slot(directory, slot)->occupied)
            physical_destroy(model, pool, directory_slot(directory, slot));
    pages_unmap(directory->slots, directory->capacity * directory->stride);
    pages_unmap(directory->where, directory->lps * sizeof *directory->where);
    pages_unmap(directory->ids, directory->capacity * sizeof *directory->ids);
    free(directory->vacant.items);
}
