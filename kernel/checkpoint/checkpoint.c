/* When a checkpoint is taken.
 *
 * Invariant: what is saved is a consistent cut. Every event that a saved state has run is
 * committed, and so is its cause; every event that those have sent and that has not run is saved as
 * pending.
 *
 * Why: ranks stop running events, and wait until nothing is in flight, so each knows every bound
 * that another may have relied on. Then each undoes what it has not committed, and they wait for
 * the anti-messages. Ranks may be far apart in time at that point. Replicas cannot be, since one
 * relies on what the other has run, so they first go on to a common time. */
#include "kernel/checkpoint/checkpoint.h"

#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/resume.h"
#include "kernel/checkpoint/saving.h"
#include "kernel/result/statistics.h"

/* Launchers allow about a second between SIGTERM and SIGKILL. */
enum { ALIGNING_NANOSECONDS = 100000000 };

struct checkpoints {
    struct feature feature;
    enum { RUNNING, FREEZING, UNDOING, ALIGNING, WRITING, PUBLISHING } stage;
    bool stops; /* after this checkpoint */
    bool end_is_saved;
    ramify_time period, stop_at; /* TIME_NEVER if not given */
    uint64_t began_at, saved_at;
    double cost; /* seconds that the last timed one took; the run gets at least as long */
    uint64_t written;
    struct saving saving;
    struct resume resume;
};

static void write_part(struct checkpoints *checkpoints, const struct round *all)
{
    checkpoints->stage = WRITING;
    checkpoints->feature.rank->bounds.frozen = true;
    saving_write_part(checkpoints->feature.rank, &checkpoints->saving, all);
}

/* The first multiple of the period after `time`, so a period with no events costs nothing. */
static void schedule(struct checkpoints *checkpoints, ramify_time time)
{
    ramify_time period = checkpoints->period;
    ramify_time next = period == TIME_NEVER ? period : time_add(time - time % period, period);
    checkpoints->feature.rank->bounds.pause = MIN(next, checkpoints->stop_at);
    checkpoints->saved_at = rank_read_clock(checkpoints->feature.rank);
}

static void go_on(struct checkpoints *checkpoints, const struct round *all)
{
    struct rank *rank = checkpoints->feature.rank;
    checkpoints->stage = RUNNING;
    checkpoints->written++;
    rank->bounds.frozen = false;
    rank->rounds.hurry = true;
    schedule(checkpoints, MAX(all->floor.time, all->reached - 1));
    if (checkpoints->began_at)
        checkpoints->cost = 1e-9 * (double)(checkpoints->saved_at - checkpoints->began_at);
    checkpoints->began_at = 0;
    if (checkpoints->stops) {
        rank->finish.saved = true;
        finish_begin(rank);
    }
}

/* No event is left before the limit, which is a pause, the end, or the ending of every scenario. */
static void reach_limit(struct checkpoints *checkpoints, const struct round *all)
{
    struct rank *rank = checkpoints->feature.rank;
    ramify_time limit = bounds_limit(rank);
    bool at_end = limit == rank->plan.end;
    if (limit == rank->endings.all_over || (at_end && checkpoints->end_is_saved)) {
        checkpoints->stage = RUNNING;
        rank->finish.postponed = false;
        return;
    }
    checkpoints->stops = !at_end && (checkpoints->stops || limit == checkpoints->stop_at);
    checkpoints->end_is_saved = at_end;
    write_part(checkpoints, all);
}

static void undo_speculation(struct checkpoints *checkpoints)
{
    struct rank *rank = checkpoints->feature.rank;
    struct bounds *bounds = &rank->bounds;
    history_retreat(rank);
    bounds->reached = MIN(bounds->reached, MAX(time_add(bounds_final(bounds).time, 1),
                                               rank->engine.last_safe.time + 1));
    bounds->reached = MAX(bounds->reached, checkpoints->saving.cut.reached);
    checkpoints->stage = UNDOING;
}

static void advance(struct checkpoints *checkpoints, const struct round *all)
{
    struct rank *rank = checkpoints->feature.rank;
    bool running = checkpoints->stage == RUNNING || checkpoints->stage == ALIGNING;
    checkpoints->stops |= all->flags & ROUND_STOP && !checkpoints->end_is_saved;
    if (running && round_is_final(all)) {
        reach_limit(checkpoints, all);
    } else if (checkpoints->stage == RUNNING && all->flags & ROUND_SAVE &&
               !checkpoints->end_is_saved) {
        checkpoints->stage = FREEZING;
        checkpoints->began_at = rank->timing.now;
        rank->bounds.frozen = true;
    } else if (checkpoints->stage == FREEZING && round_is_quiet(all)) {
        undo_speculation(checkpoints);
    } else if (checkpoints->stage == UNDOING && round_is_quiet(all) && rank->replication) {
        checkpoints->stage = ALIGNING;
        rank->bounds.frozen = false;
        rank->bounds.pause = MIN(rank->bounds.pause, all->reached);
    } else if (checkpoints->stage == UNDOING && round_is_quiet(all)) {
        write_part(checkpoints, all);
    } else if (checkpoints->stage == WRITING) {
        checkpoints->stage = PUBLISHING;
        if (rank_is_first(rank))
            saving_publish(rank, &checkpoints->saving);
    } else if (checkpoints->stage == PUBLISHING) {
        go_on(checkpoints, all);
    }
}

