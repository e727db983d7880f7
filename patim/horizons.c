#include "patim/horizons.h"

#include <stdlib.h>

#include "patim/group.h"
#include "patim/space.h"
#include "patim/statistics.h"

enum {
    /* The default join gap takes this many lookaheads to cross. */
    JOIN_LOOKAHEADS = 16,
    /* Surveys that are only a precaution take at most this small a share of the time. */
    SURVEY_SHARE = 100,
    SURVEY_NANOSECONDS_AT_LEAST = 20000
};

struct horizons {
    struct feature feature;
    enum { SURVEY_NONE, SURVEY_CALLED, SURVEY_WAITING } stage;
    bool fresh;        /* the last survey still describes where the LPs are */
    uint64_t adopt_at; /* an epoch */
    struct survey survey;
    /* At the last survey: this rank's time, GVT, the clock, and what it cost. */
    ramify_time surveyed, surveyed_gvt;
    uint64_t surveyed_at, survey_cost;
    uint64_t regroup_at; /* a count of surveys, which backs off as attempts are made */

    int *groups; /* by rank, as adopted */
    bool apart;  /* there are several */
    ramify_time horizon;
    ramify_time
        *isolated_until; /* by rank: the latest horizon that ever stood between it and this one */
    ramify_time voided;  /* the latest of those that a migration has done away with */
    struct group group;

    uint64_t last_step;
    struct patim_statistics chronicle;
};

static struct horizons *horizons_of(const struct rank *rank)
{
    return spatial_of(rank)->horizons;
}

bool horizons_is_unheard(const struct rank *rank, const struct event *event)
{
    const struct horizons *horizons = horizons_of(rank);
    if (!horizons)
        return false;
    /* Moving LPs void the horizons, but what they had shown to be safe still is. */
    return (event->time < horizons->voided &&
            vtime_before(event_vtime(event), rank->bounds.safe)) ||
           (!rank->bounds.moving &&
            event->time <
                horizons->isolated_until[directory_owner(&rank->directory, event->sender)]);
}

int horizons_group_of(const struct rank *rank, int member)
{
    return horizons_of(rank) ? horizons_of(rank)->groups[member] : 0;
}

bool horizons_would_regroup(const struct rank *rank)
{
    const struct horizons *horizons = horizons_of(rank);
    return horizons && horizons->fresh && horizons->chronicle.surveys >= horizons->regroup_at &&
           horizons->survey.possible_groups > horizons->survey.groups;
}

int horizons_home_of(const struct rank *rank, ramify_id id)
{
    const struct survey *survey = &horizons_of(rank)->survey;
    if (survey->clusters.of[id] == NO_CLUSTER)
        return -1;
    struct allotment home = survey->allotments[survey->clusters.of[id]];
    int here = rank->transport->rank;
    return here >= home.first && here < home.first + home.count ? here
                                                                : home.first + here % home.count;
}

static void set_gaps(struct horizons *horizons)
{
    const struct rank *rank = horizons->feature.rank;
    struct clusters *clusters = &horizons->survey.clusters;
    double join = MAX(spatial_of(rank)->typical_size,
                      JOIN_LOOKAHEADS * motion_reach(&rank->plan, rank->plan.lookahead));
    if (rank->options.join_gap > 0)
        join = rank->options.join_gap;
    else if (rank->options.split_gap > 0)
        join = rank->options.split_gap / 2;
    clusters->join_gap = join;
    clusters->split_gap = rank->options.split_gap > 0 ? rank->options.split_gap : 2 * join;
}

static bool wants_survey(const struct horizons *horizons)
{
    const struct rank *rank = horizons->feature.rank;
    if (!horizons->fresh)
        return true;
    ramify_time now = space_time(rank), gvt = MIN(rank->bounds.gvt.time, now);
    ramify_time span = horizons->horizon - horizons->surveyed;
    ramify_time moved = MAX(now - horizons->surveyed, gvt - horizons->surveyed_gvt);
    ramify_time crossing = motion_ticks(&rank->plan, horizons->survey.clusters.join_gap);
    if (horizons->apart && horizons->horizon < bounds_limit(rank) &&
        horizons->horizon - now <= span / 2 && moved > 0 && moved >= MIN(span, crossing) / 8)
        return true;
    uint64_t cost = MAX(horizons->survey_cost, SURVEY_NANOSECONDS_AT_LEAST);
    return rank_is_first(rank) && gvt - horizons->surveyed_gvt > crossing / 2 &&
           rank->timing.now - horizons->surveyed_at >= SURVEY_SHARE * cost;
}

