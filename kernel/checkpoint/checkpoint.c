/* When a run makes a cut, and where the cut goes.
 *
 * A run that is the whole study writes its checkpoints as it goes. Any other cut goes to the depot,
 * and ends the run: because the batch is split, or because a checkpoint is due. The study writes
 * that checkpoint in a run of its own, once every batch stands at a cut. Whatever concerns the
 * folder is the keeper's job. With --survive, a run also makes spare cuts on request, and goes on.
 */
#include "kernel/checkpoint/checkpoint.h"

#include "kernel/checkpoint/cutting.h"
#include "kernel/checkpoint/keeper.h"
#include "kernel/checkpoint/load.h"
#include "kernel/checkpoint/part.h"
#include "kernel/checkpoint/restore.h"
#include "kernel/output/figures.h"

/* The most that replicas may need to reach a common time. Launchers allow about a second between
 * SIGTERM and SIGKILL. */
enum { ALIGNING_NANOSECONDS = 100000000 };

/* A batch runs so many times as long as it took to start before it pauses for a timed checkpoint.
 */
enum { RUNS_PER_RESTART = 4 };

static const char REASON[] = "a checkpoint";

struct checkpoints {
    struct feature feature;
    struct keeper keeper;
    ramify_time period, stop_at; /* TIME_NEVER if not given */

    struct cutting cutting;
    enum { STARTING, RUNNING, DEPOSITING, SAVING, SPARING } stage;
    bool due;   /* the cut under way is for a checkpoint */
    bool stops; /* after that one */
    bool at_end;
    bool only_yields; /* nothing but a command can call for a cut */
    bool spares;      /* the cut under way is wanted as a spare one */
    uint16_t spare_flag, save_flag, stop_flag, abandon_flag, memory_flag;
    ramify_time next; /* the time of the next one that is due by model time */
    uint64_t began_at, saved_at;
    double cost; /* seconds that the last timed one took; the run gets at least as long */
};

/* The first multiple of the period after `past`, so a period with no events costs nothing. */
static void schedule(struct checkpoints *checkpoints, ramify_time past)
{
    struct timekeeper *time = checkpoints->feature.engine->time;
    ramify_time period = checkpoints->period;
    ramify_time next = period == TIME_NEVER ? period : time_add(past - past % period, period);
    checkpoints->next = MIN(next, checkpoints->stop_at);
    time_hold(time, REASON, checkpoints->next);
}

/* Starts the clock for the next timed checkpoint. */
static void note_cost(struct checkpoints *checkpoints)
{
    checkpoints->saved_at = time_read_clock(checkpoints->feature.engine->time);
    if (checkpoints->began_at)
        checkpoints->cost = 1e-9 * (double)(checkpoints->saved_at - checkpoints->began_at);
    checkpoints->began_at = 0;
}

/* A batch's results wait on rank 0 alone, so it leaves a cut of its end to make them from again. */
static bool keeps_end(const struct checkpoints *checkpoints)
{
    const struct assignment *assignment = checkpoints->feature.engine->assignment;
    return checkpoints->keeper.options.folder ||
           (assignment->survival.is_on && !assignment->order.alone);
}

static void make_spare(struct checkpoints *checkpoints)
{
    struct engine *engine = checkpoints->feature.engine;
    struct survival *survival = &engine->assignment->survival;
    activity_begin(engine->console->activity, "making a spare cut");
    part_deposit(
        engine, survival->store,
        spare_begin(&survival->spare, checkpoints->cutting.gvt, checkpoints->cutting.reached));
    activity_end(engine->console->activity);
}

/* A round has passed since the cut, so every rank has made its part. */
static void end_cut(struct checkpoints *checkpoints)
{
    checkpoints->stage = RUNNING;
    checkpoints->spares = false;
    spare_confirm(&checkpoints->feature.engine->assignment->survival.spare);
    cutting_end(&checkpoints->cutting);
}

static void go_on(struct checkpoints *checkpoints, const struct round *all)
{
    struct engine *engine = checkpoints->feature.engine;
    end_cut(checkpoints);
    schedule(checkpoints, MAX(all->floor.time, all->reached - 1));
    note_cost(checkpoints);
    checkpoints->due = false;
    assignment_note_saved(engine->assignment);
    checkpoints->feature.stops_run = checkpoints->stops;
    checkpoints->feature.leaves_run = engine->assignment->order.task == TASK_SAVE;
}

static bool is_at_end(const struct engine *engine)
{
    ramify_time limit = engine->time->limit;
    return limit == engine->model->end || limit == engine->output->endings.all_over;
}

