#include "tests/differential/steering.h"

#include <dirent.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/hash.h"
#include "tests/differential/compare.h"
#include "tests/differential/model/model.h"
#include "tests/network/files.h"
#include "tests/network/must.h"
#include "tests/network/pilot.h"

enum {
    MOST_COMMANDS = 8,
    MOST_VARIATIONS = 3,
    STEPS_PER_GLANCE = 200,
    SPLITS_SPARED = 4 /* since the commands multiply the scenarios, and each split costs a run */
};

struct analyst {
    const struct steered_trial *trial;
    ramify_stream random;
    int commands_left, variations;
    uint64_t pace; /* the most steps between two commands */
    bool may_stop;
};

static const json_t *pick(struct analyst *analyst, const json_t *list)
{
    size_t count = json_array_size(list);
    return count ? json_array_get(list, ramify_below(&analyst->random, count)) : NULL;
}

static const char *text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* A scenario that the status lists, one of its answers, or an answer that may not be given yet. */
static char *draw_name(struct analyst *analyst, const json_t *status)
{
    const struct blueprint *blueprint = analyst->trial->blueprint;
    const json_t *scenario = pick(analyst, json_object_get(status, "scenarios"));
    const json_t *answer = pick(analyst, json_object_get(scenario, "path"));
    if (blueprint->variable_count && ramify_chance(&analyst->random, answer ? 0.25 : 0.9)) {
        const struct variable *variable =
            &blueprint->variables[between(&analyst->random, 0, blueprint->variable_count - 1)];
        return text_of("%s=%s", variable->name,
                       variable->labels[between(&analyst->random, 0, variable->count - 1)]);
    }
    if (answer && ramify_chance(&analyst->random, 0.6)) {
        return text_of("%s=%s", json_string_value(json_array_get(answer, 0)),
                       json_string_value(json_array_get(answer, 1)));
    }
    return text_of("%s", scenario ? text_at(scenario, "name") : "base");
}

/* Takes over the text. The time may well be too early. */
static char *add_time(struct analyst *analyst, char *text)
{
    const struct blueprint *blueprint = analyst->trial->blueprint;
    if (ramify_chance(&analyst->random, 0.7)) {
        return text;
    }
    char *timed =
        text_of("%s@%s", text,
                blueprint_decimal(blueprint, between(&analyst->random, 0, blueprint->end)).text);
    free(text);
    return timed;
}

static void send_change(struct analyst *analyst, struct pilot *pilot, const json_t *status)
{
    static const char *const values[] = {"1,2", "3,1", "2", "2,0.5,4"};
    char *name = draw_name(analyst, status);
    bool is_base = strcmp(name, "base") == 0;
    bool varies = analyst->variations < MOST_VARIATIONS &&
                  ramify_chance(&analyst->random, is_base ? 0.95 : 0.55);
    bool in_branch = !is_base && ramify_chance(&analyst->random, 0.6);
    char *argument = !varies ? text_of("%s", name)
                             : text_of("%s%s%s=%s", in_branch ? name : "", in_branch ? "/" : "",
                                       knob_parameters[ramify_below(&analyst->random, KNOBS)].name,
                                       values[ramify_below(&analyst->random, 4)]);
    analyst->variations += varies;
    argument = add_time(analyst, argument);
    pilot_send(pilot, varies ? "vary" : "drop", argument);
    free(argument);
    free(name);
}

static uint64_t take_turn(struct pilot *pilot, const json_t *status)
{
    struct analyst *analyst = pilot->owner;
    bool is_paused = status_says(status, "paused");
    int64_t luck = between(&analyst->random, 0, 99);
    if (!analyst->commands_left && !is_paused) {
        return STEPS_PER_GLANCE;
    }
    if (!analyst->commands_left || luck < 20) {
        pilot_send(pilot, is_paused ? "continue" : "pause", NULL);
    } else if (luck < 28) {
        pilot_send(pilot, "save", NULL);
    } else if (luck < 40 && analyst->may_stop) {
        pilot_send(pilot, "stop", NULL);
    } else {
        send_change(analyst, pilot, status);
    }
    analyst->commands_left -= analyst->commands_left > 0;
    return ramify_below(&analyst->random, analyst->pace);
}

