#include "tests/differential/trial.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "kernel/checkpoint/folder.h"
#include "tests/differential/cap.h"
#include "tests/differential/command.h"
#include "tests/differential/compare.h"
#include "tests/differential/holdings.h"
#include "tests/differential/launch.h"
#include "tests/differential/mishaps.h"
#include "tests/differential/model/model.h"
#include "tests/differential/steering.h"
#include "tests/network/crashes.h"
#include "tests/network/files.h"
#include "tests/network/must.h"

enum { MOST_EVENTS = 32768, LEAK_ATTEMPTS = 10 };

/* A leg mostly has its own folder of records, so that it cannot pass on what an earlier one wrote.
 */
static const char *const leg_names[MOST_LEGS] = {"first", "second", "third", "fourth"};

struct trial {
    const struct trial_settings *settings;
    struct blueprint blueprint;
    struct plan plan;
    struct cap caps[MOST_LEGS]; /* 0 for none */
    uint64_t steps[MOST_LEGS];  /* that each leg last took */
    ramify_model model;
    char *folder;
    char *earlier_out; /* what the legs before the last have printed */
    bool rewound, lost_printer;
    char *fault;    /* in what one of them has left */
    FILE *diary;    /* the model and the runs so far, for the report */
    bool witnessed; /* irreversible effects happened in this process */
    uint64_t witnesses[MOST_LPS];
    struct traffic longest; /* of the legs */
};

static void describe_model(const struct blueprint *blueprint, FILE *file)
{
    fprintf(file,
            "  model: %u LPs, %" PRId64 " ticks per unit, lookahead %s, %d decisions, "
            "%d dimensions, payloads to %zu%s%s%s%s%s%s%s\n",
            blueprint->lps, blueprint->ticks_per_unit,
            blueprint_decimal(blueprint, blueprint->lookahead).text, blueprint->decision_count,
            blueprint->space.dimensions, blueprint->largest_payload,
            blueprint->linked ? ", links" : "", blueprint->irreversible ? ", irreversible" : "",
            blueprint->stop.odds ? ", stops" : "", blueprint->failure.odds ? ", fails" : "",
            blueprint->drop.odds ? ", drops" : "", blueprint->longest_chain ? ", long chains" : "",
            blueprint->last_failure.odds ? ", fails in finish" : "");
    if (blueprint->event_cost || blueprint->save_cost) {
        fprintf(file, "  costs: %" PRIu64 " ns per event, %" PRIu64 " ns per save\n",
                blueprint->event_cost, blueprint->save_cost);
    }
}

static struct run perform(struct trial *trial, struct errand errand, const char *launcher)
{
    const struct leg *leg = errand.leg;
    char *options = command_build(&trial->blueprint, &errand, trial->folder);
    fprintf(trial->diary, "  %s, %d ranks, batches of %u%s: %s\n", errand.output, leg->ranks,
            leg->conditions.batch_limit, leg->pause == PAUSE_INTERRUPT ? ", interrupted" : "",
            options);
    for (int i = 0; i < MOST_MISHAPS && leg->conditions.mishaps[i].step; i++) {
        const struct mishap *mishap = &leg->conditions.mishaps[i];
        fprintf(trial->diary, "    rank %d %s at step %" PRIu64 "\n", mishap->rank % leg->ranks,
                mishap->stall ? "stalls" : "dies", mishap->step);
    }
    struct run run =
        launcher ? launch_run(launcher, leg->ranks, trial->blueprint.recipe, options, trial->folder)
                 : run_model(&trial->model, leg->ranks, leg->conditions, "%s", options);
    if (trial->settings->verbose) {
        printf("%s%s  exit status %d after %" PRIu64 " steps and %" PRIu64 " messages\n", run.out,
               run.err, run.status, run.traffic.steps - run.traffic.polls, run.traffic.messages);
    }
    free(options);
    return run;
}

static uint64_t sequential_need(struct trial *trial, struct question question)
{
    struct leg plain = plan_plain_leg(question);
    plain.entire = true;
    plain.conditions.batch_limit = 1; /* the kernel notes its peak between steps */
    struct run probe = perform(trial, (struct errand){.leg = &plain, .output = "probe"}, NULL);
    uint64_t need = (uint64_t)json_integer_value(run_value(&probe, "memory.peak_bytes"));
    run_release(&probe);
    return need;
}

static bool can_resume(const struct leg *leg, const struct run *run)
{
    if (leg->pause == PAUSE_REWIND) {
        return (run->status == STATUS_DONE || run->status == STATUS_FAILED ||
                run->status > STATUS_CRASHED) &&
               run_number(run, "checkpoints") > 0;
    }
    return leg->pause != PAUSE_NONE && run->status == STATUS_SAVED;
}