/* The round after the one that made the cut has shown that every part is in its depot. */
static void hand_over(struct checkpoints *checkpoints)
{
    struct assignment *assignment = checkpoints->feature.engine->assignment;
    const struct timekeeper *time = checkpoints->feature.engine->time;
    assignment_keep_cut(assignment, checkpoints->cutting.gvt, checkpoints->cutting.reached);
    checkpoints->stage = RUNNING;
    if (checkpoints->at_end) {
        cutting_end(&checkpoints->cutting);
        load_archived_lines(checkpoints->feature.engine, checkpoints->keeper.options.folder);
        return;
    }
    if (checkpoints->cutting.gvt >= checkpoints->next && !is_at_end(checkpoints->feature.engine))
        assignment_hold(assignment, time->limit == checkpoints->stop_at);
    else
        assignment_conclude(assignment,
                            checkpoints->due || !split_is_wanted(&assignment->verdict.split)
                                ? RUN_PAUSED
                                : RUN_SPLIT);
    /* A run that was the whole study until this split has saved nothing, and leaves that to it. */
    checkpoints->feature.stops_run = checkpoints->stops && !assignment->order.alone;
    checkpoints->feature.leaves_run = !checkpoints->feature.stops_run;
}

/* Notes what it means that no event is left before the limit: a checkpoint's time, the end, the end
 * of every scenario, or only the time that replicas agreed on. Returns whether to make a cut. */
static bool reach_limit(struct checkpoints *checkpoints, const struct round *all)
{
    const struct engine *engine = checkpoints->feature.engine;
    const struct endings *endings = &engine->output->endings;
    ramify_time limit = engine->time->limit;
    bool at_end = is_at_end(engine);
    /* A run that has only failed has no results, and the checkpoints before are of more use. */
    bool all_failed =
        engine->assignment->order.alone && endings_at(endings, limit).failed == SET_ALL;
    if (all_failed || (at_end && (checkpoints->at_end || !keeps_end(checkpoints)))) {
        checkpoints->feature.postpones_end = false;
        return false;
    }
    /* A batch that has just started from the last checkpoint skips the periods with no events. */
    if (!at_end && !all->executed && !engine->assignment->order.alone && !checkpoints->due &&
        checkpoints->cutting.stage == NOT_CUTTING && limit != checkpoints->stop_at) {
        schedule(checkpoints, all->floor.time);
        return false;
    }
    checkpoints->due |= at_end || limit == checkpoints->next;
    checkpoints->stops = !at_end && (checkpoints->stops || limit == checkpoints->stop_at);
    checkpoints->at_end = at_end;
    return true;
}

static void make_cut(struct checkpoints *checkpoints, const struct round *all)
{
    struct engine *engine = checkpoints->feature.engine;
    struct cutting *cutting = &checkpoints->cutting;
    if (!engine->time->frozen && !reach_limit(checkpoints, all))
        return;
    cutting_seal(cutting, all);
    transcript_flush(&checkpoints->keeper.transcript);
    struct assignment *assignment = engine->assignment;
    bool saves = checkpoints->due && assignment->order.alone;
    bool goes_on = saves || (!checkpoints->due && !assignment->verdict.yields &&
                             !split_is_wanted(&assignment->verdict.split));
    if (checkpoints->spares && goes_on)
        make_spare(checkpoints);
    if (goes_on && !saves) {
        checkpoints->stage = SPARING;
    } else if (saves) {
        checkpoints->stage = SAVING;
        keeper_save(&checkpoints->keeper, all->executed,
                    (struct cut){.gvt = cutting->gvt, .reached = cutting->reached},
                    checkpoints->at_end);
    } else {
        checkpoints->stage = DEPOSITING;
        activity_begin(engine->console->activity, "setting a batch of scenarios aside");
        if (checkpoints->due)
            keeper_prepare_deposit(&checkpoints->keeper, checkpoints->at_end);
        part_deposit(engine, assignment->depot.store,
                     depot_at(&assignment->depot, assignment->order.serial));
        activity_end(engine->console->activity);
    }
}

/* Returns whether the run ends at once, with nothing kept. */
static bool gives_up(struct checkpoints *checkpoints, const struct round *all)
{
    struct assignment *assignment = checkpoints->feature.engine->assignment;
    if (all->flags & (checkpoints->abandon_flag | checkpoints->memory_flag))
        assignment_abandon(assignment, all->flags & checkpoints->memory_flag);
    else if (assignment->verdict.split.width && !checkpoints->due && !checkpoints->at_end)
        assignment_conclude(assignment, RUN_SPLIT);
    else
        return false;
    return checkpoints->feature.leaves_run = true;
}

