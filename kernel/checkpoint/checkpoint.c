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

#include "kernel/checkpoint/restore.h"
#include "kernel/checkpoint/resume.h"
#include "kernel/checkpoint/saving.h"
#include "kernel/engine/rollback.h"
#include "kernel/options/parse.h"
#include "kernel/output/figures.h"

/* The most that replicas may need to reach a common time. Launchers allow about a second between
 * SIGTERM and SIGKILL. */
enum { ALIGNING_NANOSECONDS = 100000000 };

static const char REASON[] = "a checkpoint";

struct checkpoints {
    struct feature feature;
    struct checkpoint_options options;
    enum { RUNNING, FREEZING, UNDOING, ALIGNING, WRITING, PUBLISHING } stage;
    bool stops; /* after this checkpoint */
    bool end_is_saved;
    bool folder_is_checked;
    uint16_t save_flag, stop_flag, failed_flag;
    ramify_time period, stop_at; /* TIME_NEVER if not given */
    ramify_time next;            /* the time of the next one that is due by model time */
    uint64_t began_at, saved_at;
    double cost; /* seconds that the last timed one took; the run gets at least as long */
    uint64_t written;
    struct saving saving;
    struct resume resume;
};

static void write_part(struct checkpoints *checkpoints, const struct round *all)
{
    checkpoints->stage = WRITING;
    time_freeze(checkpoints->feature.engine->time, REASON);
    saving_write_part(&checkpoints->saving, all);
}

/* The first multiple of the period after `past`, so a period with no events costs nothing. */
static void schedule(struct checkpoints *checkpoints, ramify_time past)
{
    struct timekeeper *time = checkpoints->feature.engine->time;
    ramify_time period = checkpoints->period;
    ramify_time next = period == TIME_NEVER ? period : time_add(past - past % period, period);
    checkpoints->next = MIN(next, checkpoints->stop_at);
    time_hold(time, REASON, checkpoints->next);
    checkpoints->saved_at = time_read_clock(time);
}

static void go_on(struct checkpoints *checkpoints, const struct round *all)
{
    struct timekeeper *time = checkpoints->feature.engine->time;
    checkpoints->stage = RUNNING;
    bool failed = all->flags & checkpoints->failed_flag;
    checkpoints->written += !failed;
    if (failed)
        saving_tidy(&checkpoints->saving);
    else if (checkpoints->end_is_saved)
        output_allow_interruption(checkpoints->feature.engine->output, time->wire->transport);
    time_freeze(time, NULL);
    time_request_round(time);
    schedule(checkpoints, MAX(all->floor.time, all->reached - 1));
    if (checkpoints->began_at)
        checkpoints->cost = 1e-9 * (double)(checkpoints->saved_at - checkpoints->began_at);
    checkpoints->began_at = 0;
    checkpoints->feature.stops_run = checkpoints->stops;
}

/* No event is left before the limit: a checkpoint's time, the end, or the end of every scenario. */
static void reach_limit(struct checkpoints *checkpoints, const struct round *all)
{
    const struct engine *engine = checkpoints->feature.engine;
    const struct endings *endings = &engine->output->endings;
    ramify_time limit = engine->time->limit;
    bool at_end = limit == engine->model->end || limit == endings->all_over;
    /* A run that has only failed has no results, and the checkpoints before are of more use. */
    bool all_failed = endings_at(endings, limit).failed == SET_ALL;
    if (all_failed || (at_end && checkpoints->end_is_saved)) {
        checkpoints->stage = RUNNING;
        checkpoints->feature.postpones_end = false;
        return;
    }
    checkpoints->stops = !at_end && (checkpoints->stops || limit == checkpoints->stop_at);
    checkpoints->end_is_saved = checkpoints->saving.is_last = at_end;
    write_part(checkpoints, all);
}

/* Afterwards the rank has reached only what it kept, and what the last checkpoint had reached. */
static void undo_speculation(struct checkpoints *checkpoints)
{
    struct engine *engine = checkpoints->feature.engine;
    rollback_retreat(engine);
    time_lower_reached(
        engine->time,
        time_add(MAX(time_retreat_bound(engine->time).time, engine->last_safe.time), 1));
    time_note_event(engine->time, checkpoints->saving.cut.reached - 1);
    checkpoints->stage = UNDOING;
}