static void conclude(struct feature *feature, const struct round *all)
{
    struct checkpoints *checkpoints = (struct checkpoints *)feature;
    struct rank *rank = feature->rank;
    ramify_time past = 0;
    if (rank->phase == PHASE_START && rank->options.resume) {
        resume_conclude(rank, &checkpoints->resume, all);
        checkpoints->saving.cut.reached = rank->bounds.reached;
        checkpoints->saving.previous =
            checkpoints->saving.previous ? checkpoints->resume.loaded : 0;
        past = MAX(rank->bounds.committed.time, rank->bounds.reached - 1);
        /* The run has been there already, so a batch script can pass the same options again. */
        if (checkpoints->stop_at <= past)
            checkpoints->stop_at = TIME_NEVER;
    }
    if (rank->phase == PHASE_START && rank->options.checkpoint)
        schedule(checkpoints, past);
    else if (rank->options.checkpoint)
        advance(checkpoints, all);
}

static void contribute(struct feature *feature, struct round *mine)
{
    struct checkpoints *checkpoints = (struct checkpoints *)feature;
    struct rank *rank = feature->rank;
    if (rank->phase == PHASE_SETUP)
        resume_contribute(rank, &checkpoints->resume);
    if (rank->phase != PHASE_RUN || !rank->options.checkpoint)
        return;
    double seconds = 1e-9 * (double)(rank->timing.now - checkpoints->saved_at);
    if (rank->transport->interrupted(rank->transport))
        mine->flags |= ROUND_SAVE | ROUND_STOP;
    if (rank_is_first(rank) && rank->options.checkpoint_seconds > 0 &&
        seconds >= MAX(rank->options.checkpoint_seconds, checkpoints->cost))
        mine->flags |= ROUND_SAVE;
}

static void note(struct feature *feature, enum note_kind kind, int from, struct reader *reader)
{
    (void)from;
    if (kind == NOTE_DAMAGE)
        resume_note(&((struct checkpoints *)feature)->resume, reader);
}

static void report(struct feature *feature, const json_t *ranks, json_t *statistics)
{
    (void)ranks;
    figures_set(statistics, "checkpoints", ((struct checkpoints *)feature)->written);
}

static void destroy(struct feature *feature)
{
    struct checkpoints *checkpoints = (struct checkpoints *)feature;
    if (rank_is_first(feature->rank) && checkpoints->stage >= WRITING)
        checkpoints_prune(feature->rank->options.checkpoint, 0, 0);
    json_decref(checkpoints->saving.description);
    resume_release(&checkpoints->resume);
}

static struct checkpoints *find(const struct rank *rank)
{
    struct feature *feature = rank->features;
    while (feature && feature->destroy != destroy)
        feature = feature->next;
    return (struct checkpoints *)feature;
}

void checkpoint_prepare(struct rank *rank)
{
    static const struct feature hooks = {.contribute = contribute,
                                         .note = note,
                                         .conclude = conclude,
                                         .report = report,
                                         .destroy = destroy};
    if (!rank->options.checkpoint && !rank->options.resume)
        return;
    struct checkpoints *checkpoints = feature_add(rank, &hooks, sizeof *checkpoints);
    if (rank->options.resume)
        resume_prepare(rank, &checkpoints->resume);
}

void checkpoint_check_model(struct rank *rank)
{
    if (rank->options.resume)
        resume_check_model(rank, &find(rank)->resume);
}

static ramify_time optional_ticks(struct rank *rank, double units, const char *option)
{
    return units > 0 ? plan_setup_ticks(&rank->setup, units, option) : TIME_NEVER;
}

void checkpoint_attach(struct rank *rank)
{
    const struct options *options = &rank->options;
    if (!options->checkpoint)
        return;
    struct checkpoints *checkpoints = find(rank);
    checkpoints->period = optional_ticks(rank, options->checkpoint_every, "--checkpoint-every");
    checkpoints->stop_at = optional_ticks(rank, options->stop_at, "--stop-at");
    rank->finish.postponed = true;
    if (options->sync == SYNC_REPLICA)
        rank->pace.leash = ALIGNING_NANOSECONDS;
    saving_prepare(rank, &checkpoints->saving);
}