static void advance(struct checkpoints *checkpoints, const struct round *all)
{
    const struct engine *engine = checkpoints->feature.engine;
    bool asked = all->flags & checkpoints->save_flag && !checkpoints->at_end;
    checkpoints->due |= asked;
    checkpoints->spares |= all->flags & checkpoints->spare_flag && !checkpoints->at_end;
    if (cutting_advance(&checkpoints->cutting, all)) {
        make_cut(checkpoints, all);
    } else if (checkpoints->cutting.stage == NOT_CUTTING && !checkpoints->at_end &&
               (asked || checkpoints->spares || engine->assignment->verdict.yields ||
                split_is_wanted(&engine->assignment->verdict.split))) {
        checkpoints->began_at = engine->time->now;
        checkpoints->feature.postpones_end = true;
        cutting_begin(&checkpoints->cutting);
    }
}

/* A resumed run ignores a --stop-at that it has passed, so a batch script can give the same options
 * again. Each batch has got at least as far as the GVT, but only one as far as the highest clock.
 * After a loss, the time from which the launch set out decides. */
static void forget_passed_stop(struct checkpoints *checkpoints)
{
    const struct timekeeper *time = checkpoints->feature.engine->time;
    struct assignment *assignment = checkpoints->feature.engine->assignment;
    ramify_time start = MAX(time->committed.time, assignment->order.alone ? time->reached - 1 : 0);
    if (checkpoints->stop_at <= survival_settle_origin(&assignment->survival, start))
        checkpoints->stop_at = TIME_NEVER;
}

/* After the round in which the ranks agree that all have set up. */
static void start(struct checkpoints *checkpoints)
{
    struct engine *engine = checkpoints->feature.engine;
    const struct order *order = &engine->assignment->order;
    checkpoints->stage = RUNNING;
    if (order->serial == FIRST_RUN) {
        keeper_open(&checkpoints->keeper);
        forget_passed_stop(checkpoints);
    }
    if (order->task == TASK_BATCH && order->cut.id)
        load_assigned_cut(engine);
    checkpoints->cutting.reached = engine->time->reached;
    schedule(checkpoints, MAX(engine->time->committed.time, engine->time->reached - 1));
    if (order->task == TASK_SAVE) {
        checkpoints->stage = SAVING;
        keeper_save(&checkpoints->keeper, 0, order->cut, order->is_last);
    }
}

/* For the later rounds before the run, until the LPs are all there. */
static void await_lps(struct checkpoints *checkpoints, const struct round *all)
{
    keeper_await_lps(&checkpoints->keeper, all);
    if (round_is_final(all))
        note_cost(checkpoints);
}

__attribute__((noinline)) static void follow_round(struct checkpoints *checkpoints,
                                                   const struct round *all)
{
    const struct timekeeper *time = checkpoints->feature.engine->time;
    checkpoints->stops |= all->flags & checkpoints->stop_flag && !checkpoints->at_end;
    if (checkpoints->stage == STARTING) {
        start(checkpoints);
    } else if (checkpoints->stage == DEPOSITING) {
        hand_over(checkpoints);
    } else if (checkpoints->stage == SPARING) {
        end_cut(checkpoints);
    } else if (checkpoints->stage == SAVING) {
        if (keeper_advance(&checkpoints->keeper, all))
            go_on(checkpoints, all);
    } else if (!gives_up(checkpoints, all)) {
        if (time->phase == PHASE_START)
            await_lps(checkpoints, all);
        else
            advance(checkpoints, all);
    }
    assignment_note_cutting(checkpoints->feature.engine->assignment,
                            checkpoints->stage != RUNNING ||
                                checkpoints->cutting.stage != NOT_CUTTING,
                            checkpoints->at_end);
}

static bool is_dormant(const struct checkpoints *checkpoints)
{
    const struct engine *engine = checkpoints->feature.engine;
    return checkpoints->only_yields && engine->time->phase == PHASE_RUN &&
           !engine->assignment->verdict.yields;
}

static void conclude(void *state, const struct round *all)
{
    if (!is_dormant(state))
        follow_round(state, all);
}

static uint16_t flags_of_run(const struct checkpoints *checkpoints)
{
    const struct timekeeper *time = checkpoints->feature.engine->time;
    const struct assignment *assignment = checkpoints->feature.engine->assignment;
    struct transport *transport = time->wire->transport;
    bool alone = assignment->order.alone, saves = checkpoints->keeper.options.folder;
    if (assignment->requests.stop || (alone && saves && transport->interrupted(transport)))
        return checkpoints->save_flag | checkpoints->stop_flag;
    if (assignment->survival.spare.ends_run)
        return checkpoints->save_flag;
    if (alone && (assignment->requests.pause || time->rests))
        return assignment->requests.pause ? checkpoints->save_flag : 0;
    double seconds = 1e-9 * (double)(time->now - checkpoints->saved_at);
    /* A batch that pauses where it began would do so for ever, even one that is out of memory. */
    bool has_advanced = time->gvt.time > assignment->order.cut.gvt;
    bool asked = alone ? wire_is_first(time->wire) && checkpoints->keeper.options.seconds > 0
                       : assignment->requests.pause && has_advanced;
    double least = alone ? MAX(checkpoints->keeper.options.seconds, checkpoints->cost)
                         : RUNS_PER_RESTART * checkpoints->cost;
    return asked && seconds >= least ? checkpoints->save_flag : 0;
}