static struct run perform(const struct steered_trial *trial, struct errand errand, const char *more)
{
    const struct leg *leg = errand.leg;
    ramify_model model = random_model(trial->blueprint);
    char *options = command_build(trial->blueprint, &errand, trial->folder);
    fprintf(trial->diary, "  %s, %d ranks: %s %s\n", errand.output, leg->ranks, options, more);
    struct run run = run_model(&model, leg->ranks, leg->conditions, "%s --quiet %s", options, more);
    free(options);
    return run;
}

static char *draw_options(struct analyst *analyst, const struct pilot *pilot, bool saves)
{
    const struct steered_trial *trial = analyst->trial;
    ramify_time pause = between(&analyst->random, 0, trial->blueprint->end - 1);
    bool pauses = ramify_chance(&analyst->random, 0.5);
    double period =
        1e-9 * (double)(1 + (trial->unsteered.nanoseconds >> between(&analyst->random, 4, 7)));
    return text_of(
        "--control=%s --control-every=%g%s%s%s%s%s", pilot->folder, period,
        pauses ? " --pause-at=" : "", pauses ? blueprint_decimal(trial->blueprint, pause).text : "",
        saves ? " --checkpoint=" : "", saves ? trial->folder : "", saves ? "/saved" : "");
}

/* Every leg has the whole question, and ends when it is told to stop or is interrupted. */
static struct run run_legs(struct analyst *analyst, struct pilot *pilot, struct question question)
{
    const struct steered_trial *trial = analyst->trial;
    bool saves = trial->plan->leg_count > 1 || ramify_chance(&analyst->random, 0.3);
    for (int i = 0;; i++) {
        struct leg leg = trial->plan->legs[i];
        leg.question = question;
        leg.pause = PAUSE_NONE;
        leg.split_every *= SPLITS_SPARED;
        leg.layout = trial->plan->legs->layout;
        leg.output = OUTPUT_OWN;
        pilot_board(pilot, &leg.conditions);
        analyst->may_stop = i + 1 < trial->plan->leg_count;
        analyst->commands_left = (int)between(&analyst->random, 1, MOST_COMMANDS);
        analyst->pace = 1 + (trial->unsteered.steps >> between(&analyst->random, 1, 5));
        pilot->wait = ramify_below(&analyst->random, analyst->pace);
        struct errand errand = {.leg = &leg, .output = "steered"};
        char *options = draw_options(analyst, pilot, saves);
        size_t before = json_array_size(pilot->answers);
        struct run run = perform(trial, errand, options);
        free(options);
        pilot_land(pilot);
        for (size_t j = before; j < json_array_size(pilot->answers); j++) {
            const json_t *answer = json_array_get(pilot->answers, j);
            fprintf(trial->diary, "    %s %s: %s\n", text_at(answer, "command"),
                    text_at(answer, "argument"), text_at(answer, "message"));
        }
        tally_add(trial->tally, trial->blueprint, &errand, &run);
        if (run.status != STATUS_SAVED || !analyst->may_stop) {
            return run;
        }
        run_release(&run);
    }
}

static uint64_t hash_lines(const char *text, bool is_ordered)
{
    uint64_t hash = 0;
    for (const char *line = strchr(text, '\n'); line && line[1]; line = strchr(line + 1, '\n')) {
        hash += hash_bytes(line + 1, strcspn(line + 1, "\n"), is_ordered ? hash : 0);
    }
    return hash;
}

/* Of the rows in a folder's files. Parts have them in no fixed order. */
static uint64_t hash_rows(const char *parent, const char *name, bool is_ordered)
{
    char *path = text_of("%s/%s", parent, name);
    DIR *listing = opendir(path);
    uint64_t hash = 0;
    if (listing) {
        for (const struct dirent *entry; (entry = readdir(listing));) {
            hash += *entry->d_name == '.' ? 0 : hash_rows(path, entry->d_name, is_ordered);
        }
        closedir(listing);
    } else {
        char *text = file_read(parent, name);
        hash = text ? hash_lines(text, is_ordered) : 0;
        free(text);
    }
    free(path);
    return hash;
}

static char *compare_files(const struct steered_trial *trial)
{
    bool is_ordered = trial->plan->legs->layout != LAYOUT_PARTS;
    if (hash_rows(trial->folder, "steered", is_ordered) !=
        hash_rows(trial->folder, "replayed", is_ordered)) {
        return text_of("the records are not as in the replay");
    }
    if (hash_rows(trial->folder, "steered.trace", true) !=
        hash_rows(trial->folder, "replayed.trace", true)) {
        return text_of("the trace is not as in the replay");
    }
    return NULL;
}