static void advance(struct checkpoints *checkpoints, const struct round *all)
{
    struct timekeeper *time = checkpoints->feature.engine->time;
    bool running = checkpoints->stage == RUNNING || checkpoints->stage == ALIGNING;
    checkpoints->stops |= all->flags & checkpoints->stop_flag && !checkpoints->end_is_saved;
    if (running && round_is_final(all)) {
        reach_limit(checkpoints, all);
    } else if (checkpoints->stage == RUNNING && all->flags & checkpoints->save_flag &&
               !checkpoints->end_is_saved) {
        checkpoints->stage = FREEZING;
        checkpoints->began_at = time->now;
        time_freeze(time, REASON);
    } else if (checkpoints->stage == FREEZING && round_is_quiet(all)) {
        undo_speculation(checkpoints);
    } else if (checkpoints->stage == UNDOING && round_is_quiet(all) &&
               mode_copies(time->mode) > 1) {
        checkpoints->stage = ALIGNING;
        time_freeze(time, NULL);
        time_hold(time, REASON, MIN(checkpoints->next, all->reached));
    } else if (checkpoints->stage == UNDOING && round_is_quiet(all)) {
        write_part(checkpoints, all);
    } else if (checkpoints->stage == WRITING) {
        checkpoints->stage = PUBLISHING;
        if (wire_is_first(time->wire) && !(all->flags & checkpoints->failed_flag))
            saving_publish(&checkpoints->saving);
    } else if (checkpoints->stage == PUBLISHING) {
        go_on(checkpoints, all);
    }
}

static void conclude(void *state, const struct round *all)
{
    struct checkpoints *checkpoints = state;
    const struct timekeeper *time = checkpoints->feature.engine->time;
    ramify_time past = 0;
    if (time->phase == PHASE_START && checkpoints->options.resume) {
        resume_conclude(&checkpoints->resume, all);
        checkpoints->saving.cut.reached = time->reached;
        checkpoints->saving.previous =
            checkpoints->saving.previous ? checkpoints->resume.loaded : 0;
        past = MAX(time->committed.time, time->reached - 1);
        /* The run has been there already, so a batch script can pass the same options again. */
        if (checkpoints->stop_at <= past)
            checkpoints->stop_at = TIME_NEVER;
    }
    if (!checkpoints->options.folder)
        return;
    if (time->phase != PHASE_START) {
        advance(checkpoints, all);
        return;
    }
    schedule(checkpoints, past);
    if (!checkpoints->folder_is_checked)
        saving_check_folder(&checkpoints->saving);
    else if (round_is_final(all))
        saving_tidy(&checkpoints->saving);
    checkpoints->folder_is_checked = true;
}

static void contribute(void *state, struct round *mine)
{
    struct checkpoints *checkpoints = state;
    const struct timekeeper *time = checkpoints->feature.engine->time;
    if (time->phase == PHASE_SETUP && checkpoints->options.resume)
        resume_contribute(&checkpoints->resume);
    if (time->phase != PHASE_RUN || !checkpoints->options.folder)
        return;
    double seconds = 1e-9 * (double)(time->now - checkpoints->saved_at);
    if (time->wire->console->late_error)
        mine->flags |= checkpoints->failed_flag;
    if (time->wire->transport->interrupted(time->wire->transport))
        mine->flags |= checkpoints->save_flag | checkpoints->stop_flag;
    if (wire_is_first(time->wire) && checkpoints->options.seconds > 0 &&
        seconds >= MAX(checkpoints->options.seconds, checkpoints->cost))
        mine->flags |= checkpoints->save_flag;
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    (void)ranks;
    figures_set(statistics, "checkpoints", ((struct checkpoints *)state)->written);
}

static void destroy(void *state)
{
    struct checkpoints *checkpoints = state;
    if (checkpoints->stage >= WRITING)
        saving_tidy(&checkpoints->saving);
    json_decref(checkpoints->saving.description);
    resume_release(&checkpoints->resume);
}

