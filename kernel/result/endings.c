#include "kernel/result/endings.h"

#include <stdlib.h>

#include "kernel/result/sets.h"
#include "kernel/wire/bundle.h"

void endings_propose(struct rank *rank, const struct effect *effect)
{
    struct endings *endings = &rank->endings;
    uint64_t serial = rank->handler.speculative ? ++endings->serial : 0;
    if (serial)
        journal_word(&rank->history.log, DID_END, serial);
    *APPEND(&endings->tentative) = (struct proposal){effect_copy(effect), serial};
}

void endings_retract(struct endings *endings, uint64_t serial)
{
    struct proposal *proposal = endings->tentative.items + endings->tentative.count - 1;
    while (proposal->serial != serial)
        proposal--;
    free(proposal->effect);
    *proposal = endings->tentative.items[--endings->tentative.count];
}

void endings_confirm(struct endings *endings)
{
    for (size_t i = 0; i < endings->tentative.count; i++)
        endings->tentative.items[i].serial = 0;
}

static struct vtime vtime_of(const struct effect *effect)
{
    return (struct vtime){effect->place.time, effect->place.depth};
}

struct vtime endings_floor(const struct endings *endings)
{
    struct vtime floor = VTIME_NEVER;
    for (size_t i = 0; i < endings->tentative.count; i++)
        floor = vtime_min(floor, vtime_of(endings->tentative.items[i].effect));
    return floor;
}

ramify_time ending_time(const struct rank *rank, const struct effect *ending)
{
    return time_add(ending->place.time, ending->kind == EFFECT_STOP ? rank->plan.notice : 1);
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

static bool is_news(struct rank *rank, const struct effect *effect)
{
    const struct endings *endings = &rank->endings;
    if (effect->kind == EFFECT_STOP)
        return !set_within(rank, effect->set,
                           endings_at(endings, ending_time(rank, effect)).stopped);
    for (size_t i = endings->known.count; i--;) {
        const struct effect *known = endings->known.items[i];
        if (known->kind != EFFECT_STOP && known->set == effect->set &&
            place_compare(&known->place, &effect->place) <= 0)
            return false;
    }
    return true;
}

static void add_cutoff(struct rank *rank, const struct effect *effect)
{
    struct endings *endings = &rank->endings;
    ramify_time time = ending_time(rank, effect);
    struct cutoff cutoff = endings_at(endings, time);
    size_t at = cutoffs_until(endings, time);
    cutoff.time = time;
    *APPEND(&endings->cutoffs) = cutoff;
    struct cutoff *items = endings->cutoffs.items;
    memmove(items + at + 1, items + at, (endings->cutoffs.count - at - 1) * sizeof *items);
    items[at] = cutoff;
    for (; at < endings->cutoffs.count; at++) {
        set_id *ended = effect->kind == EFFECT_STOP ? &items[at].stopped : &items[at].failed;
        *ended = set_unite(rank, *ended, effect->set);
        if (set_unite(rank, items[at].stopped, items[at].failed) == SET_ALL)
            endings->all_over = MIN(endings->all_over, items[at].time);
    }
}

bool endings_learn(struct rank *rank, const struct effect *effect)
{
    if (!is_news(rank, effect))
        return false;
    *APPEND(&rank->endings.known) = effect_copy(effect);
    add_cutoff(rank, effect);
    if (effect->set != SET_ALL)
        engine_clone_from(&rank->engine, ending_time(rank, effect));
    if (effect->kind == EFFECT_STOP)
        history_roll_back_all(rank, (struct vtime){ending_time(rank, effect), 0});
    return true;
}

static void broadcast(struct rank *rank, const struct effect *effect)
{
    for (int to = 0; to < rank->transport->size; to++)
        if (to != rank->transport->rank) {
            struct peer *peer = wire_begin(rank, to, FRAME_BUNDLE);
            bundle_add_effect(&peer->out, effect);
            wire_end_counted(rank, peer, (struct vtime){ending_time(rank, effect), 0});
        }
}

/* Learning of a stop may retract other proposals, so the committed ones are taken out first. */
void endings_publish(struct rank *rank)
{
    struct endings *endings = &rank->endings;
    struct effect_list committed = {0};
    size_t kept = 0;
    for (size_t i = 0; i < endings->tentative.count; i++) {
        struct proposal proposal = endings->tentative.items[i];
        if (!proposal.serial || vtime_before(vtime_of(proposal.effect), rank->bounds.committed))
            *APPEND(&committed) = proposal.effect;
        else
            endings->tentative.items[kept++] = proposal;
    }
    endings->tentative.count = kept;
    for (size_t i = 0; i < committed.count; i++)
        if (endings_learn(rank, committed.items[i]) && rank->phase != PHASE_FINISH)
            broadcast(rank, committed.items[i]);
    effect_list_release(&committed);
}

void endings_release(struct endings *endings)
{
    for (size_t i = 0; i < endings->tentative.count; i++)
        free(endings->tentative.items[i].effect);
    free(endings->tentative.items);
    free(endings->cutoffs.items);
    effect_list_release(&endings->known);
}
