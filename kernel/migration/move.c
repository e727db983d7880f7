#include "kernel/migration/move.h"

#include <stdlib.h>

#include "kernel/wire/bundle.h"

static int compare_moves(const void *left, const void *right)
{
    const struct move *a = left, *b = right;
    return a->rank != b->rank ? a->rank - b->rank : (a->id > b->id) - (a->id < b->id);
}

struct departure {
    struct rank *rank;
    struct parcel {
        struct peer *peer;
        struct vtime earliest;
    } * parcels; /* by destination */
};

/* A frame stays open for each destination until the pending set has been sifted. */
static void open_parcel(struct departure *departure, const struct move *moves, size_t count)
{
    struct rank *rank = departure->rank;
    struct peer *peer = wire_begin(rank, moves->rank, FRAME_MIGRANTS);
    departure->parcels[moves->rank] = (struct parcel){peer, VTIME_NEVER};
    peer->has_events = true;
    buffer_put_word(&peer->out.bytes, rank->timing.now);
    buffer_put_word(&peer->out.bytes, rank->history.tokens);
    buffer_put_word(&peer->out.bytes, count);
    for (size_t i = 0; i < count; i++)
        buffer_put_word(&peer->out.bytes, moves[i].id);
    for (size_t i = 0; i < count; i++) {
        struct physical_lp *lp = directory_find(&rank->directory, moves[i].id);
        bundle_add_lp(&peer->out, lp, moves[i].id);
        physical_destroy(rank, lp);
        directory_readdress(&rank->directory, moves[i].id, moves->rank);
    }
}

static bool take_departing(void *context, const struct event *event)
{
    struct departure *departure = context;
    struct rank *rank = departure->rank;
    if (directory_is_local(&rank->directory, event->to))
        return false;
    struct parcel *parcel = &departure->parcels[directory_owner(&rank->directory, event->to)];
    parcel->earliest = vtime_min(parcel->earliest, event_vtime(event));
    bundle_add_event(&parcel->peer->out, event);
    event_release(&rank->pool, event);
    return true;
}

void move_out(struct rank *rank, struct move_list *moves)
{
    if (!moves->count)
        return;
    rank_read_clock(rank);
    qsort(moves->items, moves->count, sizeof *moves->items, compare_moves);
    /* History stays behind, and must not refer to a slot that another LP may take. */
    history_retreat(rank);
    engine_gather(rank);
    size_t ranks = (size_t)rank->transport->size;
    struct departure departure = {rank, memory_zeroed(ranks, sizeof *departure.parcels)};
    for (size_t first = 0, end = 0; first < moves->count; first = end) {
        while (end < moves->count && moves->items[end].rank == moves->items[first].rank)
            end++;
        open_parcel(&departure, moves->items + first, end - first);
    }
    pending_sift(&rank->pending, take_departing, &departure);
    for (size_t to = 0; to < ranks; to++)
        if (departure.parcels[to].peer)
            wire_end_counted(rank, departure.parcels[to].peer, departure.parcels[to].earliest);
    free(departure.parcels);
    rank->counters[COUNT_MIGRATIONS] += moves->count;
    wire_flush(rank);
}

void move_in(struct rank *rank, struct peer *peer, struct move_list *arrivals)
{
    struct reader *reader = &peer->in.bytes;
    uint64_t departed = reader_word(reader);
    /* What these LPs send again from here must not reuse a token whose anti-message is in flight.
     */
    uint64_t tokens = reader_word(reader);
    rank->history.tokens = MAX(rank->history.tokens, tokens);
    uint64_t count = reader_below(reader, (uint64_t)rank->plan.lps + 1);
    for (uint64_t i = 0; i < count; i++)
        *APPEND(arrivals) = (struct move){(ramify_id)reader_word(reader), peer->rank};
    bundle_absorb(&peer->in);
    links_survey(rank);
    rank->bounds.front = vtime_min(rank->bounds.front, engine_floor(rank));
    wire_begin(rank, peer->rank, FRAME_MIGRANTS_ARRIVED);
    buffer_put_word(&peer->out.bytes, departed);
    buffer_put_word(&peer->out.bytes, count);
    wire_end(rank, peer);
}