static void check_options(void *state, const struct sync_mode *mode)
{
    (void)mode;
    struct checkpoints *checkpoints = state;
    struct checkpoint_options *options = &checkpoints->options;
    const char *trigger = options->every > 0     ? "checkpoint-every"
                          : options->seconds > 0 ? "checkpoint-seconds"
                          : options->stop_at > 0 ? "stop-at"
                                                 : NULL;
    if (trigger && !options->folder && !(options->folder = options->resume))
        option_refuse(checkpoints->feature.options,
                      "--%s has nowhere to save; add --checkpoint DIR", trigger);
    if (options->resume)
        options_expect_restore(checkpoints->feature.options);
    checkpoints->feature.supplies_lps = options->resume;
    checkpoints->feature.postpones_end = options->folder;
    checkpoints->feature.saves_in = options->folder;
}

static void prepare(void *state, struct model *model)
{
    struct checkpoints *checkpoints = state;
    struct engine *engine = checkpoints->feature.engine;
    if (checkpoints->options.folder && wire_is_first(engine->wire))
        claim_folder(&engine->output->claims, CLAIM_CHECKPOINT, checkpoints->options.folder);
    if (checkpoints->options.resume)
        resume_prepare(&checkpoints->resume, &checkpoints->feature, checkpoints->options.resume,
                       model);
}

static void extend(void *state, struct model *model)
{
    struct checkpoints *checkpoints = state;
    if (checkpoints->options.resume)
        restore_model(model, checkpoints->resume.manifest);
}

static ramify_time optional_ticks(ramify_setup *setup, double units, const char *option)
{
    return units > 0 ? model_setup_ticks(setup, units, option) : TIME_NEVER;
}

static bool attach(void *state)
{
    struct checkpoints *checkpoints = state;
    const struct checkpoint_options *options = &checkpoints->options;
    struct engine *engine = checkpoints->feature.engine;
    if (!options->folder)
        return options->resume;
    checkpoints->period =
        optional_ticks(engine->model->setup, options->every, "--checkpoint-every");
    checkpoints->stop_at = optional_ticks(engine->model->setup, options->stop_at, "--stop-at");
    checkpoints->save_flag = round_add_flag(&engine->time->rounds);
    checkpoints->stop_flag = round_add_flag(&engine->time->rounds);
    checkpoints->failed_flag = round_add_flag(&engine->time->rounds);
    output_keep_records(engine->output);
    if (mode_copies(engine->time->mode) > 1)
        engine_limit_lead(engine, ALIGNING_NANOSECONDS);
    saving_prepare(&checkpoints->saving, &checkpoints->feature, options->folder, options->resume);
    return true;
}

#define AT(field) offsetof(struct checkpoint_options, field)
#define LEFT_OUT (OPTION_RESERVED | OPTION_NOT_IN_RERUN)

static const struct option_row option_table[] = {
    {SECTION_CHECKPOINTS, "checkpoint", "DIR", option_text, AT(folder), LEFT_OUT,
     "Where checkpoints go; SIGUSR1, SIGTERM or Ctrl-C then means save and stop"},
    {SECTION_CHECKPOINTS, "checkpoint-every", "T", option_positive, AT(every), LEFT_OUT,
     "Save every T units of model time"},
    {SECTION_CHECKPOINTS, "checkpoint-seconds", "S", option_positive, AT(seconds), LEFT_OUT,
     "Save every S seconds of wall time"},
    {SECTION_CHECKPOINTS, "stop-at", "T", option_positive, AT(stop_at), LEFT_OUT,
     "Save and stop at this model time"},
    {SECTION_CHECKPOINTS, "resume", "DIR", option_text, AT(resume), OPTION_RESERVED,
     "Go on from the newest whole checkpoint there"},
    {0}};

const struct feature_type checkpoint_feature = {
    sizeof(struct checkpoints), option_table,         .check_options = check_options,
    .prepare = prepare,         .extend = extend,     .attach = attach,
    .contribute = contribute,   .conclude = conclude, .report = report,
    .destroy = destroy};
