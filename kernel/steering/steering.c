/* The run's first rank reads the study's directions, and tells all ranks what to do in a round's
 * note. To pause, they halt, wait until all that has run is accounted for, and take a census. A run
 * that is the whole study then rests as it is. Any other yields: it ends at a cut, so that its team
 * can bring the other batches as far.
 *
 * Invariant: a run neither ends nor reaches a checkpoint's time while it is halted or stands at the
 * time of --pause-at. Why: those rounds are marked as unfinished. The exception is a run whose last
 * scenario ends just at that time: a cut can then turn out to be its last, and it has to finish. */
#include "kernel/steering/steering.h"

#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/engine/rollback.h"
#include "kernel/output/figures.h"
#include "kernel/steering/census.h"

/* The bits of the note. */
enum { CONTINUE = 1, HALT = 2, CENSUS = 4, REST = 8, YIELD = 16 };

enum {
    /* After a halt: for messages to arrive, for the questions that they commit, and for what
     * follows from those. */
    SETTLING_EPOCHS = EPOCHS_TO_ARRIVE + 3,
    /* Censuses may take so much longer than their share, so that a young study gets some too. */
    CENSUS_CREDIT_NANOSECONDS = 2000000
};

/* Seconds. A command should seem to be taken at once, and each look is a request to a file server.
 */
static const double DEFAULT_PERIOD = 0.1;

static const char REASON[] = "a pause";

struct steering {
    struct feature feature;
    struct steering_options {
        const char *folder;
        double period;   /* seconds; 0 if not given */
        double pause_at; /* units */
        bool pauses;
    } options;
    /* By the wall clock, for the censuses that this rank has led. */
    uint64_t first_census, next_census, census_nanoseconds;

    struct census census; /* this and all below belong to one run */
    int note;
    uint64_t told;         /* the bits in the round that has just ended */
    ramify_time barrier;   /* the time of --pause-at, until `continue` */
    bool leads, is_halted; /* the former on the first rank */
    uint64_t halted_in;    /* the epoch */
    /* On the first rank: a census is under way; one has been taken since the halt; and one since
     * the batch was to be split. */
    bool takes_census, has_halt_census, has_split_census;
};

static struct control *control_of(const struct steering *steering)
{
    return &steering->feature.engine->assignment->control;
}

static bool is_at_barrier(const struct steering *steering)
{
    const struct timekeeper *time = steering->feature.engine->time;
    return steering->barrier != TIME_NEVER && time->phase == PHASE_RUN &&
           time->limit == steering->barrier && time->gvt.time >= steering->barrier;
}

/* A batch that is about to be split gets a census, since one half may then wait for long. */
static bool census_is_due(struct steering *steering)
{
    const struct engine *engine = steering->feature.engine;
    uint64_t now = engine->time->now;
    bool splits =
        split_is_wanted(&engine->assignment->verdict.split) && !steering->has_split_census;
    if (!splits && now < steering->next_census)
        return false;
    steering->first_census = steering->first_census ? steering->first_census : now;
    steering->has_split_census |= splits;
    return steering->census_nanoseconds <=
           (now - steering->first_census) / CONTROL_COST_RATIO + CENSUS_CREDIT_NANOSECONDS;
}

static uint64_t decide(struct steering *steering)
{
    const struct engine *engine = steering->feature.engine;
    struct directions directions = control_of(steering)->directions;
    bool continues = directions.has_continued && steering->barrier != TIME_NEVER;
    bool halts = !engine->assignment->is_ending && (directions.pauses || directions.gathers ||
                                                    (is_at_barrier(steering) && !continues));
    uint64_t bits = (continues ? CONTINUE : 0) | (halts ? HALT : 0);
    steering->has_halt_census &= halts && !engine->assignment->is_cutting;
    if (engine->time->phase != PHASE_RUN || steering->takes_census)
        return bits;
    if (!halts)
        return bits | (census_is_due(steering) ? CENSUS : 0);
    if (!steering->is_halted || engine->assignment->is_cutting ||
        engine->time->rounds.epoch < steering->halted_in + SETTLING_EPOCHS)
        return bits;
    if (steering->has_halt_census)
        return bits | (directions.gathers || !engine->assignment->order.alone ? YIELD : REST);
    steering->has_halt_census = round_is_quiet(&engine->time->rounds.last);
    return bits | (steering->has_halt_census ? CENSUS : 0);
}

__attribute__((noinline)) static void add_to_round(struct steering *steering, struct round *mine)
{
    struct engine *engine = steering->feature.engine;
    struct timekeeper *time = engine->time;
    if ((steering->is_halted || (steering->barrier == time->limit && time->limit != TIME_NEVER)) &&
        time->phase == PHASE_RUN && !engine->assignment->is_cutting &&
        !engine->assignment->is_ending)
        mine->flags |= ROUND_UNFINISHED;
    uint64_t bits = wire_is_first(engine->wire) ? decide(steering) : 0;
    if (!bits)
        return;
    buffer_put_word(round_begin_note(&time->rounds, steering->note), bits);
    round_end_note(&time->rounds);
}