static char *compare_scenarios(const json_t *steered, const json_t *replayed)
{
    for (size_t i = 0; i < json_array_size(steered) || i < json_array_size(replayed); i++) {
        const json_t *one = json_array_get(steered, i), *other = json_array_get(replayed, i);
        if (!json_equal(one, other)) {
            char *texts[] = {json_dumps(one, 0), json_dumps(other, 0)};
            char *difference =
                text_of("a scenario is %.600s, but in the replay %.600s",
                        texts[0] ? texts[0] : "missing", texts[1] ? texts[1] : "missing");
            free(texts[0]);
            free(texts[1]);
            return difference;
        }
    }
    return NULL;
}

static char *compare_with_replay(const struct steered_trial *trial, const struct leg *plain,
                                 const struct run *run)
{
    char *arguments = text_of("%s", "");
    for (size_t i = 0; i < json_array_size(run_value(run, "replay")); i++) {
        char *more = text_of("%s %s", arguments,
                             json_string_value(json_array_get(run_value(run, "replay"), i)));
        free(arguments);
        arguments = more;
    }
    struct run replay =
        perform(trial, (struct errand){.leg = plain, .output = "replayed"}, arguments);
    char *difference =
        run->status != replay.status || !run_value(run, "replay")
            ? text_of("the exit status is %d (%.600s), and in the replay %d (%.300s)", run->status,
                      run->err, replay.status, replay.err)
            : compare_scenarios(run_value(run, "scenarios"), run_value(&replay, "scenarios"));
    difference = difference ? difference : compare_files(trial);
    /* A streamed log line bears the name that was expected when it was printed. */
    bool has_same_names = !strstr(arguments, "--vary") &&
                          (!trial->blueprint->variable_count || run_value(run, "scenarios.1"));
    if (!difference && trial->plan->leg_count == 1 && has_same_names && !run->lost_first &&
        strcmp(run->out, replay.out) != 0) {
        difference = text_of("the log lines are not as in the replay");
    }
    run_release(&replay);
    free(arguments);
    return difference;
}

static char *compare_with_plain_run(struct analyst *analyst, const struct leg *plain,
                                    const struct run *run)
{
    const json_t *scenario = pick(analyst, run_value(run, "scenarios"));
    if (!*text_at(scenario, "digest")) {
        return NULL;
    }
    struct errand errand = {.leg = plain, .output = "alone", .scenario = text_at(scenario, "name")};
    struct run alone = perform(analyst->trial, errand, "");
    char *difference = json_array_size(run_value(&alone, "scenarios")) == 1
                           ? compare_digests(&alone, run)
                           : text_of("--choose does not give one scenario: %.300s", alone.err);
    run_release(&alone);
    return difference;
}

static char *check_last_status(const struct pilot *pilot, const struct run *run)
{
    json_t *status = pilot_status(pilot);
    bool agrees = status_says(status, "ended") &&
                  json_equal(json_object_get(status, "replay"), run_value(run, "replay")) &&
                  json_array_size(json_object_get(status, "scenarios")) ==
                      json_array_size(run_value(run, "scenarios"));
    json_decref(status);
    return agrees ? NULL : text_of("the last status does not agree with the statistics");
}

char *steering_examine(const struct steered_trial *trial)
{
    struct analyst analyst = {trial, .variations = 0};
    if (!recipe_uses(trial->blueprint->recipe, FEATURE_STEER, 1, &analyst.random)) {
        return NULL;
    }
    char *saved = text_of("%s/saved", trial->folder),
         *folder = text_of("%s/control", trial->folder);
    if (access(saved, F_OK) == 0) {
        folder_remove(saved);
    }
    struct pilot pilot = {folder, take_turn, &analyst, .wait = 0};
    struct leg plain = plan_plain_leg(trial->plan->legs[trial->plan->leg_count - 1].question);
    plain.layout = trial->plan->legs->layout;
    struct run run = run_legs(&analyst, &pilot, plain.question);
    char *difference = compare_with_replay(trial, &plain, &run);
    difference = difference ? difference : compare_with_plain_run(&analyst, &plain, &run);
    difference = difference ? difference : check_last_status(&pilot, &run);
    if (!difference && pilot.sent) {
        difference = text_of("`%s` has got no answer", text_at(pilot.sent, "command"));
    }
    char *verdict = difference ? text_of("steered run: %s", difference) : NULL;
    free(difference);
    run_release(&run);
    pilot_release(&pilot);
    free(saved);
    free(folder);
    return verdict;
}
