/* --patim, proximity-aware time management: groups of ranks that are far apart keep their own time.
 *
 * Invariant: no LP hears, before its group's horizon, a publication from another group. So a rank's
 * safe time is the earlier of that horizon and what its own group allows. Direct sends need links,
 * and linked ranks are in one group.
 *
 * Why: a horizon covers what is published after the survey that gave it, and it is adopted only
 * once everything sent before that survey has arrived. The group that is furthest behind is short
 * of its horizon by half the time to cover the gap at top speed, and each new survey moves the
 * others' on. If that is under a tick, the global rounds still move all groups on. Groups that come
 * nearer than the join gap become one. */
#include <stdlib.h>
#include <string.h>

#include "kernel/output/figures.h"
#include "patim/group.h"
#include "patim/motion.h"
#include "patim/patim.h"
#include "patim/space.h"
#include "patim/statistics.h"

enum {
    /* The default join gap takes this many lookaheads to cross. */
    JOIN_LOOKAHEADS = 16,
    /* Routine surveys are so many times their own cost apart, and so take 1% of the time. */
    SURVEY_INTERVAL_IN_COSTS = 100,
    SURVEY_NANOSECONDS_AT_LEAST = 20000, /* its rounds cost this even if the clustering is free */
    /* Time must have moved by this fraction of the way to the horizon, or across a join gap. */
    SURVEYS_PER_SPAN = 8
};

struct horizons {
    struct feature feature;
    struct patim_options options;
    uint16_t survey_flag;
    int survey_note;
    enum { SURVEY_NONE, SURVEY_CALLED, SURVEY_WAITING } stage;
    bool fresh; /* the last survey still describes where the LPs are */
    uint64_t adopt_epoch;
    struct survey survey;
    /* At the last survey: this rank's time, GVT, the clock, and what it cost. */
    ramify_time surveyed, surveyed_gvt;
    uint64_t surveyed_at, survey_cost;
    uint64_t next_regroup_survey; /* it doubles with each attempt, so those in vain die out */

    int *groups; /* by rank, as adopted */
    bool apart;  /* there are several */
    ramify_time horizon;
    ramify_time *isolated_until; /* by rank: the latest horizon ever between it and this one */
    ramify_time largest_voided;  /* the latest of those that a migration has done away with */
    struct group group;

    bool blocked; /* the last step ran no event */
    uint64_t last_step;
    struct patim_statistics statistics;
};

/* A migration phase voids the horizons by rank, since senders change rank. A publication before
 * both the largest of them and the safe time is still out of range. */
static bool is_unheard(void *owner, const struct event *event)
{
    const struct horizons *horizons = owner;
    const struct engine *engine = horizons->feature.engine;
    if (event->time < horizons->largest_voided &&
        vtime_before(event_vtime(event), engine->time->safe))
        return true;
    return engine->time->placement != LPS_MOVING &&
           event->time <
               horizons->isolated_until[directory_owner(&engine->directory, event->sender)];
}

static int group_of(void *owner, int member)
{
    return ((struct horizons *)owner)->groups[member];
}

static bool would_regroup(void *owner)
{
    const struct horizons *horizons = owner;
    return horizons->fresh && horizons->statistics.surveys >= horizons->next_regroup_survey &&
           horizons->survey.possible_groups > horizons->survey.groups;
}

/* An LP stays if this rank is allotted to its cluster. One with no position has no home: -1. */
static int home_of(void *owner, ramify_id id)
{
    const struct survey *survey = &((struct horizons *)owner)->survey;
    if (survey->clusters.of[id] == NO_CLUSTER)
        return -1;
    struct allotment home = survey->allotments[survey->clusters.of[id]];
    int here = survey->engine->directory.part;
    return here >= home.first && here < home.first + home.count ? here
                                                                : home.first + here % home.count;
}

static void set_gaps(struct horizons *horizons)
{
    const struct engine *engine = horizons->feature.engine;
    struct clusters *clusters = &horizons->survey.clusters;
    double join = MAX(spatial_of(engine)->typical_size,
                      JOIN_LOOKAHEADS * motion_reach(engine->model, engine->model->lookahead));
    if (horizons->options.join_gap > 0)
        join = horizons->options.join_gap;
    else if (horizons->options.split_gap > 0)
        join = horizons->options.split_gap / 2;
    clusters->join_gap = join;
    clusters->split_gap = horizons->options.split_gap > 0 ? horizons->options.split_gap : 2 * join;
}

/* A group that is halfway to its horizon needs a new one, unless too little has moved for it. */
static bool horizon_is_near(const struct horizons *horizons, ramify_time lvt, ramify_time gvt,
                            ramify_time crossing)
{
    ramify_time span = horizons->horizon - horizons->surveyed;
    ramify_time moved = MAX(lvt - horizons->surveyed, gvt - horizons->surveyed_gvt);
    return horizons->apart && horizons->horizon < horizons->feature.engine->time->limit &&
           horizons->horizon - lvt <= span / 2 && moved > 0 &&
           moved >= MIN(span, crossing) / SURVEYS_PER_SPAN;
}