/* Some models have a round every few events, and most rounds have nothing to do with steering. */
static void contribute(void *state, struct round *mine)
{
    const struct steering *steering = state;
    const struct engine *engine = steering->feature.engine;
    const struct assignment *assignment = engine->assignment;
    if (steering->barrier != TIME_NEVER || steering->is_halted ||
        (steering->leads &&
         (engine->time->now >= steering->next_census || assignment->control.directions.pauses ||
          assignment->control.directions.gathers || split_is_wanted(&assignment->verdict.split))))
        add_to_round(state, mine);
}

static void read_note(void *owner, int from, struct reader *note)
{
    (void)from;
    ((struct steering *)owner)->told = reader_word(note);
}

static void set_barrier(struct steering *steering, ramify_time barrier)
{
    steering->barrier = barrier;
    time_hold(steering->feature.engine->time, REASON, barrier);
}

static void advance_census(struct steering *steering, bool begins)
{
    struct timekeeper *time = steering->feature.engine->time;
    uint64_t before = time_read_clock(time);
    if (begins) {
        census_begin(&steering->census);
        steering->takes_census = wire_is_first(time->wire);
    }
    if (steering->takes_census && census_is_complete(&steering->census)) {
        census_finish(&steering->census);
        steering->takes_census = false;
    }
    uint64_t now = time_read_clock(time);
    double period = 1e9 * LOOKS_PER_STATUS * control_of(steering)->period;
    steering->next_census = now + (uint64_t)MIN(period, (double)INT64_MAX);
    steering->census_nanoseconds += steering->is_halted ? 0 : now - before;
}

/* A cut freezes the run too, and thaws it when it must, so it has the say while it lasts. */
__attribute__((noinline)) static void follow(struct steering *steering)
{
    uint64_t told = steering->told;
    steering->told = 0;
    struct engine *engine = steering->feature.engine;
    struct timekeeper *time = engine->time;
    bool is_cutting = engine->assignment->is_cutting;
    if (told & CONTINUE) {
        control_note_continued(control_of(steering));
        set_barrier(steering, TIME_NEVER);
    }
    /* Nothing that has run can be undone any more, and the census should show it all. */
    if (is_at_barrier(steering))
        fossils_collect(engine, VTIME_NEVER);
    if (!steering->is_halted || time->phase != PHASE_RUN)
        steering->halted_in = time->rounds.epoch;
    steering->has_halt_census &= steering->is_halted;
    steering->is_halted = told & HALT;
    if (!is_cutting && (steering->is_halted || time->frozen == REASON))
        time_freeze(time, steering->is_halted ? REASON : NULL);
    time_rest(time, told & REST && !is_cutting);
    if (told & CENSUS || steering->takes_census)
        advance_census(steering, told & CENSUS);
    if (told & YIELD)
        assignment_yield(engine->assignment);
}

/* A resumed run has been there already, so a batch script can pass the same options again. A
 * loss does not make it skip the pause, unless `continue` has come. */
static void forget_passed_pause(struct steering *steering)
{
    const struct engine *engine = steering->feature.engine;
    const struct comeback *comeback = engine->assignment->survival.comeback;
    bool has_lost = comeback && comeback->past.recoveries;
    ramify_time start = has_lost ? comeback->past.origin : engine->time->gvt.time;
    bool is_past =
        (has_lost ? start > 0 : engine->time->resumed) && start >= control_of(steering)->pause_at;
    if (engine->assignment->order.serial == FIRST_RUN &&
        (is_past || control_of(steering)->directions.has_continued)) {
        control_skip_pause(control_of(steering));
        set_barrier(steering, TIME_NEVER);
    }
}

static void conclude(void *state, const struct round *all)
{
    (void)all;
    struct steering *steering = state;
    if (steering->feature.engine->time->phase == PHASE_START)
        forget_passed_pause(steering);
    if (steering->told || steering->is_halted || steering->takes_census)
        follow(steering);
}

static void check_options(void *state, const struct sync_mode *mode)
{
    (void)mode;
    const struct steering *steering = state;
    if (!steering->options.folder && (steering->options.pauses || steering->options.period > 0))
        option_refuse(steering->feature.options,
                      "--%s has nowhere to take commands from; add --control DIR",
                      steering->options.pauses ? "pause-at" : "control-every");
}

