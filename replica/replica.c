/* What a replica sends: each event to both replicas of its destination, and its progress to them
 * and to its partner. filter.h says why that is enough. */
#include "replica/replica.h"

#include "kernel/output/figures.h"
#include "replica/catch_up.h"
#include "replica/lead.h"
#include "replica/opt_gvt.h"
#include "replica/placement.h"

struct progress_message {
    struct claim claim;
    ramify_time lookahead;
    uint64_t events; /* committed, for the partner to see how far behind it is */
};

struct replica {
    struct feature feature;
    struct replica_options options;
    struct filter filter;
    struct vtime announced;          /* this rank's progress, as others last heard it */
    bool greeted;                    /* it has announced any */
    struct progress_message partner; /* the latest from it */
    struct catch_up catch_up;
    struct opt_gvt opt_gvt;
    struct lead lead;
    int event_frame, progress_frame, request_frame, state_frame;
};

static enum side side_of(int rank)
{
    return rank % 2 ? OPT : CON;
}

static int partner_of(const struct engine *engine)
{
    return engine->wire->transport->rank ^ 1;
}

/* With a single part no event passes a filter, so CON compares the part's own events instead. */
static bool compares_own_events(const struct engine *engine)
{
    return engine->hooks.routing.audit && engine_is_primary(engine);
}

static void send_to(const struct replica *replica, int to, const struct event *event)
{
    struct engine *engine = replica->feature.engine;
    struct peer *peer = wire_begin(engine->wire, to, replica->event_frame);
    buffer_put_word(&peer->out.bytes, (uint64_t)event_vtime(&engine->handler.event).depth);
    pack_event(&peer->out, event);
    wire_end_counted(engine->wire, peer, event_vtime(event));
}

static void send_event(void *owner, int part, const struct event *event)
{
    send_to(owner, 2 * part + CON, event);
    send_to(owner, 2 * part + OPT, event);
    event_release(((struct feature *)owner)->engine->pool, event);
}

static void audit(void *owner, const struct event *event)
{
    struct replica *replica = owner;
    struct engine *engine = replica->feature.engine;
    if (compares_own_events(engine)) {
        struct event copy = event_copy(engine->pool, event);
        filter_take(&replica->filter, filter_source(&replica->filter, 0), CON, &copy,
                    event_vtime(&engine->handler.event));
    } else {
        send_to(replica, partner_of(engine), event);
    }
}

static void send_progress(struct replica *replica, int to, struct progress_message message)
{
    struct engine *engine = replica->feature.engine;
    struct peer *peer = wire_begin(engine->wire, to, replica->progress_frame);
    time_count_promises(engine->time, peer->holds != FRAME_OF_DATA, 0);
    buffer_put(&peer->out.bytes, &message, sizeof message);
    /* The first tells the receiver of this source, which it must know before it runs. */
    if (replica->greeted)
        wire_end(engine->wire, peer);
    else
        wire_end_counted(engine->wire, peer, VTIME_NEVER);
}

static void broadcast_progress(struct replica *replica)
{
    struct engine *engine = replica->feature.engine;
    struct claim claim = {replica->announced, replica->filter.skip_before};
    for (size_t i = 0; i < reach_count(&engine->time->reach); i++) {
        struct link link = reach_at(&engine->time->reach, i);
        for (int side = CON; side <= OPT; side++)
            send_progress(replica, 2 * (int)link.to + side,
                          (struct progress_message){claim, link.lookahead, 0});
    }
    send_progress(
        replica, partner_of(engine),
        (struct progress_message){claim, TIME_NEVER, catch_up_events(&replica->catch_up, engine)});
    replica->greeted = true;
    if (compares_own_events(engine))
        filter_claim(&replica->filter, filter_source(&replica->filter, 0), CON, claim);
}

static void announce_progress(struct replica *replica)
{
    struct engine *engine = replica->feature.engine;
    replica->announced = engine->time->committed;
    broadcast_progress(replica);
    if (engine_is_primary(engine))
        lead_observe(&replica->lead, engine, CON, replica->announced.time);
}

/* A blocked replica's progress creeps as null messages do. It costs two messages per neighbour, so
 * above half the usual number of neighbours one pass uses up the allowance; a round takes over. */
