#include "kernel/time/nulls.h"

#include <stdlib.h>

/* A busy rank spends a message only on a promise that gains this fraction of a lookahead. */
enum { PROMISES_PER_LOOKAHEAD = 8 };

struct null_message {
    uint64_t generation;
    struct vtime promise;
};

static void raise_promise(struct nulls *nulls, struct channel *input, struct vtime promise)
{
    nulls->stale |= !vtime_before(nulls->bound, input->promise);
    input->promise = vtime_max(input->promise, promise);
}

static void receive(void *owner, struct peer *peer)
{
    struct nulls *nulls = owner;
    struct null_message message;
    reader_get(&peer->in.bytes, &message, sizeof message);
    /* It can only be older: a whole round passes between nulls_stop() and the next greeting. */
    if (message.generation != nulls->generation)
        return;
    size_t place = map_get(&nulls->places, (uint64_t)peer->rank);
    if (!place) {
        *APPEND(&nulls->inputs) = (struct channel){.rank = peer->rank};
        map_set(&nulls->places, (uint64_t)peer->rank, place = nulls->inputs.count);
    }
    raise_promise(nulls, &nulls->inputs.items[place - 1], message.promise);
}

void nulls_init(struct nulls *nulls, struct wire *wire)
{
    nulls->wire = wire;
    nulls->frame = wire_register(wire, FRAME_OF_CONTROL, receive, nulls);
}

void nulls_stop(struct nulls *nulls)
{
    nulls_release(nulls);
    *nulls = (struct nulls){nulls->wire, nulls->frame, .generation = nulls->generation + 1,
                            .sent = nulls->sent};
}

void nulls_release(struct nulls *nulls)
{
    free(nulls->outputs.items);
    free(nulls->inputs.items);
    map_release(&nulls->places);
}

static struct peer *write_promise(struct nulls *nulls, const struct channel *output)
{
    struct peer *peer = wire_begin(nulls->wire, output->rank, nulls->frame);
    struct null_message *message = buffer_extend(&peer->out.bytes, sizeof *message);
    *message = (struct null_message){nulls->generation, output->promise};
    return peer;
}

void nulls_conclude(struct nulls *nulls, const struct rounds *rounds, const struct reach *reach,
                    bool only_if_few)
{
    nulls->creep = 0;
    if (nulls->state == NULLS_WANTED) {
        bool crowded = only_if_few && rounds->last.degree > FEW_NEIGHBOURS;
        nulls->state = crowded ? NULLS_OFF : NULLS_GREETING;
        nulls->on_at = rounds->epoch + EPOCHS_TO_ARRIVE;
        for (size_t i = 0; !crowded && i < reach_count(reach); i++) {
            struct link link = reach_at(reach, i);
            struct channel *output = APPEND(&nulls->outputs);
            /* A mode with null messages has one rank for each part. */
            *output = (struct channel){.rank = (int)link.to, .lookahead = link.lookahead};
            wire_end_counted(nulls->wire, write_promise(nulls, output), VTIME_NEVER);
        }
    } else if (nulls->state == NULLS_GREETING && rounds->epoch >= nulls->on_at) {
        nulls->state = NULLS_ON;
        nulls->stale = true;
    }
}

static bool worth_a_message(const struct outlook *outlook, const struct channel *output,
                            struct vtime promise)
{
    if (output->promise.time >= outlook->limit)
        return false;
    if (outlook->blocked)
        return outlook->may_creep;
    return promise.time - output->promise.time >= output->lookahead / PROMISES_PER_LOOKAHEAD;
}

void nulls_announce(struct nulls *nulls, const struct outlook *outlook)
{
    bool sent = false, futile = false;
    for (size_t i = 0; i < nulls->outputs.count; i++) {
        struct channel *output = &nulls->outputs.items[i];
        struct vtime promise = vtime_after(outlook->lvt, output->lookahead);
        if (output->muted || !vtime_before(output->promise, promise))
            continue;
        bool rides = wire_peer(nulls->wire, output->rank)->holds == FRAME_OF_DATA;
        if (!rides && !worth_a_message(outlook, output, promise))
            continue;
        /* With no lookahead, a promise within one tick would come back one depth further, and so
         * on for ever. Only a round can reach the next tick. */
        if (!rides && !output->lookahead &&
            promise.time <= MAX(output->promise.time, outlook->common)) {
            futile = true;
            continue;
        }
        output->promise = promise;
        wire_end(nulls->wire, write_promise(nulls, output));
        nulls->sent += !rides;
        sent = true;
    }
    nulls->creep += sent && outlook->blocked;
    if (futile && outlook->blocked && !sent)
        nulls->creep = NULLS_CREEP_LIMIT;
}

void nulls_confine(struct nulls *nulls, const int *groups, const ramify_time *isolated_until)
{
    int own = groups[nulls->wire->transport->rank];
    for (size_t i = 0; i < nulls->outputs.count; i++)
        nulls->outputs.items[i].muted = groups[nulls->outputs.items[i].rank] != own;
    for (size_t i = 0; i < nulls->inputs.count; i++)
        raise_promise(nulls, &nulls->inputs.items[i],
                      (struct vtime){isolated_until[nulls->inputs.items[i].rank], 0});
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