static bool wants_survey(const struct horizons *horizons)
{
    const struct engine *engine = horizons->feature.engine;
    ramify_time lvt = space_time(engine), gvt = MIN(engine->time->gvt.time, lvt);
    ramify_time crossing = motion_ticks(engine->model, horizons->survey.clusters.join_gap);
    if (!horizons->fresh || horizon_is_near(horizons, lvt, gvt, crossing))
        return true;
    /* Two LPs that part at top speed open a join gap in half the time to cross it. One rank is
     * enough to call a survey that looks for such a split. */
    uint64_t cost = MAX(horizons->survey_cost, SURVEY_NANOSECONDS_AT_LEAST);
    return wire_is_first(engine->wire) && gvt - horizons->surveyed_gvt > crossing / 2 &&
           engine->time->now - horizons->surveyed_at >= SURVEY_INTERVAL_IN_COSTS * cost;
}

static void contribute(void *state, struct round *mine)
{
    struct horizons *horizons = state;
    struct engine *engine = horizons->feature.engine;
    if (spatial_of(engine)->stage != ANCHORED || engine->time->placement != LPS_SETTLED)
        return;
    if (horizons->stage == SURVEY_CALLED) {
        survey_write(&horizons->survey,
                     round_begin_note(&engine->time->rounds, horizons->survey_note));
        round_end_note(&engine->time->rounds);
    } else if (horizons->stage == SURVEY_NONE && wants_survey(horizons)) {
        mine->flags |= horizons->survey_flag;
    }
    /* The run starts with its groups in place. */
    if (engine->time->phase == PHASE_START && (!horizons->fresh || horizons->stage != SURVEY_NONE))
        mine->flags |= ROUND_UNFINISHED;
}

static void evaluate(struct horizons *horizons)
{
    struct engine *engine = horizons->feature.engine;
    uint64_t before = engine->wire->transport->now(engine->wire->transport);
    if (!horizons->statistics.surveys++)
        set_gaps(horizons);
    survey_evaluate(&horizons->survey);
    horizons->surveyed_at = engine->wire->transport->now(engine->wire->transport);
    horizons->survey_cost = horizons->surveyed_at - before;
    horizons->statistics.clustering += horizons->survey_cost;
    horizons->surveyed = horizons->survey.ranks[engine->wire->transport->rank].time;
    horizons->surveyed_gvt = MIN(engine->time->gvt.time, horizons->surveyed);
    horizons->fresh = true;
    horizons->stage = SURVEY_WAITING;
    horizons->adopt_epoch = engine->time->rounds.epoch + EPOCHS_TO_ARRIVE;
    if (wire_is_first(engine->wire))
        patim_statistics_record(&horizons->statistics, &horizons->survey);
}

static void adopt(struct horizons *horizons)
{
    struct engine *engine = horizons->feature.engine;
    const struct survey *survey = &horizons->survey;
    int own = survey->ranks[engine->wire->transport->rank].group;
    bool changed = false;
    for (int i = 0; i < engine->wire->transport->size; i++) {
        changed |= horizons->groups[i] != survey->ranks[i].group;
        horizons->groups[i] = survey->ranks[i].group;
        if (horizons->groups[i] != own)
            horizons->isolated_until[i] = MAX(horizons->isolated_until[i], survey->horizon);
    }
    horizons->horizon = changed ? survey->horizon : MAX(horizons->horizon, survey->horizon);
    horizons->apart = survey->groups > 1;
    time_set_pacing(engine->time, horizons->apart ? PACED_BY_GROUP : PACED_BY_ROUNDS);
    horizons->stage = SURVEY_NONE;
    if (changed)
        group_form(&horizons->group, horizons->apart ? horizons->groups : NULL);
}

static void dissolve(struct horizons *horizons)
{
    struct engine *engine = horizons->feature.engine;
    size_t ranks = (size_t)engine->wire->transport->size;
    if (would_regroup(horizons))
        horizons->next_regroup_survey = 2 * horizons->statistics.surveys + 2;
    if (horizons->apart)
        group_form(&horizons->group, NULL);
    for (size_t i = 0; i < ranks; i++)
        horizons->largest_voided = MAX(horizons->largest_voided, horizons->isolated_until[i]);
    if (engine->time->placement == LPS_MOVING) {
        memset(horizons->isolated_until, 0, ranks * sizeof *horizons->isolated_until);
        group_forget(&horizons->group);
    }
    memset(horizons->groups, 0, ranks * sizeof *horizons->groups);
    horizons->apart = horizons->fresh = false;
    time_set_pacing(engine->time, PACED_BY_ROUNDS);
    horizons->stage = SURVEY_NONE;
}

