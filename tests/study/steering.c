/* Commands to a run on the simulated network, at chosen moments. */
#include <sys/stat.h>

#include "tests/network/expect.h"
#include "tests/network/pilot.h"
#include "tests/network/toy.h"

static void count(ramify_lp *lp, void *state, const ramify_event *event)
{
    network_spend(20000);
    *(uint64_t *)state += (uint64_t)ramify_number(lp, TOY_KNOB);
    ramify_metric(lp, "events", 1);
    ramify_metric(lp, "knobs", ramify_number(lp, TOY_KNOB));
    ramify_observe(lp, "now", ramify_now(lp));
    toy_pass_on(lp, state, event);
}

static const struct toy counting = {
    .lps = 6, .lookahead = 1, .end = 100, .init = toy_wake_all, .event = count};

/* A command goes out once the status has the state, and so many finished scenarios. The state
 * "behind" stands for a time before one that the status has had. */
struct cue {
    const char *state, *command, *argument;
    size_t finished;
};

struct script {
    const struct cue *cues; /* it ends with one that has no state */
    json_t *statuses;       /* at each cue */
    double latest;
};

static size_t count_finished(const json_t *status)
{
    const json_t *scenarios = json_object_get(status, "scenarios");
    size_t finished = 0;
    for (size_t i = 0; i < json_array_size(scenarios); i++)
        finished += json_object_get(json_array_get(scenarios, i), "digest") != NULL;
    return finished;
}

static uint64_t follow_script(struct pilot *pilot, const json_t *status)
{
    struct script *script = pilot->owner;
    const struct cue *cue = &script->cues[json_array_size(script->statuses)];
    double time = json_number_value(json_object_get(status, "time"));
    script->latest = time > script->latest ? time : script->latest;
    if (!cue->state || count_finished(status) < cue->finished ||
        (strcmp(cue->state, "behind") == 0 ? time == script->latest
                                           : !status_says(status, cue->state)))
        return 20;
    json_array_append_new(script->statuses, json_deep_copy(status));
    pilot_send(pilot, cue->command, cue->argument);
    return 0;
}

/* The statistics get the answers, and the status before each command and at the end. */
static const struct run *steer(int status, struct toy toy, struct machine machine,
                               const char *options, const struct cue *cues)
{
    struct script script = {cues, json_array(), 0};
    struct pilot pilot = {scratch("control"), follow_script, &script, .wait = 0};
    pilot_board(&pilot, &machine.conditions);
    const struct run *run =
        expect_run(status, toy_model(toy), machine, "--control=%s --control-every=1e-4 %s",
                   pilot.folder, options);
    ck_assert(pilot_land(&pilot));
    ck_assert_ptr_null(cues[json_array_size(script.statuses)].state);
    json_array_append_new(script.statuses, pilot_status(&pilot));
    json_object_set_new(run->statistics, "statuses", script.statuses);
    json_object_set(run->statistics, "answers", pilot.answers);
    pilot_release(&pilot);
    return run;
}

static void expect_answer(const struct run *run, int number, bool accepted, const char *pattern)
{
    expect_text(run_text(run, format_text("answers.%d.message", number)), pattern);
    ck_assert(json_is_true(run_value(run, format_text("answers.%d.accepted", number))) == accepted);
}

static void expect_replay(const struct run *run, const char *options)
{
    for (size_t i = 0; i < json_array_size(run_value(run, "replay")); i++)
        options = format_text("%s %s", options, run_text(run, format_text("replay.%zu", i)));
    const struct run *replay = expect_run(0, toy_model(counting), alone(), "%s", options);
    ck_assert(json_equal(run_value(run, "scenarios"), run_value(replay, "scenarios")));
}