/* As if the run had died before it wrote its last checkpoint, the one at its end. */
static void lose_last_checkpoint(const struct trial *trial)
{
    char *saved = text_of("%s/saved", trial->folder);
    struct checkpoint_numbers numbers;
    MUST(checkpoints_list(saved, &numbers));
    if (numbers.count > 1) {
        char *last = checkpoint_path(saved, numbers.newest_first[0], false, NULL);
        folder_remove(last);
        free(last);
    }
    free(saved);
}

/* The caller frees its folder. */
static struct written written_by(const struct trial *trial, const struct errand *errand,
                                 const struct run *run)
{
    const struct leg *leg = errand->leg;
    return (struct written){
        leg->output == OUTPUT_NONE ? NULL : text_of("%s/%s", trial->folder, command_output(errand)),
        leg->layout,
        run_number(run, "recoveries") > 0 ? (int)run_number(run, "ranks") : leg->ranks,
        run->out,
        leg->resumes ? trial->earlier_out : "",
        trial->rewound,
        run->lost_first || (leg->resumes && trial->lost_printer)};
}

static void note_pause(struct trial *trial, const struct errand *errand, const struct run *run)
{
    const struct leg *leg = errand->leg;
    char *out = text_of("%s%s", trial->earlier_out, run->out);
    free(trial->earlier_out);
    trial->earlier_out = out;
    trial->lost_printer |= run->lost_first;
    trial->rewound |= leg->pause == PAUSE_REWIND;
    if (trial->fault || leg->pause == PAUSE_REWIND || trial->blueprint.variable_count ||
        leg->question.replications > 1) {
        return;
    }
    struct tree tree = reference_run(&trial->blueprint, leg->question);
    struct written written = written_by(trial, errand, run);
    trial->fault = compare_partial_tables(&written, &trial->blueprint, tree);
    free((void *)written.folder);
    reference_release(&tree);
}

/* Returns the leg that ended the run, which need not be the last one planned. */
static int run_legs(struct trial *trial, struct run *run, struct tally *tally)
{
    trial->model = random_model(&trial->blueprint); /* forgets what earlier runs did */
    free(trial->earlier_out);
    trial->earlier_out = text_of("%s", "");
    trial->rewound = trial->lost_printer = false;
    for (int i = 0;; i++) {
        const struct leg *leg = &trial->plan.legs[i];
        struct errand errand = {.leg = leg, .output = leg_names[i], .memory = trial->caps[i].bytes};
        *run = perform(trial, errand, trial->settings->launcher);
        trial->steps[i] = run->traffic.steps - run->traffic.polls;
        tally_add(tally, &trial->blueprint, &errand, run);
        if (run->traffic.nanoseconds > trial->longest.nanoseconds) {
            trial->longest = run->traffic;
        }
        if (!can_resume(leg, run)) {
            memcpy(trial->witnesses, random_model_witnesses(), sizeof trial->witnesses);
            return i;
        }
        note_pause(trial, &errand, run);
        run_release(run);
        if (leg->pause == PAUSE_REWIND && trial->blueprint.recipe.seed % 4) {
            lose_last_checkpoint(trial);
        }
    }
}

/* The legs are first run unbroken, to learn how long they are. Returns whether to run them again.
 */
static bool place_mishaps(struct trial *trial, const struct run *unbroken)
{
    bool placed = false;
    for (int i = 0; i < trial->plan.leg_count && unbroken->status >= 0; i++) {
        struct leg *leg = &trial->plan.legs[i];
        if (leg->silence > 0 && trial->steps[i] && !leg->conditions.mishaps->step) {
            mishaps_place(leg, trial->steps[i]);
            placed = true;
        }
    }
    return placed;
}

/* A tight cap widens until it is just enough, which is where it bites hardest. */
static int follow_plan(struct trial *trial, struct run *run, struct tally *tally)
{
    for (int i = 0; i < trial->plan.leg_count; i++) {
        const struct leg *leg = &trial->plan.legs[i];
        if (leg->headroom) {
            trial->caps[i] = cap_for(leg, sequential_need(trial, leg->question));
        }
    }
    for (;;) {
        int last = run_legs(trial, run, tally);
        if (!cap_widen(&trial->caps[last], run) && !place_mishaps(trial, run)) {
            return last;
        }
        run_release(run);
        folder_remove(trial->folder);
        MUST(mkdir(trial->folder, 0700) == 0);
    }
}

/* A failure has no lookahead, so an irreversible LP may rightly run past one elsewhere. */
static char *check_witnesses(const struct trial *trial, const struct leaf *leaf)
{
    for (ramify_id id = 0; trial->witnessed && leaf->finished &&
                           !trial->plan.legs->question.replications && id < trial->blueprint.lps;
         id++) {
        if (trial->witnesses[id] != leaf->witnesses[id]) {
            return text_of("irreversible LP %u did not run each event once and in order", id);
        }
    }
    return NULL;
}

