/* What a cancelled timer must not leave behind, the order of timers, and their misuse. The
 * differential test has them under rollback, cloning, migration and resume. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { HOPS = 20 };

/* With --knob, each hop also sets timers that never go off, before its send and its allocation. */
static void hop_with_watchdogs(ramify_lp *lp, void *state, const ramify_event *event)
{
    bool watches = ramify_number(lp, TOY_KNOB) > 0, goes_on = ramify_now(lp) < HOPS;
    toy_fold(lp, state, event);
    if (watches) {
        ramify_set_timer(lp, 0, 1000 - ramify_now(lp), 1, 0);
        ramify_set_timer(lp, 7, 0, 1, 0);
        ramify_cancel_timer(lp, 7);
    }
    *(uint64_t *)state += ramify_alloc(lp, 8);
    ramify_level(lp, "hops", 1);
    if (goes_on)
        ramify_send(lp, toy_next(lp, 1), 1, 0, 0);
    else if (watches)
        ramify_cancel_timer(lp, 0);
}

START_TEST(a_cancelled_timer_changes_no_digest_count_end_or_level)
{
    struct toy toy = {.lps = 4, .lookahead = 1, .init = toy_wake_all, .event = hop_with_watchdogs};
    const struct run *plain = expect_run(0, toy_model(toy), alone(), " ");
    const struct run *timed = expect_run(0, toy_model(toy), rough(_i, 2, _i), "--knob 1");
    expect_same_result(timed, plain);
    expect_number(timed, "events.committed", 4 * HOPS);
    expect_string(timed, "scenarios.0.ended", "drained");
    expect_number(timed, "scenarios.0.levels.hops.mean", 2 * (HOPS - 1));
}

/* Sets one timer --knob times with falling deadlines, and another as often with rising ones. */
static void set_again_and_again(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t *sets = state;
    for (int i = 0; event->type == 0 && i < ramify_number(lp, TOY_KNOB); i++, ++*sets) {
        ramify_set_timer_ticks(lp, 0, 100000000 - 2 * ramify_now_ticks(lp) - (int64_t)*sets, 0, 1,
                               0);
        ramify_set_timer_ticks(lp, 1, 100000000 + (int64_t)*sets, 0, 1, 0);
        if (i % 2)
            ramify_cancel_timer(lp, 1);
    }
    if (event->type == 0)
        ramify_send(lp, toy_next(lp, 1), 1, 0, 0);
}

/* Each timer is set a million times: in one event, and over many. An event or a journal step left
 * by each setting would exceed these bounds many times. */
START_TEST(setting_a_timer_again_takes_no_more_memory)
{
    struct toy toy = {.lps = 2, .lookahead = 1, .ticks_per_unit = 1, .init = toy_wake_all};
    toy.event = set_again_and_again;
    const struct run *in_one = expect_run(0, toy_model(toy), lopsided(_i, 2), "--knob 1e6 --end 3");
    const struct run *in_many = expect_run(0, toy_model(toy), calm(_i, 2), "--knob 50 --end 20001");
    ck_assert_double_lt(run_number(in_one, "memory.peak_bytes"), 20000);
    ck_assert_double_lt(run_number(in_many, "memory.peak_bytes"), 20000 * 24);
    expect_string(in_many, "scenarios.0.ended", "end-time");
}

/* In one branch, LP 0 has three more timers from time 1 until time 2. */
static void branch_and_cancel(ramify_lp *lp, void *state, const ramify_event *event)
{
    bool sets = ramify_now(lp) == 1 && ramify_decide(lp, 0);
    for (uint32_t timer = 1; timer <= 3; timer++)
        if (sets)
            ramify_set_timer(lp, timer, 50 * timer, 1, 0);
        else if (ramify_timer_is_set(lp, timer))
            ramify_cancel_timer(lp, timer);
    if (ramify_now(lp) == 1)
        ramify_set_timer(lp, 9, 100, 0, 0);
    if (ramify_now(lp) < HOPS)
        toy_tick(lp, state, event);
}

START_TEST(clones_that_differ_only_in_cancelled_timers_merge)
{
    struct toy toy = {.lps = 2, .lookahead = 1, .first_flags = RAMIFY_DECIDES};
    toy.setup = toy_two_ways, toy.init = toy_wake_first, toy.event = branch_and_cancel;
    const struct run *run = expect_run(0, toy_model(toy), calm(_i, 2), " ");
    expect_positive(run, "clones.merged");
    expect_number(run, "scenarios.1.events", HOPS + 1);
    expect_number(run, "events.committed", HOPS + 1 + 2); /* only two events ran apart */
}

