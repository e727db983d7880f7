/* What a replica sends: each event to both replicas of its destination, and its progress to them
 * and to its partner. filter.h says why that is enough. */
#include "replica/replica.h"

#include "replica/catch_up.h"
#include "replica/lead.h"
#include "replica/opt_gvt.h"

struct progress_message {
    struct claim claim;
    ramify_time lookahead;
    uint64_t events; /* committed, for the partner to see how far behind it is */
};

struct replica {
    struct feature feature;
    struct replication operations;
    struct filter filter;
    struct vtime announced;
    bool greeted;
    struct progress_message partner;
    struct catch_up catch_up;
    struct opt_gvt opt_gvt;
    struct lead lead;
};

static struct replica *replica_of(const struct rank *rank)
{
    return (void *)((char *)rank->replication - offsetof(struct replica, operations));
}

static enum side side_of(int rank)
{
    return rank % 2 ? OPT : CON;
}

static int partner_of(const struct rank *rank)
{
    return rank->transport->rank ^ 1;
}

static void send_to(struct rank *rank, int to, const struct event *event)
{
    struct peer *peer = wire_begin(rank, to, FRAME_REPLICA_EVENT);
    buffer_put_word(&peer->out.bytes, (uint64_t)event_vtime(&rank->handler.event).depth);
    pack_event(&peer->out, event);
    peer->has_events = true;
    wire_end_counted(rank, peer, event_vtime(event));
}

static void send_event(struct rank *rank, int part, const struct event *event)
{
    rank->counters[COUNT_REMOTE_EVENTS]++;
    send_to(rank, 2 * part + CON, event);
    send_to(rank, 2 * part + OPT, event);
    event_release(&rank->pool, event);
}

/* With a single part no event passes a filter, so CON compares the part's own events instead. */
static void audit(struct rank *rank, const struct event *event)
{
    struct filter *filter = &replica_of(rank)->filter;
    if (rank_is_primary(rank)) {
        struct event copy = event_copy(&rank->pool, event);
        filter_take(filter, filter_source(filter, 0), CON, &copy,
                    event_vtime(&rank->handler.event));
    } else {
        send_to(rank, partner_of(rank), event);
    }
}

static void send_progress(struct replica *replica, int to, ramify_time lookahead)
{
    struct rank *rank = replica->feature.rank;
    struct progress_message message = {{replica->announced, replica->filter.skip_before},
                                       lookahead,
                                       catch_up_events(&replica->catch_up, rank)};
    struct peer *peer = wire_begin(rank, to, FRAME_REPLICA_PROGRESS);
    rank->counters[COUNT_NULL_MESSAGES] += !peer->has_events;
    buffer_put(&peer->out.bytes, &message, sizeof message);
    /* The first tells the receiver of this source, which it must know before it runs. */
    if (replica->greeted)
        wire_end(rank, peer);
    else
        wire_end_counted(rank, peer, VTIME_NEVER);
}

static void broadcast_progress(struct replica *replica)
{
    struct rank *rank = replica->feature.rank;
    struct link listener;
    for (size_t i = 0; reach_at(rank, i, &listener); i++) {
        send_progress(replica, 2 * (int)listener.to + CON, listener.lookahead);
        send_progress(replica, 2 * (int)listener.to + OPT, listener.lookahead);
    }
    send_progress(replica, partner_of(rank), TIME_NEVER);
    replica->greeted = true;
    if (rank->replication->audit && rank_is_primary(rank))
        filter_claim(&replica->filter, filter_source(&replica->filter, 0), CON,
                     (struct claim){replica->announced, replica->filter.skip_before});
}

static void announce_progress(struct replica *replica)
{
    struct rank *rank = replica->feature.rank;
    replica->announced = rank->bounds.committed;
    broadcast_progress(replica);
    if (rank_is_primary(rank))
        lead_observe(&replica->lead, rank, CON, replica->announced.time);
}

static void announce(struct feature *feature)
{
    struct replica *replica = (struct replica *)feature;
    struct rank *rank = feature->rank;
    const struct bounds *bounds = &rank->bounds;
    bool may_retreat = opt_gvt_may_retreat(&replica->opt_gvt, rank);
    rank->throttle.finish_tick = replica->catch_up.is_asked && may_retreat;
    if (rank->throttle.finish_tick && catch_up_can_send(rank)) {
        replica->catch_up.is_asked = rank->throttle.finish_tick = false;
        catch_up_send(rank, partner_of(rank));
        announce_progress(replica);
    } else if (vtime_before(replica->announced, bounds->committed) &&
               replica->announced.time < bounds_limit(rank)) {
        rank->rounds.hurry |= bounds->blocked && rank->nulls.creep >= NULLS_CREEP_LIMIT;
        if (!bounds->blocked || nulls_may_creep(rank)) {
            /* Progress goes to both replicas of every neighbour; with many, a round is cheaper. */
            if (bounds->blocked)
                rank->nulls.creep +=
                    rank->rounds.last.degree > FEW_NEIGHBOURS / 2 ? NULLS_CREEP_LIMIT : 1;
            announce_progress(replica);
        }
    }
    if (!replica->catch_up.asked && !bounds->frozen && may_retreat &&
        catch_up_is_due(&replica->catch_up, rank, replica->partner.claim.progress,
                        replica->partner.events)) {
        replica->catch_up.asked = true;
        wire_end_counted(rank, wire_begin(rank, partner_of(rank), FRAME_REPLICA_REQUEST),
                         VTIME_NEVER);
    }
}

