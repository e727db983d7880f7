#include "patim/space.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/engine/route.h"
#include "patim/motion.h"

/* A rank with few events still renews its anchors this often, or others would send it too much. */
enum { REFRESH_NANOSECONDS = 10000000 };
/* Anchors are renewed when an LP may have moved this share of a typical region. */
static const double REFRESH_SHARE = 0.125;

ramify_time space_time(const struct engine *engine)
{
    ramify_time time = MIN(engine->time->lvt.time, engine->time->limit);
    return time == TIME_NEVER ? engine->time->reached : time;
}

/* Positions are rounded, more so far from the origin. */
static void widen_for_rounding(ramify_box *box, int dimensions)
{
    for (int axis = 0; axis < dimensions; axis++) {
        double margin = ROUNDING_MARGIN * (fabs(box->low[axis]) + fabs(box->high[axis]));
        box->low[axis] -= margin;
        box->high[axis] += margin;
    }
}

/* A speculative trajectory agrees with the true one up to the anchor's time. So wherever it has got
 * to since, the LP was within reach of there. */
static void include_member(const struct model *model, struct anchor *anchor,
                           const struct virtual_lp *self)
{
    const struct motion *motion = motion_of(model, self);
    ramify_time time = MAX(anchor->time, motion->since);
    ramify_box subscribe = motion_region(model, motion, &motion->subscribe, time);
    ramify_box hull = motion_region(model, motion, &motion->update, time);
    box_widen(&subscribe, model->dimensions, motion_reach(model, time - anchor->time));
    box_widen(&hull, model->dimensions, motion_reach(model, time - anchor->time));
    widen_for_rounding(&subscribe, model->dimensions);
    widen_for_rounding(&hull, model->dimensions);
    if (!anchor->placed)
        *anchor = (struct anchor){subscribe, hull, anchor->time, true};
    box_include(&anchor->subscribe, &subscribe);
    box_include(&anchor->hull, &hull);
    box_include(&anchor->hull, &subscribe);
}

static struct anchor anchor_of(const struct engine *engine, struct physical_lp *lp)
{
    struct member lone;
    uint32_t count;
    const struct member *members = physical_members(lp, &lone, &count);
    struct anchor anchor = {.time = space_time(engine)};
    /* With no history and no clones, its last change of velocity is final. After a move or a
     * restart, that can be later than its rank's time. */
    if (!lp->last && count == 1)
        anchor.time = MAX(anchor.time, motion_of(engine->model, members->self)->since);
    for (uint32_t i = 0; i < count; i++)
        if (motion_of(engine->model, members[i].self)->placed)
            include_member(engine->model, &anchor, members[i].self);
    return anchor;
}

void space_write_anchors(struct engine *engine, struct buffer *buffer)
{
    const struct directory *directory = &engine->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        if (!directory_slot(directory, slot)->occupied)
            continue;
        struct anchored_lp lp = {directory_id(directory, slot),
                                 anchor_of(engine, directory_slot(directory, slot))};
        if (lp.anchor.placed)
            buffer_append(buffer, &lp, sizeof lp);
    }
}

void space_read_anchors(struct spatial *spatial, struct reader reader)
{
    for (const struct anchored_lp *lp; reader.left && (lp = reader_view(&reader, sizeof *lp));) {
        struct anchor *known = &spatial->anchors[lp->id];
        if (!known->placed || lp->anchor.time > known->time) {
            *known = lp->anchor;
            index_touch(&spatial->index, (ramify_id)lp->id);
        }
    }
}

struct fan {
    struct engine *engine;
    const struct event *publication;
};

static void send_copy(void *context, ramify_id id)
{
    const struct fan *fan = context;
    if (id == fan->publication->sender)
        return;
    struct event copy = event_copy(fan->engine->pool, fan->publication);
    copy.to = id;
    route_send(fan->engine, &copy, fan->engine->handler.speculative);
}

/* The publisher always gets one, so whether anything is pending never depends on the anchors. */
static void fan_out(void *owner, struct event *event)
{
    struct spatial *spatial = owner;
    struct engine *engine = spatial->feature.engine;
    if (spatial->stage != ANCHORED) {
        *APPEND(&spatial->postponed) = *event;
        return;
    }
    const struct publication *publication = event_payload(event);
    struct fan fan = {engine, event};
    if (publication->to == EVERYONE)
        index_search(&spatial->index, &publication->region, event->time, send_copy, &fan);
    else
        send_copy(&fan, (ramify_id)publication->to);
    route_send(engine, event, engine->handler.speculative);
}