static void conclude(void *state, const struct round *all)
{
    struct horizons *horizons = state;
    struct engine *engine = horizons->feature.engine;
    if (engine->time->placement != LPS_SETTLED) {
        dissolve(horizons);
        return;
    }
    if (horizons->stage == SURVEY_CALLED)
        evaluate(horizons);
    else if (horizons->stage == SURVEY_WAITING &&
             engine->time->rounds.epoch >= horizons->adopt_epoch)
        adopt(horizons);
    else if (all->flags & horizons->survey_flag)
        horizons->stage = SURVEY_CALLED;
    if (horizons->stage != SURVEY_NONE)
        time_request_round(engine->time);
    /* The horizon stands in for the null messages from outside the group. */
    nulls_confine(&engine->time->nulls, horizons->groups, horizons->isolated_until);
}

static bool step(void *state)
{
    struct horizons *horizons = state;
    struct engine *engine = horizons->feature.engine;
    struct timekeeper *time = engine->time;
    struct vtime horizon = {horizons->horizon, 0};
    if (horizons->apart && horizons->blocked && !vtime_before(time->safe, horizon))
        horizons->statistics.waiting += time->now - horizons->last_step;
    horizons->last_step = time->now;
    if (!horizons->apart)
        return false;
    if (!horizons->group.others.count) {
        time_grant(time, horizon);
        time_follow(time, time->committed.time);
        return false;
    }
    if (!group_advance(&horizons->group))
        return false;
    time_grant(time,
               vtime_min(horizon, vtime_after(horizons->group.gvt, time_least_lookahead(time))));
    time_rely(time, horizons->group.gvt);
    time_follow(time, horizons->group.gvt.time);
    time_end_creep(time);
    throttle_relax(&engine->throttle, time->now);
    return true;
}

static void announce(void *state, bool blocked)
{
    struct horizons *horizons = state;
    horizons->blocked = blocked;
    if (horizons->apart)
        group_announce(&horizons->group, horizons->horizon, blocked);
}

static void describe(void *state, json_t *figures)
{
    const struct horizons *horizons = state;
    patim_statistics_describe(&horizons->statistics, &horizons->survey, figures);
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    (void)state;
    if (figures_first(ranks, "patim"))
        json_object_set_new(statistics, "patim", patim_statistics_report(ranks));
}

static void destroy(void *state)
{
    struct horizons *horizons = state;
    survey_release(&horizons->survey);
    group_release(&horizons->group);
    json_decref(horizons->statistics.timeline.samples);
    free(horizons->groups);
    free(horizons->isolated_until);
}

static void check_options(void *state, const struct sync_mode *mode)
{
    struct horizons *horizons = state;
    const struct patim_options *options = &horizons->options;
    horizons->feature.needs_all_ranks = options->wanted;
    if (options->wanted)
        feature_refuse_pairs(state, mode, "patim");
    if (options->split_gap > 0 && options->join_gap >= options->split_gap)
        option_refuse(horizons->feature.options,
                      "--patim-join is %g and --patim-split is %g, so clusters would split and "
                      "join over and over; make --patim-join the smaller",
                      options->join_gap, options->split_gap);
}

static bool attach(void *state)
{
    struct horizons *horizons = state;
    struct engine *engine = horizons->feature.engine;
    size_t ranks = (size_t)engine->wire->transport->size;
    if (!horizons->options.wanted)
        return false;
    if (!engine->model->dimensions)
        ramify_refuse(engine->model->setup, "--patim needs LPs that have places, and this model "
                                            "has no space; leave the option out");
    survey_init(&horizons->survey, engine);
    horizons->survey_flag = round_add_flag(&engine->time->rounds);
    horizons->survey_note = round_add_note(&engine->time->rounds, survey_read, &horizons->survey);
    horizons->group.engine = engine;
    horizons->group.frame =
        wire_register(engine->wire, FRAME_OF_CONTROL, group_receive, &horizons->group);
    horizons->groups = memory_zeroed(ranks, sizeof *horizons->groups);
    horizons->isolated_until = memory_zeroed(ranks, sizeof *horizons->isolated_until);
    engine_charge_memory(engine, (ptrdiff_t)(engine->model->lps * sizeof(struct anchor)));
    engine_keep_speculation(engine);
    engine_add_hooks(
        engine, (struct hooks){.groups = {state, is_unheard, group_of, would_regroup, home_of}});
    return true;
}

#define AT(field) offsetof(struct patim_options, field)

static const struct option_row option_table[] = {
    {SECTION_TUNING, "patim", NULL, option_flag, AT(wanted), OPTION_RESERVED,
     "Let distant clusters of a spatial model keep their own time"},
    {SECTION_TUNING, "patim-split", "DISTANCE", option_positive, AT(split_gap), OPTION_RESERVED,
     "Split a cluster at a gap wider than this"},
    {SECTION_TUNING, "patim-join", "DISTANCE", option_positive, AT(join_gap), OPTION_RESERVED,
     "Join clusters nearer than this, which must be less than the split distance"},
    {0}};

const struct feature_type patim_feature = {sizeof(struct horizons),
                                           offsetof(struct horizons, survey_flag),
                                           option_table,
                                           .check_options = check_options,
                                           .attach = attach,
                                           .step = step,
                                           .announce = announce,
                                           .contribute = contribute,
                                           .conclude = conclude,
                                           .describe = describe,
                                           .report = report,
                                           .destroy = destroy};