START_TEST(a_paused_run_shows_just_what_came_before_and_branches_there)
{
    const struct run *run = steer(0, counting, rough(_i, 3, 1), "--pause-at=40",
                                  (const struct cue[]){{"paused", "vary", "knob=1,2,3", 0},
                                                       {"paused", "drop", "knob@40=3", 0},
                                                       {"paused", "continue", NULL, 0},
                                                       {0}});
    expect_number(run, "statuses.0.time", 40);
    expect_number(run, "statuses.0.scenarios.0.metrics.events", 6 * 39);
    expect_number(run, "statuses.0.scenarios.0.observations.now.mean", 20);
    expect_string(run, "statuses.1.scenarios.2.name", "knob@40=3");
    expect_number(run, "statuses.1.scenarios.2.metrics.events", 6 * 39);
    expect_string(run, "statuses.2.scenarios.2.ended", "dropped");
    expect_number(run, "statuses.3.scenarios.1.metrics.knobs", 6 * 60 * 2);
    expect_string(run, "statuses.3.state", "ended");
    expect_string(run, "replay.0", "--vary=knob=1,2,3@40");
    expect_string(run, "replay.1", "--drop=knob@40=3@40");
    expect_replay(run, "");
}

START_TEST(a_parameter_that_is_varied_once_has_a_short_name)
{
    const struct run *run = steer(0, counting, alone(), "--pause-at=40",
                                  (const struct cue[]){{"paused", "vary", "knob=1,2,3", 0},
                                                       {"paused", "drop", "knob=3", 0},
                                                       {"paused", "vary", "knob=1/knob=4@50", 0},
                                                       {"paused", "drop", "knob=2", 0},
                                                       {"paused", "continue", NULL, 0},
                                                       {0}});
    expect_string(run, "replay.1", "--drop=knob@40=3@40");
    expect_string(run, "replay.2", "--vary=knob@40=1/knob=4@50");
    expect_answer(run, 3, false, "varied more than once*knob@40 or knob@50");
    expect_replay(run, "");
}

START_TEST(an_answer_says_why_a_variation_comes_after_the_pause)
{
    const struct run *run = steer(0, counting, alone(), "--replications=3",
                                  (const struct cue[]){{"running", "pause", NULL, 0},
                                                       {"paused", "vary", "knob=5", 0},
                                                       {"paused", "continue", NULL, 0},
                                                       {0}});
    expect_answer(run, 1, true, "cannot be earlier*have reached time *others in the run are at 0");
    ck_assert_double_ge(run_number(run, "statuses.2.waiting"), 2);
    expect_replay(run, "--replications=3");
}

START_TEST(every_replication_waits_at_the_pause)
{
    const struct run *run = steer(0, counting, rough(_i, 2, 2), "--pause-at=30 --replications=5",
                                  (const struct cue[]){{"paused", "vary", "seed=2..3/knob=1,2", 0},
                                                       {"paused", "continue", NULL, 0},
                                                       {0}});
    for (int i = 0; i < 5; i++)
        expect_number(run, format_text("statuses.0.scenarios.%d.metrics.events", i), 6 * 29);
    ck_assert_uint_eq(json_array_size(run_value(run, "scenarios")), 7);
    expect_replay(run, "--replications=5");
}

START_TEST(finished_scenarios_stay_and_waiting_ones_follow_the_command)
{
    const char *study = "--replications=6 --vary=knob=1,2@1";
    const struct run *run = steer(0, counting, alone(), study,
                                  (const struct cue[]){{"running", "pause", NULL, 4},
                                                       {"paused", "vary", "knob=5", 0},
                                                       {"paused", "drop", "seed=1", 0},
                                                       {"paused", "drop", "knob@1=2", 0},
                                                       {"paused", "vary", "seed=5..6/knob=5", 0},
                                                       {"paused", "continue", NULL, 0},
                                                       {0}});
    expect_answer(run, 1, false, "too late: some of those*such as seed=*..6");
    expect_answer(run, 2, false, "too late: those scenarios have reached their end");
    expect_answer(run, 3, true, "--drop=knob@1=2/seed=*..6@0");
    expect_answer(run, 4, true, "--vary=seed=5..6/knob=5@0");
    expect_string(run, "statuses.5.scenarios.0.ended", "end-time");
    expect_replay(run, study);
}

START_TEST(a_stopped_run_keeps_its_commands)
{
    const char *options = format_text("--pause-at=20 --checkpoint=%s", scratch("saved"));
    const struct run *first = steer(75, counting, rough(_i, 2, 3), options,
                                    (const struct cue[]){{"paused", "save", NULL, 0},
                                                         {"paused", "vary", "knob=1,2@60", 0},
                                                         {"paused", "stop", NULL, 0},
                                                         {0}});
    expect_answer(first, 0, true, "saved at time 20");
    expect_answer(first, 2, true, "saved and stopped");
    expect_number(first, "statuses.3.exit_status", 75);
    const struct run *second =
        steer(0, counting, rough(_i, 3, 4),
              format_text("%s --resume=%s", options, scratch("saved")), (const struct cue[]){{0}});
    expect_string(second, "replay.0", "--vary=knob=1,2@60");
    expect_replay(second, "");
}