static void contribute(struct feature *feature, struct round *mine)
{
    struct horizons *horizons = (struct horizons *)feature;
    struct rank *rank = feature->rank;
    if (spatial_of(rank)->stage != ANCHORED || rank->bounds.rehoming)
        return;
    if (horizons->stage == SURVEY_CALLED) {
        survey_clear(&horizons->survey);
        survey_write(&horizons->survey, round_begin_note(rank, NOTE_SURVEY));
        round_end_note(rank);
    } else if (horizons->stage == SURVEY_NONE && wants_survey(horizons)) {
        mine->flags |= ROUND_SURVEY;
    }
    /* The run starts with its groups in place. */
    if (rank->phase == PHASE_START && (!horizons->fresh || horizons->stage != SURVEY_NONE))
        mine->flags |= ROUND_UNFINISHED;
}

static void note(struct feature *feature, enum note_kind kind, int from, struct reader *reader)
{
    if (kind == NOTE_SURVEY)
        survey_read(&((struct horizons *)feature)->survey, from, reader);
}

static void evaluate(struct horizons *horizons)
{
    struct rank *rank = horizons->feature.rank;
    uint64_t before = rank->transport->now(rank->transport);
    if (!horizons->chronicle.surveys++)
        set_gaps(horizons);
    survey_evaluate(&horizons->survey);
    horizons->surveyed_at = rank->transport->now(rank->transport);
    horizons->survey_cost = horizons->surveyed_at - before;
    horizons->chronicle.clustering += horizons->survey_cost;
    horizons->surveyed = horizons->survey.ranks[rank->transport->rank].time;
    horizons->surveyed_gvt = MIN(rank->bounds.gvt.time, horizons->surveyed);
    horizons->fresh = true;
    horizons->stage = SURVEY_WAITING;
    horizons->adopt_at = rank->rounds.epoch + EPOCHS_TO_ARRIVE;
    if (rank_is_first(rank))
        patim_statistics_record(&horizons->chronicle, &horizons->survey);
}

static void adopt(struct horizons *horizons)
{
    struct rank *rank = horizons->feature.rank;
    const struct survey *survey = &horizons->survey;
    int own = survey->ranks[rank->transport->rank].group;
    bool changed = false;
    for (int i = 0; i < rank->transport->size; i++) {
        changed |= horizons->groups[i] != survey->ranks[i].group;
        horizons->groups[i] = survey->ranks[i].group;
        if (horizons->groups[i] != own)
            horizons->isolated_until[i] = MAX(horizons->isolated_until[i], survey->horizon);
    }
    horizons->horizon = changed ? survey->horizon : MAX(horizons->horizon, survey->horizon);
    horizons->apart = rank->bounds.delegated = survey->groups > 1;
    horizons->stage = SURVEY_NONE;
    if (changed)
        group_form(&horizons->group, horizons->apart ? horizons->groups : NULL);
}

/* Null messages stay inside the group, and the horizon stands in for those from outside. */
static void confine_nulls(struct horizons *horizons)
{
    struct rank *rank = horizons->feature.rank;
    struct nulls *nulls = &rank->nulls;
    int own = horizons->groups[rank->transport->rank];
    for (size_t i = 0; i < nulls->outputs.count; i++)
        nulls->outputs.items[i].muted = horizons->groups[nulls->outputs.items[i].rank] != own;
    for (size_t i = 0; i < nulls->inputs.count; i++)
        nulls_raise(nulls, &nulls->inputs.items[i],
                    (struct vtime){horizons->isolated_until[nulls->inputs.items[i].rank], 0});
}

