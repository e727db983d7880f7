/* Checkpoints, memory pressure, migration and stops undo speculation though no straggler has come.
 * No rank may still rely on what is undone. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { TICK, NEWS, VERDICT };

static const char *saving_often(int seed)
{
    return format_text("--checkpoint=%s --checkpoint-seconds=0.001",
                       scratch(format_text("saved-%d", seed)));
}

static void place_in_two_camps(ramify_lp *lp, void *state)
{
    (void)state;
    double position = ramify_self(lp) < 4 ? 0 : 1e6;
    ramify_box region = {.low = {-5}, .high = {5}};
    ramify_place(lp, &position, &region, &region);
    ramify_send(lp, ramify_self(lp), 1 + 0.01 * ramify_self(lp), TICK, 0);
}

static void chatter(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t hash = toy_fold(lp, state, event);
    if (event->type == TICK) {
        ramify_send(lp, ramify_self(lp), 1, TICK, 0);
        *(uint64_t *)ramify_publish(lp, NULL, 0.5, NEWS, sizeof hash) = hash;
    }
}

static const struct toy camps = {.lps = 8,
                                 .lookahead = 0.1,
                                 .end = 200,
                                 .setup = toy_line,
                                 .init = place_in_two_camps,
                                 .event = chatter};

START_TEST(groups_go_on_after_a_checkpoint)
{
    static const int seeds[] = {3, 5, 9, 12};
    const struct run *reference = expect_run(0, toy_model(camps), alone(), " ");
    double checkpoints = 0;
    for (int i = 0; i < LENGTH(seeds); i++) {
        const struct run *run =
            expect_run(0, toy_model(camps), rough(_i, 4, seeds[i]), "--patim %s", saving_often(i));
        expect_same_result(run, reference);
        checkpoints += run_number(run, "checkpoints") - 1;
    }
    ck_assert(checkpoints > 0);
}

static ramify_id comrade(ramify_id id)
{
    return id ^ 2;
}

static void link_comrades(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    ramify_link(setup, comrade(id), 0.1);
}

/* The first camp is slow, so only its own group tells the second how far it has come. */
static void write_to_comrade(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type == TICK) {
        network_spend(ramify_self(lp) < 4 ? 100000 : 0);
        ramify_send(lp, ramify_self(lp), 1, TICK, 0);
        ramify_send(lp, comrade(ramify_self(lp)), 0.5, NEWS, 0);
    }
}

/* Moving LPs dissolve the groups, in an exchange that one member has finished and another not. */
START_TEST(a_checkpoint_keeps_what_a_dissolved_group_relied_on)
{
    struct toy toy = camps;
    toy.end = 60;
    toy.links = link_comrades;
    toy.event = write_to_comrade;
    const struct run *reference = expect_run(0, toy_model(toy), alone(), " ");
    for (int seed = 1; seed <= 48; seed++)
        expect_same_result(expect_run(0, toy_model(toy), rough(SYNC_TIMEWARP, 4, seed),
                                      "--patim --shuffle=1 %s", saving_often(seed)),
                           reference);
}

START_TEST(groups_bear_memory_pressure)
{
    const struct run *reference = expect_run(0, toy_model(camps), alone(), " ");
    for (int seed = 3; seed <= 9; seed += 3)
        for (int kilobytes = 10; kilobytes <= 18; kilobytes += 4)
            expect_same_result(expect_run(0, toy_model(camps), rough(SYNC_TIMEWARP, 4, seed),
                                          "--patim --memory=%dK", kilobytes),
                               reference);
}

/* LP 1 reaches nobody, so only the stop notice holds it back once LP 0 has speculated ahead. */
static void link_one_way(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    if (id == 0)
        ramify_link(setup, 1, 1);
}

static void start_pipeline(ramify_lp *lp, void *state)
{
    toy_wake_all(lp, state);
    if (ramify_self(lp) == 1)
        ramify_send(lp, 1, 1000, VERDICT, 0);
}

