#include "kernel/output/endings.h"

#include <stdlib.h>
#include <string.h>

ramify_time ending_time(const struct model *model, const struct effect *ending)
{
    return time_add(ending->place.time, ending->kind == EFFECT_STOP ? model->notice : 1);
}

/* The number of cutoffs up to this time. Most events come after all of them. */
static size_t cutoffs_until(const struct endings *endings, ramify_time time)
{
    size_t low = 0, high = endings->cutoffs.count;
    if (!high || endings->cutoffs.items[high - 1].time <= time)
        return high;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (endings->cutoffs.items[middle].time <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct cutoff endings_at(const struct endings *endings, ramify_time time)
{
    size_t count = cutoffs_until(endings, time);
    return count ? endings->cutoffs.items[count - 1] : (struct cutoff){0, SET_NONE, SET_NONE};
}

/* How many of the ordered failures come before this place. */
static size_t failures_before(const struct endings *endings, const struct place *place)
{
    size_t low = 0, high = endings->ordered;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (place_compare(endings->failures.items[middle].place, place) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int compare_failures(const void *a, const void *b)
{
    return place_compare(((const struct failure *)a)->place, ((const struct failure *)b)->place);
}

/* Those of one tick arrive in any order, so they are ordered only when that is needed. */
static void order_failures(struct endings *endings)
{
    struct failure *items = endings->failures.items;
    size_t count = endings->failures.count;
    for (size_t i = endings->ordered; i < count; i++)
        endings->ordered = failures_before(endings, items[i].place);
    qsort(items + endings->ordered, count - endings->ordered, sizeof *items, compare_failures);
    for (size_t i = endings->ordered; i < count; i++)
        items[i].so_far =
            set_unite(endings->model, i ? items[i - 1].so_far : SET_NONE, items[i].set);
    endings->ordered = count;
}

static set_id search_failures(struct endings *endings, const struct place *place)
{
    if (endings->ordered < endings->failures.count)
        order_failures(endings);
    size_t count = failures_before(endings, place);
    return count ? endings->failures.items[count - 1].so_far : SET_NONE;
}

set_id endings_failed_before(struct endings *endings, const struct place *place)
{
    set_id failed = endings_at(endings, place->time).failed;
    if (endings_at(endings, place->time + 1).failed == failed)
        return failed;
    return search_failures(endings, place);
}

set_id endings_failed_by(struct endings *endings, const struct place *place)
{
    struct place next = *place;
    next.outputs++;
    return search_failures(endings, &next);
}

static bool is_news(const struct endings *endings, const struct effect *effect)
{
    if (effect->kind == EFFECT_STOP)
        return !set_within(endings->model, effect->set,
                           endings_at(endings, ending_time(endings->model, effect)).stopped);
    size_t earliest = map_get(&endings->earliest, effect->set);
    return !earliest || failure_compare(endings->known.items[earliest - 1], effect) > 0;
}

/* Returns the index of the cutoff at this time, which it makes if there is none. */
static size_t provide_cutoff(struct endings *endings, ramify_time time)
{
    struct cutoff cutoff = endings_at(endings, time);
    size_t at = cutoffs_until(endings, time);
    if (at && cutoff.time == time)
        return at - 1;
    cutoff.time = time;
    *APPEND(&endings->cutoffs) = cutoff;
    struct cutoff *items = endings->cutoffs.items;
    memmove(items + at + 1, items + at, (endings->cutoffs.count - at - 1) * sizeof *items);
    items[at] = cutoff;
    return at;
}

static void cut_off(struct endings *endings, const struct effect *effect)
{
    size_t at = provide_cutoff(endings, ending_time(endings->model, effect));
    for (struct cutoff *items = endings->cutoffs.items; at < endings->cutoffs.count; at++) {
        set_id *ended = effect->kind == EFFECT_STOP ? &items[at].stopped : &items[at].failed;
        *ended = set_unite(endings->model, *ended, effect->set);
        if (set_unite(endings->model, items[at].stopped, items[at].failed) == SET_ALL)
            endings->all_over = MIN(endings->all_over, items[at].time);
    }
}

bool endings_learn(struct endings *endings, const struct effect *effect)
{
    if (!is_news(endings, effect))
        return false;
    struct effect *copy = effect_copy(effect);
    *APPEND(&endings->known) = copy;
    if (effect->kind != EFFECT_STOP) {
        map_set(&endings->earliest, effect->set, endings->known.count);
        *APPEND(&endings->failures) = (struct failure){&copy->place, effect->set, SET_NONE};
    }
    cut_off(endings, effect);
    return true;
}

void endings_mark_sets(const struct endings *endings, struct set_marks *marks)
{
    set_mark_effects(marks, &endings->known);
    for (size_t i = 0; i < endings->cutoffs.count; i++) {
        set_mark(marks, endings->cutoffs.items[i].stopped);
        set_mark(marks, endings->cutoffs.items[i].failed);
    }
    for (size_t i = 0; i < endings->ordered; i++)
        set_mark(marks, endings->failures.items[i].so_far);
}

void endings_release(struct endings *endings)
{
    free(endings->cutoffs.items);
    free(endings->failures.items);
    map_release(&endings->earliest);
    effect_list_release(&endings->known);
}