static void count_and_fail(ramify_lp *lp, void *state, const ramify_event *event)
{
    count(lp, state, event);
    RAMIFY_ASSERT(lp, ramify_now(lp) < 39);
}

/* With one tick to a unit, a failure at 39 ends the scenario at 40. */
START_TEST(a_run_that_ends_at_the_very_time_of_its_pause_does_not_hang)
{
    struct toy toy = counting;
    toy.ticks_per_unit = 1;
    toy.event = count_and_fail;
    const struct run *run =
        steer(1, toy, calm(SYNC_REPLICA, 2),
              format_text("--pause-at=40 --replications=2 --checkpoint=%s", scratch("saved")),
              (const struct cue[]){{0}});
    expect_string(run, "scenarios.1.ended", "failed");
}

static void count_and_record(ramify_lp *lp, void *state, const ramify_event *event)
{
    count(lp, state, event);
    ramify_record(lp, TOY_ROWS, "%g", ramify_number(lp, TOY_KNOB));
}

/* This seed makes the forced split go back to the start, after rows have been written. */
#define GOING_BACK "--seed=8 --vary=knob=0,1@90 --split-every=400 --output=%s"

START_TEST(a_batch_that_has_gone_back_cannot_change_rows_that_are_out)
{
    struct toy toy = counting;
    toy.event = count_and_record;
    const char *options =
        format_text(GOING_BACK " --checkpoint=%s", scratch("out"), scratch("saved"));
    const struct run *first = steer(75, toy, alone(), options,
                                    (const struct cue[]){{"behind", "pause", NULL, 0},
                                                         {"paused", "vary", "knob=7@45", 0},
                                                         {"paused", "stop", NULL, 0},
                                                         {0}});
    ck_assert_double_lt(run_number(first, "statuses.1.time"), 40);
    expect_text(scratch_read("out/rows.csv.partial"), "base,45,5,0");
    expect_answer(first, 1, false, "too late for time 45");
    expect_error(
        expect_run(2, toy_model(toy), alone(), "--resume=%s --vary=knob=7@45", scratch("saved")),
        "has reached");
    const struct run *second =
        steer(0, toy, alone(), format_text("%s --resume=%s", options, scratch("saved")),
              (const struct cue[]){{"running", "vary", "knob=7", 0}, {0}});
    expect_run(0, toy_model(toy), alone(), GOING_BACK " %s", scratch("replay"),
               run_text(second, "replay.0"));
    ck_assert(strcmp(scratch_read("out/rows.csv"), scratch_read("replay/rows.csv")) == 0);
}

static const char *const mistakes[][3] = {
    {"vary", "knob=1,2@10", "too late for time 10: the run has reached 40"},
    {"vary", "knob=1,2@100", "the run ends at 100"},
    {"vary", "nob=1,2", "did you mean 'knob'?"},
    {"vary", "knob=one", "'one'"},
    {"vary", "knob", "give a parameter and its values"},
    {"vary", "knob=1,2@soon", "from the time 'soon'"},
    {"vary", "knob=1,2,3,4,5", "past the limit of 4 scenarios"},
    {"vary", NULL, "`vary` needs P=V"},
    {"drop", "way=1", "this run has no decision way"},
    {"drop", "base@5", "too late for time 5"},
    {"pause", "now", "`pause` takes no argument"},
    {"contine", NULL, "did you mean `continue`?"},
    {"stop", NULL, "nowhere to save"}};

START_TEST(a_bad_command_is_refused_and_the_run_goes_on)
{
    const struct run *run = steer(
        0, counting, calm(SYNC_HYBRID, 2), "--pause-at=40 --max-scenarios=4",
        (const struct cue[]){
            {"paused", mistakes[_i][0], mistakes[_i][1], 0}, {"paused", "continue", NULL, 0}, {0}});
    expect_answer(run, 0, false, mistakes[_i][2]);
    expect_number(run, "runs", 1);
    expect_same_result(run, expect_run(0, toy_model(counting), alone(), " "));
}

