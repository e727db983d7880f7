/* The algebra of sets of scenarios, with the cases that need no representation worked out here. */
#ifndef KERNEL_MODEL_SETS_H
#define KERNEL_MODEL_SETS_H

#include "kernel/event/effect.h"
#include "kernel/model/model.h"

static inline set_id set_intersect(const struct model *model, set_id a, set_id b)
{
    if (a == b || b == SET_ALL || a == SET_NONE)
        return a;
    return a == SET_ALL || b == SET_NONE ? b : model->sets.intersect(model->sets.owner, a, b);
}

static inline set_id set_unite(const struct model *model, set_id a, set_id b)
{
    if (a == b || b == SET_NONE || a == SET_ALL)
        return a;
    return a == SET_NONE || b == SET_ALL ? b : model->sets.unite(model->sets.owner, a, b);
}

static inline set_id set_subtract(const struct model *model, set_id a, set_id b)
{
    if (a == b || b == SET_ALL || a == SET_NONE)
        return SET_NONE;
    return b == SET_NONE ? a : model->sets.subtract(model->sets.owner, a, b);
}

static inline bool set_within(const struct model *model, set_id a, set_id b)
{
    return set_subtract(model, a, b) == SET_NONE;
}

static inline set_id set_of_first_copy(const struct model *model, set_id set)
{
    return UNLIKELY(model->has_copies) ? model->sets.first_copy(model->sets.owner, set) : set;
}

static inline set_id set_of_any_copy(const struct model *model, set_id set)
{
    return UNLIKELY(model->has_copies) ? model->sets.any_copy(model->sets.owner, set) : set;
}

/* The sets that are still in use, as a bit per handle. All zeros is empty. Between two steps of a
 * run, any set that nobody marks may be freed, and its handle given to another. */
struct set_marks {
    uint64_t *words;
    size_t capacity;
};

HOT void set_mark(struct set_marks *marks, set_id set)
{
    if (UNLIKELY(set / 64 >= marks->capacity))
        marks->words = memory_grow(marks->words, &marks->capacity, set / 64 + 1, sizeof(uint64_t));
    marks->words[set / 64] |= (uint64_t)1 << set % 64;
}

HOT bool set_is_marked(const struct set_marks *marks, set_id set)
{
    return set / 64 < marks->capacity && marks->words[set / 64] >> set % 64 & 1;
}

static inline void set_mark_events(struct set_marks *marks, const struct event *events,
                                   size_t count)
{
    for (size_t i = 0; i < count; i++)
        set_mark(marks, events[i].set);
}

static inline void set_mark_effects(struct set_marks *marks, const struct effect_list *effects)
{
    for (size_t i = 0; i < effects->count; i++)
        set_mark(marks, effects->items[i]->set);
}

#endif
