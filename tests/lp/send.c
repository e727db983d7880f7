/* Payloads, the edges of the clock, and sends that are model errors. */
#include <math.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const size_t sizes[] = {0, 1, 8, 9, 700, 1000000};

static unsigned char pattern(ramify_id sender, size_t at)
{
    return (unsigned char)(sender + at + at / 251);
}

static void send_payloads(ramify_lp *lp)
{
    for (int type = 0; type < LENGTH(sizes); type++) {
        unsigned char *bytes = ramify_send(lp, toy_next(lp, 1), 1, 1 + type, sizes[type]);
        for (size_t at = 0; at < sizes[type]; at++) {
            RAMIFY_ASSERT(lp, bytes[at] == 0);
            bytes[at] = pattern(ramify_self(lp), at);
        }
    }
}

static void exchange_payloads(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    if (event->type == 0) {
        send_payloads(lp);
        return;
    }
    RAMIFY_ASSERT(lp, event->size == sizes[event->type - 1] && (uintptr_t)event->payload % 8 == 0);
    for (size_t at = 0; at < event->size; at++)
        RAMIFY_ASSERT(lp,
                      ((const unsigned char *)event->payload)[at] == pattern(event->sender, at));
    ramify_metric(lp, "bytes", (double)event->size);
}

START_TEST(payloads_from_nothing_to_a_megabyte_start_zeroed_and_arrive_whole)
{
    struct toy toy = {.lps = 3, .lookahead = 1, .init = toy_wake_all, .event = exchange_payloads};
    const struct run *run = expect_run(0, toy_model(toy), rough(_i, 3, _i), " ");
    expect_number(run, "events.committed", 3 * 7);
    expect_number(run, "scenarios.0.metrics.bytes", 3 * 1000718);
}

static void start_late(ramify_lp *lp, void *state)
{
    (void)state;
    if (ramify_self(lp) == 0)
        ramify_send_ticks(lp, 0, INT64_MAX - 3, 0, 0, 0);
}

static void tick(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_log(lp, "tick %lld", (long long)ramify_now_ticks(lp));
    if (ramify_self(lp) == 0)
        ramify_send(lp, 1, 1e-9, 4, 0);
    else
        ramify_send_ticks(lp, 0, 1, 0, 5, 0);
}

START_TEST(one_tick_stays_exact_up_to_the_largest_time_and_then_overflows_aloud)
{
    struct toy toy = {.lps = 2, .lookahead = 1e-9, .init = start_late, .event = tick};
    const struct run *run = expect_run(1, toy_model(toy), rough(_i, 2, _i), "--quiet");
    ck_assert_str_eq(run->out, "[9223372036.854775804] lp 0: tick 9223372036854775804\n"
                               "[9223372036.854775805] lp 1: tick 9223372036854775805\n"
                               "[9223372036.854775806] lp 0: tick 9223372036854775806\n");
    expect_error(run, "LP 0 *9223372036.854775806,*type 4 has the delay 0.000000001*overflows");
}

static const struct bad_send {
    ramify_id to;
    double delay;
    int type;
    const char *message;
} bad_sends[] = {
    {0, -0.25, 9, "type 9 has the delay -0.25"},
    {4, -1e-12, 9, "type 9 has the delay -1e-12"},
    {0, NAN, 9, "type 9 has the delay nan"},
    {0, INFINITY, 9, "type 9 has the delay inf"},
    {0, 1e10, 9, "type 9 has the delay 1e+10*overflows"},
    {6, 1, 9, "type 9 goes to LP 6, but the LPs are 0 to 5"},
    {0, 1, 256, "type 256 is not from 0 to 255"},
    {0, 0.375, 9, "type 9 *the delay 0.375, below the declared lookahead of 1;"},
};

/* --knob picks the bad send. */
static void send_badly(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct bad_send bad = bad_sends[(int)ramify_number(lp, TOY_KNOB)];
    toy_pass_on(lp, state, event);
    if (ramify_self(lp) == 4 && ramify_now(lp) == 7)
        ramify_send(lp, bad.to, bad.delay, bad.type, 0);
}

static const struct toy bad_sender = {
    .lps = 6, .lookahead = 1, .init = toy_wake_all, .event = send_badly};

START_TEST(a_bad_delay_or_destination_names_lp_time_type_and_value)
{
    for (int i = 0; i < LENGTH(bad_sends); i++) {
        const struct run *run =
            expect_run(1, toy_model(bad_sender), rough(_i, 3, i), "--knob=%d", i);
        expect_error(run, format_text("LP 4 (other) at time 7,*%s", bad_sends[i].message));
        expect_string(run, "ended", "failed");
        ck_assert(json_is_null(run_value(run, "digest")));
    }
}

static void cut_a_corner(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_pass_on(lp, state, event);
    if (ramify_self(lp) == 4 && ramify_now(lp) == 7)
        ramify_send(lp, (ramify_id)ramify_number(lp, TOY_KNOB), 0.5, 9, 0);
}

START_TEST(a_send_must_have_a_link_and_keep_its_lookahead)
{
    const ramify_model *model = toy_model(
        (struct toy){.lps = 6, .links = toy_ring, .init = toy_wake_all, .event = cut_a_corner});
    expect_error(expect_run(1, model, rough(_i, 3, 1), "--knob=1"),
                 "LP 4 *time 7,*type 9 goes to LP 1*no link");
    expect_error(expect_run(1, model, rough(_i, 3, 2), "--knob=3"),
                 "LP 4 *time 7,*delay 0.5, below the declared lookahead of 1;");
    expect_run(0, model, rough(_i, 3, 3), "--knob=4 --end=10");
}

START_TEST(a_lookahead_that_is_far_too_small_gets_the_smallest_delay_seen)
{
    struct toy toy = {
        .lps = 6, .lookahead = 1e-6, .end = 10, .init = toy_wake_all, .event = cut_a_corner};
    const struct run *run = expect_run(0, toy_model(toy), rough(_i, 3, _i), "--knob=0");
    expect_number(run, "lookahead.declared", 1e-6);
    expect_number(run, "lookahead.smallest_delay", 0.5);
    expect_text(run->out, "smallest delay between two LPs was 0.5,");
    toy.lookahead = 0.5;
    ck_assert(
        !strstr(expect_run(0, toy_model(toy), rough(_i, 3, _i), "--knob=0")->out, "smallest"));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("send");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, payloads_from_nothing_to_a_megabyte_start_zeroed_and_arrive_whole);
    add_in_every_mode(tests, one_tick_stays_exact_up_to_the_largest_time_and_then_overflows_aloud);
    add_in_every_mode(tests, a_bad_delay_or_destination_names_lp_time_type_and_value);
    add_in_every_mode(tests, a_send_must_have_a_link_and_keep_its_lookahead);
    add_in_every_mode(tests, a_lookahead_that_is_far_too_small_gets_the_smallest_delay_seen);
    return suite;
}