static bool step(struct feature *feature)
{
    struct filter *filter = &((struct replica *)feature)->filter;
    filter_forget_surplus(filter);
    feature->rank->bounds.granted = filter_bound(filter);
    return false;
}

static void receive_progress(struct replica *replica, struct peer *peer)
{
    struct rank *rank = replica->feature.rank;
    struct progress_message message;
    reader_get(&peer->in.bytes, &message, sizeof message);
    if (peer->rank == partner_of(rank)) {
        replica->partner = message;
        if (rank_is_primary(rank))
            lead_observe(&replica->lead, rank, OPT, message.claim.progress.time);
        if (!rank->replication->audit || !rank_is_primary(rank))
            return;
    }
    struct source *source = filter_source(&replica->filter, peer->rank / 2);
    source->lookahead = message.lookahead;
    filter_claim(&replica->filter, source, side_of(peer->rank), message.claim);
}

static void receive_state(struct replica *replica, struct peer *peer)
{
    replica->catch_up.asked = false;
    if (!catch_up_receive(&replica->filter, &peer->in.bytes))
        return;
    catch_up_count(&replica->catch_up, replica->feature.rank, replica->partner.events);
    opt_gvt_note_skip(&replica->opt_gvt, replica->feature.rank);
    announce_progress(replica);
}

static void receive(struct feature *feature, enum frame_kind kind, struct peer *peer)
{
    struct replica *replica = (struct replica *)feature;
    if (kind == FRAME_REPLICA_EVENT) {
        int64_t depth = (int64_t)reader_word(&peer->in.bytes);
        struct event event = unpack_event(&peer->in);
        filter_take(&replica->filter, filter_source(&replica->filter, peer->rank / 2),
                    side_of(peer->rank), &event, (struct vtime){event_send_time(&event), depth});
    } else if (kind == FRAME_REPLICA_PROGRESS && feature->rank->phase < PHASE_FINISH) {
        receive_progress(replica, peer);
    } else if (kind == FRAME_REPLICA_REQUEST) {
        replica->catch_up.is_asked = true;
    } else if (kind == FRAME_REPLICA_STATE) {
        receive_state(replica, peer);
    }
}

static void contribute(struct feature *feature, struct round *mine)
{
    struct replica *replica = (struct replica *)feature;
    if (feature->rank->phase != PHASE_RUN)
        return;
    filter_contribute(&replica->filter, mine);
    opt_gvt_contribute(&replica->opt_gvt, feature->rank,
                       replica->catch_up.asked || replica->catch_up.is_asked, mine);
    if (replica->catch_up.is_asked)
        mine->flags |= ROUND_UNFINISHED;
}

static void conclude(struct feature *feature, const struct round *all)
{
    struct replica *replica = (struct replica *)feature;
    (void)all;
    opt_gvt_conclude(&replica->opt_gvt);
    if (!replica->greeted)
        broadcast_progress(replica);
    filter_judge(&replica->filter);
}

static void describe(struct feature *feature, json_t *figures)
{
    const struct replica *replica = (struct replica *)feature;
    figures_set(figures, "lead_changes", replica->lead.changes);
    figures_set(figures, "filtered", replica->filter.filtered);
    figures_set(figures, "retracted", replica->filter.retracted);
    figures_set(figures, "catch_ups", replica->catch_up.count);
    if (rank_is_primary(feature->rank))
        json_object_set_new(figures, "lead",
                            lead_describe(&replica->lead, feature->rank->directory.part));
}

static void report(struct feature *feature, const json_t *ranks, json_t *statistics)
{
    (void)feature;
    json_t *partitions = json_array();
    for (size_t i = 0; i < json_array_size(ranks); i += 2)
        json_array_append(partitions, json_object_get(json_array_get(ranks, i), "lead"));
    json_object_set_new(statistics, "replica",
                        json_pack("{sI sI sI sI so}", "lead_changes",
                                  figures_sum(ranks, "lead_changes"), "filtered",
                                  figures_sum(ranks, "filtered"), "retracted",
                                  figures_sum(ranks, "retracted"), "catch_ups",
                                  figures_sum(ranks, "catch_ups"), "partitions", partitions));
}

static void destroy(struct feature *feature)
{
    struct replica *replica = (struct replica *)feature;
    filter_release(&replica->filter);
    json_decref(replica->lead.timeline.samples);
}

static void refuse_irreversible(struct rank *rank)
{
    for (uint32_t slot = 0; slot < rank->directory.used; slot++) {
        ramify_id id = directory_id(&rank->directory, slot);
        const ramify_type *type = &rank->plan.model->types[plan_type_of(&rank->plan, id)];
        if (type->flags & RAMIFY_IRREVERSIBLE)
            ramify_refuse(&rank->setup,
                          "--sync=replica runs every LP twice, but LP %u (%s) is "
                          "irreversible; use --sync=hybrid",
                          id, type->name);
    }
}

void replica_attach(struct rank *rank)
{
    static const struct feature hooks = {.step = step,
                                         .announce = announce,
                                         .contribute = contribute,
                                         .conclude = conclude,
                                         .receive = receive,
                                         .describe = describe,
                                         .report = report,
                                         .destroy = destroy};
    if (rank->options.sync != SYNC_REPLICA)
        return;
    refuse_irreversible(rank);
    struct replica *replica = feature_add(rank, &hooks, sizeof *replica);
    replica->operations =
        (struct replication){send_event, rank->directory.parts == 1 ? audit : NULL};
    replica->filter.rank = rank;
    rank->replication = &replica->operations;
    rank->bounds.delegated = true;
    rank->engine.inspects_sends = rank->directory.parts == 1;
}
