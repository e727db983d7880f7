#include "kernel/migration/move.h"

#include <stdlib.h>

#include "kernel/engine/alarms.h"
#include "kernel/engine/bundle.h"
#include "kernel/engine/rollback.h"

static int compare_moves(const void *left, const void *right)
{
    const struct move *a = left, *b = right;
    return a->rank != b->rank ? a->rank - b->rank : (a->id > b->id) - (a->id < b->id);
}

struct departure {
    struct engine *engine;
    int frame;
    struct shipment {
        struct peer *peer;
        struct vtime earliest;
    } * shipments; /* by destination */
};

/* A frame stays open for each destination until the pending set has been sifted. */
static void open_shipment(struct departure *departure, const struct move *moves, size_t count)
{
    struct engine *engine = departure->engine;
    struct peer *peer = wire_begin(engine->wire, moves->rank, departure->frame);
    struct shipment *shipment = &departure->shipments[moves->rank];
    *shipment = (struct shipment){peer, VTIME_NEVER};

    buffer_put_word(&peer->out.bytes, engine->time->now);
    buffer_put_word(&peer->out.bytes, engine->history.tokens);
    buffer_put_word(&peer->out.bytes, count);
    for (size_t i = 0; i < count; i++)
        buffer_put_word(&peer->out.bytes, moves[i].id);
    for (size_t i = 0; i < count; i++) {
        struct physical_lp *lp = directory_find(&engine->directory, moves[i].id);
        const struct event *alarm = agenda_find(engine->alarms.agenda, moves[i].id);
        if (alarm)
            shipment->earliest = vtime_min(shipment->earliest, event_vtime(alarm));
        bundle_add_lp(&peer->out, lp, moves[i].id);
        physical_destroy(engine->model, engine->pool, lp);
        alarm_update(engine, lp, moves[i].id);
        directory_readdress(&engine->directory, moves[i].id, moves->rank);
    }
}

static bool take_departing(void *context, const struct event *event)
{
    struct departure *departure = context;
    struct engine *engine = departure->engine;
    if (directory_is_local(&engine->directory, event->to))
        return false;
    struct shipment *shipment =
        &departure->shipments[directory_owner(&engine->directory, event->to)];
    shipment->earliest = vtime_min(shipment->earliest, event_vtime(event));
    bundle_add_event(&shipment->peer->out, event);
    event_release(engine->pool, event);
    return true;
}

void move_out(struct engine *engine, int frame, struct move_list *moves)
{
    if (!moves->count)
        return;
    time_read_clock(engine->time);
    qsort(moves->items, moves->count, sizeof *moves->items, compare_moves);
    /* History stays behind, and must not refer to a slot that another LP may take. */
    rollback_retreat(engine);
    engine_gather(engine);
    size_t ranks = (size_t)engine->wire->transport->size;
    struct departure departure = {engine, frame, memory_zeroed(ranks, sizeof *departure.shipments)};
    for (size_t first = 0, end = 0; first < moves->count; first = end) {
        while (end < moves->count && moves->items[end].rank == moves->items[first].rank)
            end++;
        open_shipment(&departure, moves->items + first, end - first);
    }
    pending_sift(&engine->pending, take_departing, &departure);
    for (size_t to = 0; to < ranks; to++)
        if (departure.shipments[to].peer)
            wire_end_counted(engine->wire, departure.shipments[to].peer,
                             departure.shipments[to].earliest);
    free(departure.shipments);

    wire_flush(engine->wire);
}

void move_in(struct engine *engine, struct peer *peer, int receipt_frame,
             struct move_list *arrivals)
{
    struct reader *reader = &peer->in.bytes;
    uint64_t departed = reader_word(reader);
    history_skip_tokens(&engine->history, reader_word(reader));
    uint64_t count = reader_below(reader, (uint64_t)engine->model->lps + 1);
    for (uint64_t i = 0; i < count; i++)
        *APPEND(arrivals) = (struct move){(ramify_id)reader_word(reader), peer->rank};
    bundle_absorb(engine, &peer->in);
    engine_survey_links(engine);
    time_lower_lvt(engine->time, engine_next(engine));
    wire_begin(engine->wire, peer->rank, receipt_frame);
    buffer_put_word(&peer->out.bytes, departed);
    buffer_put_word(&peer->out.bytes, count);
    wire_end(engine->wire, peer);
}
