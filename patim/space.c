#include "patim/space.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/sync/route.h"
#include "patim/horizons.h"
#include "patim/patim.h"

enum { REFRESH_NANOSECONDS = 10000000 };
/* Anchors are renewed when an LP may have moved this share of a typical region. */
static const double REFRESH_SHARE = 0.125;

ramify_time space_time(const struct rank *rank)
{
    ramify_time time = MIN(rank->bounds.front.time, bounds_limit(rank));
    return time == TIME_NEVER ? rank->bounds.reached : time;
}

/* Positions are rounded, more so far from the origin. */
static void widen_for_rounding(ramify_box *box, int dimensions)
{
    for (int axis = 0; axis < dimensions; axis++) {
        double margin = 1e-9 * (fabs(box->low[axis]) + fabs(box->high[axis]));
        box->low[axis] -= margin;
        box->high[axis] += margin;
    }
}

/* A speculative trajectory agrees with the true one up to the anchor's time. So wherever it has got
 * to since, the LP was within reach of there. */
static void include_member(const struct rank *rank, struct anchor *anchor,
                           const struct virtual_lp *self)
{
    const struct plan *plan = &rank->plan;
    const struct motion *motion = motion_of(rank, self);
    ramify_time time = MAX(anchor->time, motion->since);
    ramify_box subscribe = motion_region(plan, motion, &motion->subscribe, time);
    ramify_box hull = motion_region(plan, motion, &motion->update, time);
    box_widen(&subscribe, plan->dimensions, motion_reach(plan, time - anchor->time));
    box_widen(&hull, plan->dimensions, motion_reach(plan, time - anchor->time));
    widen_for_rounding(&subscribe, plan->dimensions);
    widen_for_rounding(&hull, plan->dimensions);
    if (!anchor->placed)
        *anchor = (struct anchor){subscribe, hull, anchor->time, true};
    box_include(&anchor->subscribe, &subscribe);
    box_include(&anchor->hull, &hull);
    box_include(&anchor->hull, &subscribe);
}

static struct anchor anchor_of(const struct rank *rank, struct physical_lp *lp)
{
    struct member lone;
    uint32_t count;
    const struct member *members = physical_members(lp, &lone, &count);
    struct anchor anchor = {.time = space_time(rank)};
    /* After a move or a restart, an LP can be committed further than its rank. */
    if (!lp->last && count == 1)
        anchor.time = MAX(anchor.time, motion_of(rank, members->self)->since);
    for (uint32_t i = 0; i < count; i++)
        if (motion_of(rank, members[i].self)->placed)
            include_member(rank, &anchor, members[i].self);
    return anchor;
}

void space_write_anchors(struct rank *rank, struct buffer *buffer)
{
    const struct directory *directory = &rank->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        if (!directory_slot(directory, slot)->occupied)
            continue;
        struct anchored_lp lp = {directory_id(directory, slot),
                                 anchor_of(rank, directory_slot(directory, slot))};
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
    struct rank *rank;
    const struct event *publication;
};

static void send_copy(void *context, ramify_id id)
{
    const struct fan *fan = context;
    if (id == fan->publication->sender)
        return;
    struct event copy = event_copy(&fan->rank->pool, fan->publication);
    copy.to = id;
    route_send(fan->rank, &copy, fan->rank->handler.speculative);
}

/* The publisher always gets one, so whether anything is pending never depends on the anchors. */
static void fan_out(struct rank *rank, struct event *event)
{
    struct spatial *spatial = spatial_of(rank);
    if (spatial->stage != ANCHORED) {
        *APPEND(&spatial->postponed) = *event;
        return;
    }
    const struct publication *publication = event_payload(event);
    struct fan fan = {rank, event};
    if (publication->to == EVERYONE)
        index_search(&spatial->index, &publication->region, event->time, send_copy, &fan);
    else
        send_copy(&fan, (ramify_id)publication->to);
    route_send(rank, event, rank->handler.speculative);
}

static void refresh(struct spatial *spatial)
{
    struct rank *rank = spatial->feature.rank;
    struct buffer anchors = {0};
    space_write_anchors(rank, &anchors);
    space_read_anchors(spatial, (struct reader){anchors.data, anchors.size, false});
    int me = rank->transport->rank;
    for (int to = 0; anchors.size && to < rank->transport->size; to++)
        if (to / rank_copies(rank) != rank->directory.part &&
            horizons_group_of(rank, to) == horizons_group_of(rank, me)) {
            struct peer *peer = wire_begin(rank, to, FRAME_ANCHORS);
            buffer_append(&peer->out.bytes, anchors.data, anchors.size);
            wire_end(rank, peer);
        }
    buffer_release(&anchors);
    spatial->refreshed = space_time(rank);
    spatial->refreshed_at = rank->timing.now;
    spatial->refreshed_after = rank->counters[COUNT_EXECUTED];
}