static void feed_pipeline(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (event->type == VERDICT && ramify_decide(lp, 0))
        ramify_stop(lp);
    if (event->type == TICK)
        ramify_send(lp, ramify_self(lp), ramify_self(lp) ? 0.2 : 1, TICK, 0);
    if (event->type == TICK && ramify_self(lp) == 0)
        ramify_send(lp, 1, 1, NEWS, 0);
}

static const struct toy pipeline = {.lps = 2,
                                    .end = 1200,
                                    .notice = 20,
                                    .other_flags = RAMIFY_DECIDES,
                                    .setup = toy_two_ways,
                                    .links = link_one_way,
                                    .init = start_pipeline,
                                    .event = feed_pipeline};

START_TEST(a_pipeline_goes_on_after_one_scenario_stops)
{
    const struct run *reference = expect_run(0, toy_model(pipeline), alone(), " ");
    expect_string(reference, "scenarios.1.ended", "stopped");
    for (int seed = 0; seed < 64; seed++)
        expect_same_result(expect_run(0, toy_model(pipeline), rough(SYNC_HYBRID, 2, seed), " "),
                           reference);
}

struct waverer {
    ramify_handle count;
    uint32_t way;
};

static void start_wavering(ramify_lp *lp, void *state)
{
    ((struct waverer *)state)->count = ramify_alloc(lp, sizeof(uint64_t));
    toy_wake_all(lp, state);
}

/* News splits the LP, and its next tick merges it again. */
static void waver(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct waverer *self = state;
    ramify_stream *random = ramify_random(lp);
    ++*(uint64_t *)ramify_write(lp, self->count, 0, sizeof(uint64_t));
    self->way = event->type == NEWS ? (uint32_t)ramify_decide(lp, 0) : 0;
    if (event->type == TICK) {
        ramify_send(lp, ramify_self(lp), ramify_exponential(random, 1), TICK, 0);
        ramify_id to = (ramify_id)ramify_below(random, ramify_lps(lp));
        ramify_send(lp, to, 0.01 + ramify_exponential(random, 1), NEWS, 0);
    }
}

START_TEST(a_migrant_is_safe_from_the_history_of_the_lp_whose_slot_it_takes)
{
    const ramify_model *model = toy_model((struct toy){.lps = 24,
                                                       .lookahead = 0.01,
                                                       .end = 100,
                                                       .first_flags = RAMIFY_DECIDES,
                                                       .other_flags = RAMIFY_DECIDES,
                                                       .setup = toy_two_ways,
                                                       .init = start_wavering,
                                                       .event = waver});
    const struct run *reference = expect_run(0, model, alone(), " ");
    for (int seed = 1; seed <= 3; seed++) {
        const struct run *run = expect_run(0, model, rough(SYNC_TIMEWARP, 3, seed), "--shuffle=4");
        expect_same_result(run, reference);
        expect_positive(run, "migrations");
        expect_positive(run, "clones.merged");
    }
}

/* A move rebuilds the pending set, which then knows its earliest time but not the depth. */
START_TEST(a_move_within_a_zero_delay_chain_keeps_what_lies_before_gvt)
{
    const ramify_model *model =
        toy_model((struct toy){.lps = 60, .end = 10, .init = toy_wake_all, .event = toy_circle});
    const struct run *reference = expect_run(0, model, alone(), " ");
    for (int seed = 1; seed <= 200; seed++)
        expect_same_result(
            expect_run(0, model, rough(SYNC_TIMEWARP, 3, seed), "--partition=cyclic --shuffle=4"),
            reference);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("retreat");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, groups_go_on_after_a_checkpoint, SYNC_TIMEWARP, SYNC_HYBRID);
    tcase_add_test(tests, a_checkpoint_keeps_what_a_dissolved_group_relied_on);
    tcase_add_test(tests, groups_bear_memory_pressure);
    tcase_add_test(tests, a_pipeline_goes_on_after_one_scenario_stops);
    tcase_add_test(tests, a_migrant_is_safe_from_the_history_of_the_lp_whose_slot_it_takes);
    tcase_add_test(tests, a_move_within_a_zero_delay_chain_keeps_what_lies_before_gvt);
    return suite;
}
