#include "replica/catch_up.h"

#include "kernel/engine/bundle.h"
#include "kernel/engine/rollback.h"
#include "kernel/engine/step.h"

/* What a catch-up costs: its round trip, and the copying of each LP or pending event. */
enum { CATCH_UP_NANOSECONDS = 100000, ITEM_NANOSECONDS = 200 };
/* Events of lag that are always tolerated, and the most for each LP or pending event. */
enum { CON_LAG = 32, OPT_LAG = 4, MOST_LAG_PER_ITEM = 2 };

uint64_t catch_up_events(const struct catch_up *catch_up, const struct engine *engine)
{
    return engine->counts.executed - engine->counts.speculative + fossils_count(engine) +
           catch_up->skipped_events;
}

/* A catch-up, with a save and a restore of each LP, must take less time than the events that it
 * skips. The cap bounds the events that pile up meanwhile. CON's request costs OPT its speculation,
 * so CON tolerates more. */
static uint64_t tolerable_lag(const struct catch_up *catch_up, const struct engine *engine)
{
    if (catch_up->lag)
        return catch_up->lag;
    double items = (double)(engine->directory.residents + engine->pending.count);
    double cost = CATCH_UP_NANOSECONDS + ITEM_NANOSECONDS * items +
                  2 * engine->directory.residents * snapshots_cost(&engine->snapshots);
    return (uint64_t)MIN(cost / engine->throttle.event_nanoseconds, MOST_LAG_PER_ITEM * items) +
           (engine_is_primary(engine) ? CON_LAG : OPT_LAG);
}

bool catch_up_is_due(const struct catch_up *catch_up, const struct engine *engine,
                     struct vtime ahead, uint64_t partner_events)
{
    struct vtime floor = engine_floor(engine);
    if (!vtime_before(floor, ahead) || floor.time >= engine->time->limit)
        return false;
    return ahead.time >= engine->time->limit ||
           partner_events >= catch_up_events(catch_up, engine) + tolerable_lag(catch_up, engine);
}

bool catch_up_can_send(const struct engine *engine)
{
    /* If every scenario has failed by then, that time will never be finished, and need not be. */
    return vtime_before(engine->last_safe, engine->time->committed) ||
           engine->time->committed.time >= engine->output->endings.all_over;
}

/* Charges the emulated cost of copying each LP, and annihilates events with their anti-messages. */
static void prepare_copy(struct engine *engine, bool restoring)
{
    for (uint32_t lp = 0; engine->model->declared->on_save && lp < engine->directory.residents;
         lp++)
        snapshots_emulate(&engine->snapshots, restoring);
    engine_tidy(engine);
}

struct transfer {
    const struct directory *directory;
    struct packer packer;
};

static bool write_own_event(void *context, const struct event *event)
{
    struct transfer *transfer = context;
    if (directory_is_local(transfer->directory, event->sender))
        bundle_add_final_event(&transfer->packer, event);
    return false;
}

/* The state is a stream of its own, with its own sets, so that the partner can leave it unread. */
void catch_up_send(struct engine *engine, int partner, int frame)
{
    const struct directory *directory = &engine->directory;
    struct transfer transfer = {directory, {.model = engine->model}};
    struct packer *packer = &transfer.packer;
    rollback_retreat(engine);
    prepare_copy(engine, false);
    buffer_put(&packer->bytes, &engine->time->committed, sizeof engine->time->committed);
    buffer_put_word(&packer->bytes, (uint64_t)engine->time->reached);
    for (uint32_t slot = 0; slot < directory->used; slot++)
        bundle_add_lp(packer, directory_slot(directory, slot), directory_id(directory, slot));
    pending_sift(&engine->pending, write_own_event, &transfer);
    bundle_add_sums(packer, &engine->output->totals);
    struct peer *peer = wire_begin(engine->wire, partner, frame);
    buffer_append(&peer->out.bytes, packer->bytes.data, packer->bytes.size);
    packer_release(packer);
    wire_end_counted(engine->wire, peer, engine->time->committed);
}

static bool discard_superseded(void *context, const struct event *event)
{
    struct filter *filter = context;
    if (!directory_is_local(&filter->engine->directory, event->sender) &&
        !vtime_before(event_vtime(event), filter->skip_before))
        return false;
    event_release(filter->engine->pool, event);
    return true;
}

bool catch_up_receive(struct catch_up *catch_up, struct filter *filter, struct reader *reader,
                      uint64_t partner_events)
{
    struct engine *engine = filter->engine;

    struct vtime committed;
    reader_get(reader, &committed, sizeof committed);
    ramify_time reached = (ramify_time)reader_word(reader);
    engine_commit(engine);
    if (!vtime_before(engine->time->committed, committed))
        return false;
    rollback_abandon(engine);
    prepare_copy(engine, true);
    filter->skip_before = committed;
    time_skip(engine->time, committed, MIN(reached, time_add(committed.time, 1)));
    pending_sift(&engine->pending, discard_superseded, filter);
    totals_clear_sums(&engine->output->totals);
    struct unpacker state = {engine->model, engine->pool, .bytes = *reader};
    bundle_absorb(engine, &state);
    map_release(&state.sets);
    if (state.bytes.failed)
        reader_fail(reader);
    uint64_t events = catch_up_events(catch_up, engine);
    catch_up->skipped_events += MAX(partner_events, events) - events;
    catch_up->count++;
    return true;
}