static char *judge(const struct trial *trial, const struct errand *errand, const struct run *run,
                   struct tree expected, const struct run *sequential)
{
    struct written written = written_by(trial, errand, run);
    char *difference = compare_with_reference(run, &written, &trial->blueprint, expected);
    difference = difference ? difference : compare_digests(run, sequential);
    if (!difference && trial->blueprint.trace.is_on) {
        difference = compare_trace(trial->folder, errand->output, &trial->blueprint, expected);
    }
    char *verdict = difference ? text_of("%s run: %s", errand->output, difference) : NULL;
    free(difference);
    free((void *)written.folder);
    return verdict;
}

static char *check_one_leaf(struct trial *trial, const struct leg *plain, struct tree tree,
                            const struct run *sequential)
{
    struct leaf leaf = tree.leaves[mix(trial->blueprint.recipe.seed, 0) % tree.count];
    leaf.weight = 1; /* a choice that is the only one left is certain */
    struct tree one = {1, &leaf};
    struct errand errand = {.leg = plain, .output = "chosen", .scenario = one.leaves->name};
    struct run run = perform(trial, errand, NULL);
    char *verdict = judge(trial, &errand, &run, one, sequential);
    run_release(&run);
    return verdict;
}

static char *examine(struct trial *trial, struct tally *tally)
{
    struct run run;
    int last = follow_plan(trial, &run, tally);
    struct leg plain = plan_plain_leg(trial->plan.legs[last].question);
    struct tree tree = reference_run(&trial->blueprint, plain.question);
    struct errand errand = {.leg = &plain, .output = "sequential"};
    struct errand final = {.leg = &trial->plan.legs[last], .output = leg_names[last]};
    struct run sequential = perform(trial, errand, NULL);
    char *verdict = judge(trial, &errand, &sequential, tree, &sequential);
    verdict = verdict ? verdict : judge(trial, &final, &run, tree, &sequential);
    verdict = verdict || !trial->fault ? verdict : text_of("%s", trial->fault);
    verdict = verdict ? verdict : check_witnesses(trial, &tree.leaves[0]);
    if (!verdict && tree.count > 1) {
        verdict = check_one_leaf(trial, &plain, tree, &sequential);
    }
    run_release(&run);
    run_release(&sequential);
    reference_release(&tree);
    return verdict;
}

/* With next to no lookahead each event costs a round, so the step limit bounds a model's size. */
static void draw_model(struct blueprint *blueprint, struct recipe recipe, bool any_size)
{
    blueprint_draw(blueprint, recipe);
    if (any_size || !blueprint->lengthy || blueprint->lookahead > 1) {
        return;
    }
    struct tree tree = reference_run(blueprint, blueprint_question(blueprint));
    uint64_t events = 0;
    for (size_t i = 0; i < tree.count; i++) {
        events += tree.leaves[i].events;
    }
    reference_release(&tree);
    if (events > MOST_EVENTS) {
        recipe.features &= ~WITH(LENGTHY);
        blueprint_draw(blueprint, recipe);
    }
}

static char *try_case(struct recipe recipe, const struct trial_settings *settings,
                      struct tally *tally)
{
    char *diary = NULL;
    size_t size = 0;
    struct trial trial = {.settings = settings,
                          .folder = folder_create(),
                          .diary = settings->verbose ? stdout : open_memstream(&diary, &size),
                          .witnessed = !settings->launcher};
    MUST(trial.diary);
    draw_model(&trial.blueprint, recipe, settings->any_size);
    plan_draw(&trial.plan, &trial.blueprint, settings->most_ranks);
    trial.model = random_model(&trial.blueprint);
    describe_model(&trial.blueprint, trial.diary);
    if (trial.blueprint.crash.odds) {
        fputs("  it may crash\n", trial.diary);
        crashes_catch();
    }
    char *verdict = examine(&trial, tally);
    if (!verdict && !settings->launcher) {
        verdict = steering_examine(&(struct steered_trial){
            &trial.blueprint, &trial.plan, trial.folder, trial.diary, tally, trial.longest});
    }
    if (!settings->verbose) {
        MUST(fclose(trial.diary) == 0);
        folder_remove(trial.folder);
    }
    char *report =
        verdict ? text_of("seed %" PRIu64 ": %s\n%s", recipe.seed, verdict, diary ? diary : "")
                : NULL;
    free(verdict);
    free(diary);
    free(trial.folder);
    free(trial.earlier_out);
    free(trial.fault);
    return report;
}

/* A library may keep what it took on first use, so only growth that recurs is a leak. */
char *trial_run(struct recipe recipe, const struct trial_settings *settings, struct tally *tally)
{
    struct tally repeats = {0};
    const char *leak = NULL;
    for (int attempt = 0; attempt < LEAK_ATTEMPTS; attempt++) {
        struct holdings before = holdings_now();
        char *report = try_case(recipe, settings, attempt ? &repeats : tally);
        leak = holdings_growth(before);
        if (report || !leak || settings->verbose) {
            return report;
        }
    }
    return text_of("seed %" PRIu64 ": each run of it leaks %s (--verbose does not check this)\n",
                   recipe.seed, leak);
}