/* Whoever can write in the folder can steer the run. */
static void prepare(void *state, struct model *model)
{
    const struct steering *steering = state;
    const char *folder = steering->options.folder;
    struct engine *engine = steering->feature.engine;
    if (!folder || !wire_is_first(engine->wire))
        return;
    struct stat status;
    bool existed = stat(folder, &status) == 0;
    if (existed && S_ISDIR(status.st_mode) && !file_is_private(&status))
        ramify_refuse(model->setup,
                      "--control: another user owns %s or may write in it, and so could steer the "
                      "run; name a new folder, or one of your own after `chmod go-w`",
                      folder);
    claim_folder(&engine->output->claims, CLAIM_CONTROL, folder);
    if (stat(folder, &status) != 0 ||
        (!existed && chmod(folder, status.st_mode & ~(mode_t)(S_IFMT | S_IWGRP | S_IWOTH)) != 0) ||
        stat(folder, &status) != 0 || !file_is_private(&status))
        ramify_refuse(model->setup,
                      "--control: the file system does not let %s be yours alone; name a folder "
                      "elsewhere",
                      folder);
    unlink(setup_format(model->setup, "%s/" STATUS_FILE, folder));
}

static void extend(void *state, struct model *model)
{
    struct steering *steering = state;
    const struct steering_options *options = &steering->options;
    if (!options->folder || steering->feature.engine->assignment->order.serial != FIRST_RUN)
        return;
    ramify_time pause_at = TIME_NEVER;
    if (options->pauses &&
        (pause_at = model_setup_ticks(model->setup, options->pause_at, "--pause-at")) >= model->end)
        ramify_refuse(model->setup,
                      "--pause-at is %g, but the run ends at %s; give an earlier time or a later "
                      "--end",
                      options->pause_at, model_time_text(model, model->end).text);
    control_configure(control_of(steering), options->folder,
                      options->period > 0 ? options->period : DEFAULT_PERIOD, pause_at);
}

static bool attach(void *state)
{
    struct steering *steering = state;
    struct engine *engine = steering->feature.engine;
    const struct order *order = &engine->assignment->order;
    if (!steering->options.folder || (order->task != TASK_BATCH && order->task != TASK_OPEN))
        return false;
    steering->note = round_add_note(&engine->time->rounds, read_note, steering);
    steering->leads = wire_is_first(engine->wire);
    census_attach(&steering->census, &steering->feature);
    /* Another seed's set-up may have set an earlier end. */
    ramify_time pause_at = control_of(steering)->pause_at;
    set_barrier(steering, pause_at < engine->model->end ? pause_at : TIME_NEVER);
    return true;
}

static void amend(void *state, struct model *model, const char *argument)
{
    (void)model;
    const struct steering *steering = state;
    control_add_replay(control_of(steering), steering->feature.options->setup, argument);
}

static void add_replay(void *state, json_t *object)
{
    const struct setup_lines *replay = &control_of(state)->replay;
    json_object_set_new(object, "replay",
                        json_texts((const char *const *)replay->items, (int)replay->count));
}

static void report(void *state, const json_t *ranks, json_t *statistics)
{
    (void)ranks;
    add_replay(state, statistics);
}

static void restore_options(void *state, const json_t *manifest)
{
    const json_t *replay = json_object_get(manifest, "replay");
    for (size_t i = 0; i < json_array_size(replay); i++)
        amend(state, NULL, json_text_of(json_array_get(replay, i)));
}

static void destroy(void *state)
{
    census_release(&((struct steering *)state)->census);
}

static void read_pause(struct options *options, const char *name, const char *text, void *field)
{
    struct steering_options *steering = field;
    option_not_negative(options, name, text, &steering->pause_at);
    steering->pauses = true;
}

#define AT(field) offsetof(struct steering_options, field)

static const struct option_row option_table[] = {
    {SECTION_RUN, "control", "DIR", option_text, AT(folder), OPTION_NOT_IN_RERUN,
     "Take commands from `ramify-control DIR`, and keep DIR/" STATUS_FILE " current"},
    {SECTION_RUN, "pause-at", "T", read_pause, 0, OPTION_NOT_IN_RERUN,
     "Wait at this model time for the command `continue`"},
    {SECTION_RUN, "control-every", "S", option_positive, AT(period), OPTION_NOT_IN_RERUN,
     "Look for commands every S seconds, and renew the status ten times less often (default: 0.1)"},
    {0}};

const struct feature_type steering_feature = {sizeof(struct steering),
                                              offsetof(struct steering, census),
                                              option_table,
                                              .needs_no_lps = true,
                                              .check_options = check_options,
                                              .prepare = prepare,
                                              .extend = extend,
                                              .attach = attach,
                                              .contribute = contribute,
                                              .conclude = conclude,
                                              .report = report,
                                              .save_options = add_replay,
                                              .restore_options = restore_options,
                                              .amend = amend,
                                              .destroy = destroy};