static void set_ties(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_set_timer(lp, 5, 2, 0, 5);
    ramify_set_timer(lp, 3, 1, 0, 99);
    ramify_set_timer(lp, 3, 2, 0, 4);
    *(uint64_t *)ramify_send(lp, 0, 2, 0, 8) = 3;
    ramify_set_timer_ticks(lp, RAMIFY_MAX_TIMER, ramify_ticks(lp, 2), -1, 0, 2);
    ramify_set_timer(lp, 8, 1, 1, 1);
}

static void count_up(ramify_lp *lp, void *state, const ramify_event *event)
{
    RAMIFY_ASSERT(lp,
                  event->size == 8 && *(const uint64_t *)event->payload == ++*(uint64_t *)state);
    if (event->type == 1) {
        RAMIFY_ASSERT(lp, !ramify_timer_is_set(lp, 8) && ramify_timer_left(lp, 5) == 1);
        ramify_set_timer(lp, 0, 1, 0, 6);
    }
}

START_TEST(ties_go_by_priority_and_time_of_setting_then_sends_then_numbers)
{
    struct toy toy = {.lps = 1, .init = set_ties, .event = count_up};
    expect_number(expect_run(0, toy_model(toy), alone(), "--check"), "events.committed", 6);
}

enum { MANY = 3000 };

/* Timer i is last set for time 1 + i * 7 mod MANY, or cancelled if i is a multiple of 3. */
static void set_many(ramify_lp *lp, void *state)
{
    (void)state;
    for (uint32_t i = 0; i < MANY; i++)
        ramify_set_timer(lp, i << 10, ramify_uniform(ramify_random(lp)) * MANY, 0, 0);
    for (uint32_t i = 0; i < MANY; i++)
        if (i % 3)
            ramify_set_timer(lp, i << 10, 1 + i * 7 % MANY, 0, 1 + i * 7 % MANY);
        else
            ramify_cancel_timer(lp, i << 10);
}

static void check_time(ramify_lp *lp, void *last, const ramify_event *event)
{
    uint64_t due = *(const uint64_t *)event->payload;
    RAMIFY_ASSERT(lp, ramify_now(lp) == (double)due && due > *(uint64_t *)last);
    *(uint64_t *)last = due;
}

START_TEST(thousands_of_timers_go_off_in_order)
{
    struct toy toy = {.lps = 5, .lookahead = 1, .init = set_many, .event = check_time};
    expect_number(expect_run(0, toy_model(toy), alone(), " "), "events.committed",
                  5 * MANY * 2 / 3.0);
}

static const char *const misuses[] = {
    "LP 0 * at time 1, *ramify_cancel_timer() was given the stale timer 4, *ramify_timer_is_set()",
    "LP 0 * at time 1, *ramify_timer_left() was given the stale timer 5, *ramify_timer_is_set()",
    "the timer 2147483648 is not from 0 to 2147483647",
    "has the delay -1; *not negative",
    "has the priority 40000",
    "in finish: a finish handler has no timers"};

static void set_one(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_set_timer(lp, 4, 1, 0, 0);
}

static void misuse(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    int which = (int)ramify_number(lp, TOY_KNOB);
    if (which == 0)
        ramify_cancel_timer(lp, 4);
    if (which == 1)
        ramify_timer_left(lp, 5);
    if (which == 2 || which == 3)
        ramify_set_timer(lp, which == 2 ? 1U << 31 : 0, which == 2 ? 1 : -1, 0, 0);
    if (which == 4)
        ramify_set_timer_ticks(lp, 0, 1, 40000, 0, 0);
}

static void ask_at_the_end(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_timer_is_set(lp, 0);
}

START_TEST(misuse_is_a_model_error)
{
    struct toy toy = {.lps = 1, .init = set_one, .event = misuse, .finish = ask_at_the_end};
    expect_error(expect_run(1, toy_model(toy), alone(), "--knob %d", _i), misuses[_i]);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("timers");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_cancelled_timer_changes_no_digest_count_end_or_level);
    add_in_every_mode(tests, setting_a_timer_again_takes_no_more_memory);
    add_in_every_mode(tests, clones_that_differ_only_in_cancelled_timers_merge);
    tcase_add_test(tests, ties_go_by_priority_and_time_of_setting_then_sends_then_numbers);
    tcase_add_test(tests, thousands_of_timers_go_off_in_order);
    tcase_add_loop_test(tests, misuse_is_a_model_error, 0, LENGTH(misuses));
    return suite;
}