static void creep(struct replica *replica)
{
    struct engine *engine = replica->feature.engine;
    struct timekeeper *time = engine->time;
    if (time->nulls.creep >= NULLS_CREEP_LIMIT)
        time_request_round(time);
    if (!time_may_creep(time, throttle_events_are_slow(&engine->throttle)))
        return;
    time_count_promises(time, 0,
                        time->rounds.last.degree > FEW_NEIGHBOURS / 2 ? NULLS_CREEP_LIMIT : 1);
    announce_progress(replica);
}

/* Serves a request for a catch-up, announces progress, and asks for a catch-up if one is due. */
static void announce(void *state, bool blocked)
{
    struct replica *replica = state;
    struct engine *engine = replica->feature.engine;
    const struct timekeeper *time = engine->time;
    bool may_retreat = opt_gvt_may_retreat(&replica->opt_gvt, engine);
    if (replica->catch_up.partner_wants_state && may_retreat && catch_up_can_send(engine)) {
        replica->catch_up.partner_wants_state = false;
        catch_up_send(engine, partner_of(engine), replica->state_frame);
        announce_progress(replica);
    } else if (vtime_before(replica->announced, time->committed) &&
               replica->announced.time < time->limit) {
        if (blocked)
            creep(replica);
        else
            announce_progress(replica);
    }
    /* A state can be sent only between two ticks, so a rank that is asked for one stops at the
     * next. */
    engine_finish_tick(engine, replica->catch_up.partner_wants_state && may_retreat);
    if (!replica->catch_up.awaits_state && !time->frozen && may_retreat &&
        catch_up_is_due(&replica->catch_up, engine, replica->partner.claim.progress,
                        replica->partner.events)) {
        replica->catch_up.awaits_state = true;
        wire_end_counted(engine->wire,
                         wire_begin(engine->wire, partner_of(engine), replica->request_frame),
                         VTIME_NEVER);
    }
}

static bool step(void *state)
{
    struct filter *filter = &((struct replica *)state)->filter;
    filter_forget_surplus(filter);
    time_grant(filter->engine->time, filter_bound(filter));
    return false;
}

static void receive_event(void *owner, struct peer *peer)
{
    struct filter *filter = &((struct replica *)owner)->filter;
    int64_t depth = (int64_t)reader_word(&peer->in.bytes);
    struct event event = unpack_event(&peer->in);
    filter_take(filter, filter_source(filter, peer->rank / 2), side_of(peer->rank), &event,
                (struct vtime){event_send_time(&event), depth});
}

static void receive_progress(void *owner, struct peer *peer)
{
    struct replica *replica = owner;
    struct engine *engine = replica->feature.engine;
    struct progress_message message;
    reader_get(&peer->in.bytes, &message, sizeof message);
    if (engine->time->phase >= PHASE_FINISH)
        return;
    if (peer->rank == partner_of(engine)) {
        replica->partner = message;
        if (engine_is_primary(engine))
            lead_observe(&replica->lead, engine, OPT, message.claim.progress.time);
        if (!compares_own_events(engine))
            return;
    }
    struct source *source = filter_source(&replica->filter, peer->rank / 2);
    source->lookahead = message.lookahead;
    filter_claim(&replica->filter, source, side_of(peer->rank), message.claim);
}

static void receive_request(void *owner, struct peer *peer)
{
    (void)peer;
    ((struct replica *)owner)->catch_up.partner_wants_state = true;
}

static void receive_state(void *owner, struct peer *peer)
{
    struct replica *replica = owner;
    replica->catch_up.awaits_state = false;
    if (!catch_up_receive(&replica->catch_up, &replica->filter, &peer->in.bytes,
                          replica->partner.events))
        return;
    opt_gvt_note_skip(&replica->opt_gvt, replica->feature.engine);
    announce_progress(replica);
}

static void contribute(void *state, struct round *mine)
{
    struct replica *replica = state;
    if (replica->feature.engine->time->phase != PHASE_RUN)
        return;
    filter_contribute(&replica->filter, mine);
    mine->fields[replica->opt_gvt.field] =
        opt_gvt_contribute(&replica->opt_gvt, replica->feature.engine,
                           replica->catch_up.awaits_state || replica->catch_up.partner_wants_state);
    if (replica->catch_up.partner_wants_state)
        mine->flags |= ROUND_UNFINISHED;
}