static void refresh(struct spatial *spatial)
{
    struct engine *engine = spatial->feature.engine;
    struct buffer anchors = {0};
    space_write_anchors(engine, &anchors);
    space_read_anchors(spatial, (struct reader){anchors.data, anchors.size, false});
    int me = engine->wire->transport->rank;
    /* Other groups get the anchors from surveys. */
    for (int to = 0; anchors.size && to < engine->wire->transport->size; to++)
        if (to / mode_copies(engine->time->mode) != engine->directory.part &&
            engine_group_of(engine, to) == engine_group_of(engine, me)) {
            struct peer *peer = wire_begin(engine->wire, to, spatial->frame);
            buffer_append(&peer->out.bytes, anchors.data, anchors.size);
            wire_end(engine->wire, peer);
        }
    buffer_release(&anchors);
    spatial->refreshed = space_time(engine);
    spatial->refreshed_at = engine->time->now;
    spatial->refreshed_after = engine->counts.executed;
}

/* Renewing costs something per LP, so it waits until as much other work has been done. */
static void announce(void *state, bool blocked)
{
    (void)blocked;
    struct spatial *spatial = state;
    const struct engine *engine = spatial->feature.engine;
    if (space_time(engine) - spatial->refreshed >= spatial->refresh_period &&
        (engine->counts.executed - spatial->refreshed_after >= engine->directory.residents ||
         engine->time->now - spatial->refreshed_at >= REFRESH_NANOSECONDS))
        refresh(spatial);
}

static void contribute(void *state, struct round *mine)
{
    const struct spatial *spatial = state;
    if (spatial->stage == ANCHORING) {
        struct engine *engine = spatial->feature.engine;
        space_write_anchors(engine, round_begin_note(&engine->time->rounds, spatial->note));
        round_end_note(&engine->time->rounds);
    }
    if (spatial->stage != ANCHORED)
        mine->flags |= ROUND_UNFINISHED;
}

static void measure_regions(struct spatial *spatial)
{
    const struct model *model = spatial->feature.engine->model;
    double sum = 0, count = 0;
    for (ramify_id id = 0; id < model->lps; id++)
        for (int axis = 0; spatial->anchors[id].placed && axis < model->dimensions; axis++, count++)
            sum += spatial->anchors[id].hull.high[axis] - spatial->anchors[id].hull.low[axis];
    spatial->typical_size = count ? sum / count : 0;
    ramify_time period = motion_ticks(model, REFRESH_SHARE * spatial->typical_size);
    spatial->refresh_period = MAX(MAX(period, model->lookahead), 1);
}

/* The first anchors are taken once every LP is in its place, after a restart too. */
static void conclude(void *state, const struct round *all)
{
    struct spatial *spatial = state;
    struct engine *engine = spatial->feature.engine;
    /* The first round is that of set-up, before any LP is made or loaded. */
    if (spatial->stage == UNANCHORED && round_is_quiet(all) && engine->time->rounds.epoch > 1) {
        spatial->stage = ANCHORING;
    } else if (spatial->stage == ANCHORING) {
        spatial->stage = ANCHORED;
        measure_regions(spatial);
        for (size_t i = 0; i < spatial->postponed.count; i++)
            fan_out(spatial, &spatial->postponed.items[i]);
        spatial->postponed.count = 0;
    }
}

static void mark_sets(void *state, struct set_marks *marks)
{
    const struct spatial *spatial = state;
    set_mark_events(marks, spatial->postponed.items, spatial->postponed.count);
}

static void destroy(void *state)
{
    struct spatial *spatial = state;
    event_list_release(spatial->feature.engine->pool, &spatial->postponed);
    index_release(&spatial->index);
    free(spatial->anchors);
}

static void receive_anchors(void *owner, struct peer *peer)
{
    space_read_anchors(owner, peer->in.bytes);
}

static void read_anchors(void *owner, int from, struct reader *note)
{
    (void)from;
    space_read_anchors(owner, *note);
}

static void extend(void *state, struct model *model)
{
    (void)state;
    if (model->dimensions)
        model_extend_states(model, sizeof(struct motion));
}

static bool attach(void *state)
{
    struct spatial *spatial = state;
    struct engine *engine = spatial->feature.engine;
    if (!engine->model->dimensions)
        return false;
    spatial->frame = wire_register(engine->wire, FRAME_OF_CONTROL, receive_anchors, spatial);
    spatial->note = round_add_note(&engine->time->rounds, read_anchors, spatial);
    spatial->anchors = memory_zeroed(engine->model->lps, sizeof *spatial->anchors);
    spatial->index = (struct spatial_index){.model = engine->model, .anchors = spatial->anchors};
    engine_charge_memory(engine, (ptrdiff_t)(engine->model->lps * sizeof *spatial->anchors));
    engine_add_hooks(engine, (struct hooks){.publications = {spatial, fan_out, motion_hears}});
    return true;
}

const struct feature_type space_feature = {sizeof(struct spatial), offsetof(struct spatial, frame),
                                           .extend = extend,       .attach = attach,
                                           .announce = announce,   .contribute = contribute,
                                           .conclude = conclude,   .mark_sets = mark_sets,
                                           .destroy = destroy};
