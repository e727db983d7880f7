#include "kernel/sync/nulls.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"

enum { LONGEST_CREEP = 64 };

struct null_message {
    uint64_t generation;
    struct vtime promise;
};

void nulls_start(struct rank *rank)
{
    if (rank->options.sync == SYNC_CMB || rank->options.sync == SYNC_HYBRID)
        rank->nulls.state = NULLS_WANTED;
}

void nulls_stop(struct nulls *nulls)
{
    uint64_t generation = nulls->generation;
    nulls_release(nulls);
    *nulls = (struct nulls){.generation = generation + 1};
}

void nulls_release(struct nulls *nulls)
{
    free(nulls->outputs.items);
    free(nulls->inputs.items);
    map_release(&nulls->places);
}

static struct peer *write_promise(struct rank *rank, const struct channel *output,
                                  enum frame_kind kind)
{
    struct peer *peer = wire_begin(rank, output->rank, kind);
    struct null_message *message = buffer_extend(&peer->out.bytes, sizeof *message);
    *message = (struct null_message){rank->nulls.generation, output->promise};
    return peer;
}

static void greet(struct rank *rank)
{
    struct link link;
    for (size_t i = 0; reach_at(rank, i, &link); i++) {
        struct channel *output = APPEND(&rank->nulls.outputs);
        *output = (struct channel){.rank = (int)link.to, .lookahead = link.lookahead};
        wire_end_counted(rank, write_promise(rank, output, FRAME_HELLO), VTIME_NEVER);
    }
}

void nulls_conclude(struct rank *rank, const struct round *all)
{
    struct nulls *nulls = &rank->nulls;
    nulls->creep = 0;
    if (nulls->state == NULLS_WANTED) {
        bool crowded = rank->options.sync == SYNC_HYBRID && all->degree > FEW_NEIGHBOURS;
        nulls->state = crowded ? NULLS_OFF : NULLS_GREETING;
        nulls->on_at = rank->rounds.epoch + EPOCHS_TO_ARRIVE;
        if (!crowded)
            greet(rank);
    } else if (nulls->state == NULLS_GREETING && rank->rounds.epoch >= nulls->on_at) {
        nulls->state = NULLS_ON;
        nulls->stale = true;
    }
}

/* A round needs every rank, and one that is inside a long event can hold it up for a good while. */
bool nulls_may_creep(const struct rank *rank)
{
    return rank->nulls.creep < NULLS_CREEP_LIMIT ||
           (rank->nulls.creep < LONGEST_CREEP && throttle_events_are_costly(&rank->throttle) &&
            rank->reach.least > 0 && rank->rounds.last.degree <= FEW_NEIGHBOURS);
}

/* Such a promise comes back one step deeper, and so on for ever: it cannot reach the next tick. */
static bool only_deepens(const struct rank *rank, const struct channel *output,
                         struct vtime promise)
{
    ramify_time common = MAX(rank->bounds.window.time, rank->bounds.granted.time);
    return output->lookahead == 0 && promise.time <= MAX(output->promise.time, common);
}

static bool worth_a_message(const struct rank *rank, const struct channel *output,
                            struct vtime promise, bool blocked)
{
    if (output->promise.time >= bounds_limit(rank))
        return false;
    if (blocked)
        return nulls_may_creep(rank);
    return promise.time - output->promise.time >= output->lookahead / 8;
}

void nulls_announce(struct rank *rank, bool blocked)
{
    struct nulls *nulls = &rank->nulls;
    if (nulls->state != NULLS_ON)
        return;
    bool sent = false, futile = false;
    for (size_t i = 0; i < nulls->outputs.count; i++) {
        struct channel *output = &nulls->outputs.items[i];
        struct vtime promise = vtime_after(rank->bounds.front, output->lookahead);
        if (output->muted || !vtime_before(output->promise, promise))
            continue;
        bool rides = wire_peer(rank, output->rank)->has_events;
        if (!rides && !worth_a_message(rank, output, promise, blocked))
            continue;
        if (!rides && only_deepens(rank, output, promise)) {
            futile = true;
            continue;
        }
        output->promise = promise;
        wire_end(rank, write_promise(rank, output, FRAME_NULL));
        rank->counters[COUNT_NULL_MESSAGES] += !rides;
        sent = true;
    }
    nulls->creep += sent && blocked;
    if (futile && blocked && !sent)
        nulls->creep = NULLS_CREEP_LIMIT;
}

void nulls_raise(struct nulls *nulls, struct channel *input, struct vtime promise)
{
    nulls->stale |= !vtime_before(nulls->bound, input->promise);
    input->promise = vtime_max(input->promise, promise);
}

void nulls_receive(struct rank *rank, int from, struct reader *reader)
{
    struct nulls *nulls = &rank->nulls;
    struct null_message message;
    reader_get(reader, &message, sizeof message);
    if (message.generation != nulls->generation)
        return;
    size_t place = map_get(&nulls->places, (uint64_t)from);
    if (!place) {
        *APPEND(&nulls->inputs) = (struct channel){.rank = from};
        map_set(&nulls->places, (uint64_t)from, place = nulls->inputs.count);
    }
    nulls_raise(nulls, &nulls->inputs.items[place - 1], message.promise);
}

struct vtime nulls_bound(struct nulls *nulls)
{
    if (nulls->stale && nulls->state == NULLS_ON) {
        nulls->stale = false;
        nulls->bound = VTIME_NEVER;
        for (size_t i = 0; i < nulls->inputs.count; i++)
            nulls->bound = vtime_min(nulls->bound, nulls->inputs.items[i].promise);
    }
    return nulls->bound;
}