START_TEST(files_that_an_earlier_run_or_sender_has_left_are_refused)
{
    ck_assert_int_eq(mkdir(scratch("control"), 0700), 0);
    ck_assert_int_eq(mkfifo(scratch("control/e.command"), 0600), 0);
    scratch_file("control/a.command", "{\"run\": \"0\", \"command\": \"pause\"}");
    scratch_file("control/b.taken", "{\"run\": \"0\", \"command\": \"pause\"}");
    scratch_file("control/c.command", "{\"run\": \"0\", \"comm");
    scratch_file("control/d.command", "pause\n and more\n");
    steer(0, counting, alone(), "", (const struct cue[]){{0}});
    expect_text(scratch_read("control/a.answer"), "false*meant for an earlier run");
    expect_text(scratch_read("control/b.answer"), "false*meant for an earlier run");
    expect_text(scratch_read("control/c.answer"), "false*only half written");
    expect_text(scratch_read("control/d.answer"), "false*not JSON");
    expect_text(scratch_read("control/e.answer"), "false*not a small, ordinary file");
}

START_TEST(the_folder_must_be_private)
{
    mode_t mask = umask(0);
    steer(0, counting, alone(), "", (const struct cue[]){{0}});
    umask(mask);
    struct stat status;
    ck_assert(stat(scratch("control"), &status) == 0 && !(status.st_mode & 022));
    ck_assert_int_eq(chmod(scratch("control"), 0770), 0);
    expect_error(expect_run(2, toy_model(counting), alone(), "--control=%s", scratch("control")),
                 "another user owns*or may write in it*chmod go-w");
    expect_error(expect_run(2, toy_model(counting), alone(), "--pause-at=3"), "add --control DIR");
}

static void declare_many(ramify_setup *setup)
{
    ramify_add_decision(setup, "way", 12000, NULL);
}

static void ask(ramify_lp *lp, void *state)
{
    *(uint64_t *)state = ramify_chosen(lp, 0, 0);
    toy_wake_all(lp, state);
}

START_TEST(the_status_of_a_large_study_is_bounded)
{
    struct toy toy = {.lps = 1,
                      .end = 9,
                      .first_flags = RAMIFY_DECIDES,
                      .setup = declare_many,
                      .init = ask,
                      .event = count};
    const struct run *run =
        steer(0, toy, alone(), "--pause-at=5 --quiet",
              (const struct cue[]){
                  {"paused", "drop", "way=100..11999", 0}, {"paused", "continue", NULL, 0}, {0}});
    ck_assert_uint_eq(json_array_size(run_value(run, "statuses.0.scenarios")), 10000);
    ck_assert(json_is_false(run_value(run, "statuses.0.lists_all")));
    expect_number(run, "statuses.0.scenarios.9999.metrics.events", 4);
    size_t whole = 0;
    for (size_t i = 0; i < 12000; i++)
        whole += json_is_string(
            json_object_get(json_array_get(run_value(run, "scenarios"), i), "digest"));
    ck_assert_uint_eq(whole, 100);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("steering");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_paused_run_shows_just_what_came_before_and_branches_there);
    add_in_every_mode(tests, every_replication_waits_at_the_pause);
    add_in_every_mode(tests, a_stopped_run_keeps_its_commands);
    tcase_add_test(tests, a_run_that_ends_at_the_very_time_of_its_pause_does_not_hang);
    tcase_add_test(tests, a_batch_that_has_gone_back_cannot_change_rows_that_are_out);
    tcase_add_test(tests, finished_scenarios_stay_and_waiting_ones_follow_the_command);
    tcase_add_loop_test(tests, a_bad_command_is_refused_and_the_run_goes_on, 0, LENGTH(mistakes));
    tcase_add_test(tests, files_that_an_earlier_run_or_sender_has_left_are_refused);
    tcase_add_test(tests, a_parameter_that_is_varied_once_has_a_short_name);
    tcase_add_test(tests, an_answer_says_why_a_variation_comes_after_the_pause);
    tcase_add_test(tests, the_folder_must_be_private);
    tcase_add_test(tests, the_status_of_a_large_study_is_bounded);
    return suite;
}