__attribute__((noinline)) static void add_flags(struct checkpoints *checkpoints, struct round *mine)
{
    const struct engine *engine = checkpoints->feature.engine;
    const struct requests *requests = &engine->assignment->requests;
    keeper_contribute(&checkpoints->keeper, mine);
    mine->flags |= engine->assignment->survival.spare.is_wanted ? checkpoints->spare_flag : 0;
    mine->flags |= requests->abandon ? checkpoints->abandon_flag : 0;
    mine->flags |= requests->lacks_memory ? checkpoints->memory_flag : 0;
    if (engine->time->phase == PHASE_RUN)
        mine->flags |= flags_of_run(checkpoints);
}

static void contribute(void *state, struct round *mine)
{
    if (!is_dormant(state))
        add_flags(state, mine);
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    (void)ranks;
    figures_set(statistics, "checkpoints", ((struct checkpoints *)state)->keeper.written);
}

static void destroy(void *state)
{
    keeper_destroy(&((struct checkpoints *)state)->keeper);
}

static void close_study(void *state)
{
    keeper_close(&((struct checkpoints *)state)->keeper);
}

static void check_options(void *state, const struct sync_mode *mode)
{
    (void)mode;
    keeper_check_options(&((struct checkpoints *)state)->keeper, state);
}

static void prepare(void *state, struct model *model)
{
    keeper_prepare(&((struct checkpoints *)state)->keeper, model);
}

static ramify_time optional_ticks(ramify_setup *setup, double units, const char *option)
{
    return units > 0 ? model_setup_ticks(setup, units, option) : TIME_NEVER;
}

/* A checkpoint describes the model of the first seed, so the others need no look. */
static void extend(void *state, struct model *model)
{
    struct checkpoints *checkpoints = state;
    const struct checkpoint_options *options = &checkpoints->keeper.options;
    if (checkpoints->feature.engine->assignment->order.serial != FIRST_RUN)
        return;
    if (checkpoints->keeper.resumes)
        restore_model(model, checkpoints->keeper.resume.manifest);
    checkpoints->period = optional_ticks(model->setup, options->every, "--checkpoint-every");
    checkpoints->stop_at = optional_ticks(model->setup, options->stop_at, "--stop-at");
}

static bool attach(void *state)
{
    struct checkpoints *checkpoints = state;
    const struct checkpoint_options *options = &checkpoints->keeper.options;
    struct engine *engine = checkpoints->cutting.engine = checkpoints->feature.engine;
    const struct order *order = &engine->assignment->order;
    struct rounds *rounds = &engine->time->rounds;
    bool first = order->serial == FIRST_RUN;
    bool resumes = checkpoints->keeper.resumes;
    bool cuts_at_will = options->folder || engine->assignment->control.folder ||
                        engine->assignment->survival.comeback;
    checkpoints->only_yields = order->alone && !options->folder &&
                               !engine->assignment->survival.comeback && !resumes &&
                               !engine->model->sets.owner;
    if (checkpoints->only_yields && !cuts_at_will)
        return false;
    checkpoints->feature.supplies_lps = first ? resumes : order->cut.id != 0;
    checkpoints->feature.postpones_end = keeps_end(checkpoints);
    checkpoints->began_at = first ? 0 : engine->time->now;
    checkpoints->spare_flag = round_add_flag(rounds);
    checkpoints->save_flag = round_add_flag(rounds);
    checkpoints->stop_flag = round_add_flag(rounds);
    checkpoints->abandon_flag = round_add_flag(rounds);
    checkpoints->memory_flag = round_add_flag(rounds);
    if (cuts_at_will && mode_copies(engine->time->mode) > 1)
        engine_limit_lead(engine, ALIGNING_NANOSECONDS);
    keeper_attach(&checkpoints->keeper);
    return true;
}

const struct feature_type checkpoint_feature = {sizeof(struct checkpoints),
                                                offsetof(struct checkpoints, cutting),
                                                checkpoint_option_table,
                                                .needs_no_lps = true,
                                                .check_options = check_options,
                                                .prepare = prepare,
                                                .extend = extend,
                                                .attach = attach,
                                                .contribute = contribute,
                                                .conclude = conclude,
                                                .report = report,
                                                .destroy = destroy,
                                                .close = close_study};