static void grant(void *state, const struct round *all)
{
    struct replica *replica = state;
    opt_gvt_conclude(&replica->opt_gvt, replica->feature.engine, all);
}

static void conclude(void *state, const struct round *all)
{
    struct replica *replica = state;
    (void)all;
    if (!replica->greeted)
        broadcast_progress(replica);
    filter_judge(&replica->filter);
}

static void describe(void *state, json_t *figures)
{
    const struct replica *replica = state;
    figures_set(figures, "lead_changes", replica->lead.changes);
    figures_set(figures, "filtered", replica->filter.filtered);
    figures_set(figures, "retracted", replica->filter.retracted);
    figures_set(figures, "catch_ups", replica->catch_up.count);
    if (engine_is_primary(replica->feature.engine))
        json_object_set_new(figures, "lead",
                            lead_describe(&replica->lead, replica->feature.engine->directory.part));
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    (void)state;
    if (!figures_first(ranks, "lead"))
        return;
    json_t *partitions = json_array();
    for (size_t i = 0; i < json_array_size(ranks); i++)
        if (json_object_get(json_array_get(ranks, i), "lead"))
            json_array_append(partitions, json_object_get(json_array_get(ranks, i), "lead"));
    json_object_set_new(statistics, "replica",
                        json_pack("{sI sI sI sI so}", "lead_changes",
                                  figures_sum(ranks, "lead_changes"), "filtered",
                                  figures_sum(ranks, "filtered"), "retracted",
                                  figures_sum(ranks, "retracted"), "catch_ups",
                                  figures_sum(ranks, "catch_ups"), "partitions", partitions));
}

static void mark_sets(void *state, struct set_marks *marks)
{
    filter_mark_sets(&((struct replica *)state)->filter, marks);
}

static void destroy(void *state)
{
    struct replica *replica = state;
    filter_release(&replica->filter);
    json_decref(replica->lead.timeline.samples);
}

static void refuse_irreversible(struct engine *engine)
{
    for (uint32_t slot = 0; slot < engine->directory.used; slot++) {
        ramify_id id = directory_id(&engine->directory, slot);
        const ramify_type *type = &engine->model->declared->types[model_type_of(engine->model, id)];
        if (type->flags & RAMIFY_IRREVERSIBLE)
            ramify_refuse(engine->model->setup,
                          "--sync=replica runs every LP twice, but LP %u (%s) is "
                          "irreversible; use --sync=hybrid",
                          id, type->name);
    }
}

static const struct sync_mode mode = {"replica", .pair_ranks = placement_pair_ranks};

static bool attach(void *state)
{
    struct replica *replica = state;
    struct engine *engine = replica->feature.engine;
    if (engine->time->mode != &mode)
        return false;
    refuse_irreversible(engine);
    replica->filter.engine = engine;
    replica->filter.lag = replica->catch_up.lag = replica->options.lag;
    replica->event_frame = wire_register(engine->wire, FRAME_OF_DATA, receive_event, state);
    replica->state_frame = wire_register(engine->wire, FRAME_OF_DATA, receive_state, state);
    replica->progress_frame =
        wire_register(engine->wire, FRAME_OF_CONTROL, receive_progress, state);
    replica->request_frame = wire_register(engine->wire, FRAME_OF_CONTROL, receive_request, state);
    replica->opt_gvt.field = round_add_field(&engine->time->rounds, FIELD_LEAST);
    engine_add_hooks(engine,
                     (struct hooks){.routing = {state, send_event,
                                                engine->directory.parts == 1 ? audit : NULL}});
    time_set_pacing(engine->time, PACED_BY_GRANTS);
    return true;
}

static const struct option_row option_table[] = {
    {SECTION_TUNING, "replica-lag", "N", option_count, offsetof(struct replica_options, lag),
     OPTION_RESERVED, "Events that a replica may fall behind before it takes the leader's state"},
    {0}};

const struct feature_type replica_feature = {
    sizeof(struct replica), offsetof(struct replica, filter),
    option_table,           &mode,
    .attach = attach,       .step = step,
    .announce = announce,   .contribute = contribute,
    .grant = grant,         .conclude = conclude,
    .mark_sets = mark_sets, .describe = describe,
    .report = report,       .destroy = destroy};