/* Renewing costs something per LP, so it waits until as much other work has been done. */
static void announce(struct feature *feature)
{
    struct spatial *spatial = (struct spatial *)feature;
    const struct rank *rank = feature->rank;
    if (space_time(rank) - spatial->refreshed >= spatial->refresh_period &&
        (rank->counters[COUNT_EXECUTED] - spatial->refreshed_after >= rank->directory.residents ||
         rank->timing.now - spatial->refreshed_at >= REFRESH_NANOSECONDS))
        refresh(spatial);
}

static void receive(struct feature *feature, enum frame_kind kind, struct peer *peer)
{
    if (kind == FRAME_ANCHORS)
        space_read_anchors((struct spatial *)feature, peer->in.bytes);
}

static void contribute(struct feature *feature, struct round *mine)
{
    const struct spatial *spatial = (struct spatial *)feature;
    if (spatial->stage == ANCHORING) {
        space_write_anchors(feature->rank, round_begin_note(feature->rank, NOTE_ANCHORS));
        round_end_note(feature->rank);
    }
    if (spatial->stage != ANCHORED)
        mine->flags |= ROUND_UNFINISHED;
}

static void note(struct feature *feature, enum note_kind kind, int from, struct reader *reader)
{
    (void)from;
    if (kind == NOTE_ANCHORS)
        space_read_anchors((struct spatial *)feature, *reader);
}

static void measure_regions(struct spatial *spatial)
{
    const struct plan *plan = &spatial->feature.rank->plan;
    double sum = 0, count = 0;
    for (ramify_id id = 0; id < plan->lps; id++)
        for (int axis = 0; spatial->anchors[id].placed && axis < plan->dimensions; axis++, count++)
            sum += spatial->anchors[id].hull.high[axis] - spatial->anchors[id].hull.low[axis];
    spatial->typical_size = count ? sum / count : 0;
    ramify_time period = motion_ticks(plan, REFRESH_SHARE * spatial->typical_size);
    spatial->refresh_period = MAX(MAX(period, plan->lookahead), 1);
}

/* The first anchors are taken once every LP is in its place, after a restart too. */
static void conclude(struct feature *feature, const struct round *all)
{
    struct spatial *spatial = (struct spatial *)feature;
    struct rank *rank = feature->rank;
    if (spatial->stage == UNANCHORED && round_is_quiet(all) && rank->rounds.epoch > 1) {
        spatial->stage = ANCHORING;
    } else if (spatial->stage == ANCHORING) {
        spatial->stage = ANCHORED;
        measure_regions(spatial);
        for (size_t i = 0; i < spatial->postponed.count; i++)
            fan_out(rank, &spatial->postponed.items[i]);
        spatial->postponed.count = 0;
    }
}

static void destroy(struct feature *feature)
{
    struct spatial *spatial = (struct spatial *)feature;
    event_list_release(&feature->rank->pool, &spatial->postponed);
    index_release(&spatial->index);
    free(spatial->anchors);
}

void space_extend_model(struct rank *rank)
{
    struct plan *plan = &rank->plan;
    if (rank->options.patim && !plan->dimensions)
        ramify_refuse(&rank->setup, "--patim needs LPs that have places, and this model has no "
                                    "space; leave the option out");
    for (int type = 0; plan->dimensions && type < plan->type_count; type++)
        plan->types[type].state_bytes += sizeof(struct motion);
}

void space_attach(struct rank *rank)
{
    static const struct feature hooks = {.announce = announce,
                                         .contribute = contribute,
                                         .note = note,
                                         .conclude = conclude,
                                         .receive = receive,
                                         .destroy = destroy};
    if (!rank->plan.dimensions)
        return;
    struct spatial *spatial = feature_add(rank, &hooks, sizeof *spatial);
    spatial->operations = (struct space){.fan_out = fan_out,
                                         .hears = motion_hears,
                                         .is_unheard = horizons_is_unheard,
                                         .group_of = horizons_group_of,
                                         .would_regroup = horizons_would_regroup,
                                         .home_of = horizons_home_of};
    spatial->anchors = memory_zeroed(rank->plan.lps, sizeof *spatial->anchors);
    spatial->index = (struct spatial_index){.plan = &rank->plan, .anchors = spatial->anchors};
    rank->memory.extra += rank->plan.lps * sizeof *spatial->anchors * (rank->options.patim ? 2 : 1);
    rank->space = &spatial->operations;
    if (rank->options.patim)
        spatial->horizons = horizons_attach(rank);
}
