#include "kernel/output/endings.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/model/sets.h"

ramify_time ending_time(const struct model *model, const struct effect *ending)
{
    return time_add(ending->place.time, ending->kind == EFFECT_STOP ? model->notice : 1);
}

static size_t cutoffs_until(const struct endings *endings, ramify_time time)
{
    size_t count = endings->cutoffs.count;
    while (count && endings->cutoffs.items[count - 1].time > time)
        count--;
    return count;
}

struct cutoff endings_at(const struct endings *endings, ramify_time time)
{
    size_t count = cutoffs_until(endings, time);
    return count ? endings->cutoffs.items[count - 1] : (struct cutoff){0, SET_NONE, SET_NONE};
}

set_id endings_failed_before(const struct endings *endings, const struct place *place)
{
    set_id failed = endings_at(endings, place->time).failed;
    if (endings_at(endings, place->time + 1).failed == failed)
        return failed;
    for (size_t i = 0; i < endings->known.count; i++) {
        const struct effect *ending = endings->known.items[i];
        if (ending->place.time == place->time && ending->kind != EFFECT_STOP &&
            place_compare(&ending->place, place) < 0)
            failed = set_unite(endings->model, failed, ending->set);
    }
    return failed;
}

static bool is_news(const struct endings *endings, const struct effect *effect)
{

    if (effect->kind == EFFECT_STOP)
        return !set_within(endings->model, effect->set,
                           endings_at(endings, ending_time(endings->model, effect)).stopped);
    for (size_t i = endings->known.count; i--;) {
        const struct effect *known = endings->known.items[i];
        if (known->kind != EFFECT_STOP && known->set == effect->set &&
            place_compare(&known->place, &effect->place) <= 0)
            return false;
    }
    return true;
}

static void add_cutoff(struct endings *endings, const struct effect *effect)
{

    ramify_time time = ending_time(endings->model, effect);
    struct cutoff cutoff = endings_at(endings, time);
    size_t at = cutoffs_until(endings, time);
    cutoff.time = time;
    *APPEND(&endings->cutoffs) = cutoff;
    struct cutoff *items = endings->cutoffs.items;
    memmove(items + at + 1, items + at, (endings->cutoffs.count - at - 1) * sizeof *items);
    items[at] = cutoff;
    for (; at < endings->cutoffs.count; at++) {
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
    *APPEND(&endings->known) = effect_copy(effect);
    add_cutoff(endings, effect);
    return true;
}

void endings_release(struct endings *endings)
{

    free(endings->cutoffs.items);
    effect_list_release(&endings->known);
}
