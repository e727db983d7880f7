#include "replica/catch_up.h"

#include "kernel/wire/bundle.h"

enum { CATCH_UP_NANOSECONDS = 100000, ITEM_NANOSECONDS = 200 /* an LP or a pending event */ };
enum { CON_LAG = 32, OPT_LAG = 4, MOST_LAG_PER_ITEM = 2 };

uint64_t catch_up_events(const struct catch_up *catch_up, const struct rank *rank)
{
    return rank->counters[COUNT_EXECUTED] - rank->counters[COUNT_SPECULATIVE] +
           history_count_committed(rank) + catch_up->skipped_events;
}

/* A catch-up must save more than it costs. It costs OPT its speculation too, so CON, which is
 * never slowed by saving, waits longer before it asks. The cap bounds the events that pile up. */
static uint64_t tolerable_lag(const struct rank *rank)
{
    if (rank->options.replica_lag)
        return rank->options.replica_lag;
    double items = (double)(rank->directory.residents + rank->pending.count);
    double cost = CATCH_UP_NANOSECONDS + ITEM_NANOSECONDS * items +
                  2 * rank->directory.residents * snapshots_cost(&rank->snapshots);
    return (uint64_t)MIN(cost / rank->throttle.event_nanoseconds, MOST_LAG_PER_ITEM * items) +
           (rank_is_primary(rank) ? CON_LAG : OPT_LAG);
}

bool catch_up_is_due(const struct catch_up *catch_up, const struct rank *rank, struct vtime ahead,
                     uint64_t partner_events)
{
    struct vtime floor = bounds_floor(rank);
    if (!vtime_before(floor, ahead) || floor.time >= bounds_limit(rank))
        return false;
    return ahead.time >= bounds_limit(rank) ||
           partner_events >= catch_up_events(catch_up, rank) + tolerable_lag(rank);
}

void catch_up_count(struct catch_up *catch_up, const struct rank *rank, uint64_t partner_events)
{
    uint64_t events = catch_up_events(catch_up, rank);
    catch_up->skipped_events += MAX(partner_events, events) - events;
    catch_up->count++;
}

bool catch_up_can_send(const struct rank *rank)
{
    /* If every scenario has failed by then, the moment will never be finished, and need not be. */
    return vtime_before(rank->engine.last_safe, rank->bounds.committed) ||
           rank->bounds.committed.time >= rank->endings.all_over;
}

/* Once the history is empty, leaves only real events. Each LP's state is then copied. */
static void prepare_copy(struct rank *rank, bool restoring)
{
    for (uint32_t lp = 0; rank->plan.model->on_save && lp < rank->directory.residents; lp++)
        snapshots_emulate(rank, restoring);
    engine_gather(rank);
    pending_annihilate(&rank->pending, &rank->pool);
}

static bool write_own_event(void *context, const struct event *event)
{
    struct packer *packer = context;
    struct event final = *event;
    final.token = 0;
    if (directory_is_local(&packer->rank->directory, event->sender) && !(event->form & FORM_ANTI))
        bundle_add_event(packer, &final);
    return false;
}

/* The state is a stream of its own, with its own sets, so that the partner can leave it unread. */
void catch_up_send(struct rank *rank, int partner)
{
    const struct directory *directory = &rank->directory;
    history_retreat(rank);
    prepare_copy(rank, false);
    struct peer *peer = wire_begin(rank, partner, FRAME_REPLICA_STATE);
    struct packer state = {.rank = rank, .bytes = peer->out.bytes}, *packer = &state;
    buffer_put(&packer->bytes, &rank->bounds.committed, sizeof rank->bounds.committed);
    buffer_put_word(&packer->bytes, (uint64_t)rank->bounds.reached);
    for (uint32_t slot = 0; slot < directory->used; slot++)
        bundle_add_lp(packer, directory_slot(directory, slot), directory_id(directory, slot));
    pending_sift(&rank->pending, write_own_event, packer);
    bundle_add_sums(packer);
    map_release(&state.sets);
    peer->out.bytes = state.bytes;
    peer->has_events = true;
    wire_end_counted(rank, peer, rank->bounds.committed);
}

static bool discard_superseded(void *context, const struct event *event)
{
    struct filter *filter = context;
    if (!directory_is_local(&filter->rank->directory, event->sender) &&
        !vtime_before(event_vtime(event), filter->skip_before))
        return false;
    event_release(&filter->rank->pool, event);
    return true;
}

bool catch_up_receive(struct filter *filter, struct reader *reader)
{
    struct rank *rank = filter->rank;
    struct bounds *bounds = &rank->bounds;
    struct vtime moment;
    reader_get(reader, &moment, sizeof moment);
    ramify_time reached = (ramify_time)reader_word(reader);
    bounds_update(rank);
    if (!vtime_before(bounds->committed, moment))
        return false;
    history_abandon(rank);
    prepare_copy(rank, true);
    filter->skip_before = bounds->committed = moment;
    bounds->safe = vtime_max(bounds->safe, moment);
    bounds->reached = MAX(bounds->reached, MIN(reached, time_add(moment.time, 1)));
    pending_sift(&rank->pending, discard_superseded, filter);
    totals_clear_sums(&rank->totals);
    struct unpacker state = {.rank = rank, .bytes = *reader};
    bundle_absorb(&state);
    map_release(&state.sets);
    *reader = state.bytes;
    return true;
}