static void dissolve(struct horizons *horizons)
{
    struct rank *rank = horizons->feature.rank;
    size_t ranks = (size_t)rank->transport->size;
    if (horizons_would_regroup(rank))
        horizons->regroup_at = 2 * horizons->chronicle.surveys + 2;
    if (horizons->apart)
        group_form(&horizons->group, NULL);
    for (size_t i = 0; i < ranks; i++)
        horizons->voided = MAX(horizons->voided, horizons->isolated_until[i]);
    if (rank->bounds.moving) {
        memset(horizons->isolated_until, 0, ranks * sizeof *horizons->isolated_until);
        group_forget(&horizons->group);
    }
    memset(horizons->groups, 0, ranks * sizeof *horizons->groups);
    horizons->apart = horizons->fresh = rank->bounds.delegated = false;
    horizons->stage = SURVEY_NONE;
}

static void conclude(struct feature *feature, const struct round *all)
{
    struct horizons *horizons = (struct horizons *)feature;
    struct rank *rank = feature->rank;
    if (rank->bounds.rehoming) {
        dissolve(horizons);
        return;
    }
    if (horizons->stage == SURVEY_CALLED)
        evaluate(horizons);
    else if (horizons->stage == SURVEY_WAITING && rank->rounds.epoch >= horizons->adopt_at)
        adopt(horizons);
    else if (all->flags & ROUND_SURVEY)
        horizons->stage = SURVEY_CALLED;
    rank->rounds.hurry |= horizons->stage != SURVEY_NONE;
    confine_nulls(horizons);
}

static bool step(struct feature *feature)
{
    struct horizons *horizons = (struct horizons *)feature;
    struct rank *rank = feature->rank;
    struct bounds *bounds = &rank->bounds;
    struct vtime horizon = {horizons->horizon, 0};
    if (horizons->apart && bounds->blocked && !vtime_before(bounds->safe, horizon))
        horizons->chronicle.waiting += rank->timing.now - horizons->last_step;
    horizons->last_step = rank->timing.now;
    if (!horizons->apart)
        return false;
    if (!horizons->group.others.count) {
        bounds->granted = vtime_max(bounds->granted, horizon);
        bounds->guide = bounds->committed.time;
        return false;
    }
    if (!group_advance(&horizons->group))
        return false;
    ramify_time lookahead = rank->options.sync == SYNC_TIMEWARP ? 0 : rank->rounds.last.lookahead;
    bounds->granted =
        vtime_max(bounds->granted, vtime_min(horizon, vtime_after(horizons->group.gvt, lookahead)));
    bounds->relied_on = vtime_max(bounds->relied_on, horizons->group.gvt);
    bounds->guide = horizons->group.gvt.time;
    rank->nulls.creep = 0;
    throttle_relax(rank);
    return true;
}

static void announce(struct feature *feature)
{
    struct horizons *horizons = (struct horizons *)feature;
    if (horizons->apart)
        group_announce(&horizons->group, horizons->horizon);
}

static void receive(struct feature *feature, enum frame_kind kind, struct peer *peer)
{
    if (kind == FRAME_GROUP_FLOOR)
        group_receive(&((struct horizons *)feature)->group, &peer->in.bytes);
}

static void describe(struct feature *feature, json_t *figures)
{
    patim_statistics_describe(&((struct horizons *)feature)->chronicle, figures);
}

static void report(struct feature *feature, const json_t *ranks, json_t *statistics)
{
    const struct horizons *horizons = (struct horizons *)feature;
    json_object_set_new(statistics, "patim",
                        patim_statistics_report(&horizons->chronicle, &horizons->survey, ranks));
}

static void destroy(struct feature *feature)
{
    struct horizons *horizons = (struct horizons *)feature;
    survey_release(&horizons->survey);
    group_release(&horizons->group);
    json_decref(horizons->chronicle.timeline.samples);
    free(horizons->groups);
    free(horizons->isolated_until);
}

struct horizons *horizons_attach(struct rank *rank)
{
    static const struct feature hooks = {.step = step,
                                         .announce = announce,
                                         .contribute = contribute,
                                         .note = note,
                                         .conclude = conclude,
                                         .receive = receive,
                                         .describe = describe,
                                         .report = report,
                                         .destroy = destroy};
    struct horizons *horizons = feature_add(rank, &hooks, sizeof *horizons);
    survey_init(&horizons->survey, rank);
    horizons->group.rank = rank;
    horizons->groups = memory_zeroed((size_t)rank->transport->size, sizeof *horizons->groups);
    horizons->isolated_until =
        memory_zeroed((size_t)rank->transport->size, sizeof *horizons->isolated_until);
    return horizons;
}
