/* Ties, zero delays and zero lookahead. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

enum { CHAIN = 100000 };

static void start_chain(ramify_lp *lp, void *state)
{
    (void)state;
    if (ramify_self(lp) == 0)
        ramify_send(lp, 0, 2.5, 0, sizeof(uint64_t));
}

/* --knob is the chain's length. Each LP hands on to the next, or to itself if it is alone. */
static void extend_chain(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    uint64_t length = *(const uint64_t *)event->payload + 1;
    if ((double)length == ramify_number(lp, TOY_KNOB))
        ramify_log(lp, "link %llu", (unsigned long long)length);
    else
        *(uint64_t *)ramify_send(lp, toy_next(lp, 1), 0, 7, sizeof length) = length;
}

static const ramify_model *chain(ramify_id lps)
{
    return toy_model((struct toy){.lps = lps, .init = start_chain, .event = extend_chain});
}

static void expect_whole_chain(ramify_id lps, enum sync sync)
{
    const struct run *run = expect_run(0, chain(lps), calm(sync, 2), "--knob=%d", CHAIN);
    expect_number(run, "events.committed", CHAIN);
    expect_text(run->out, format_text("2.5] lp %u: link %d", lps - 1, CHAIN));
    expect_same_result(run, expect_run(0, chain(lps), alone(), "--knob=%d", CHAIN));
}

START_TEST(a_long_zero_delay_chain_runs_on_one_lp)
{
    expect_whole_chain(1, _i);
}

START_TEST(a_long_zero_delay_chain_runs_across_ranks)
{
    expect_whole_chain(2, _i);
}

START_TEST(an_endless_chain_stops_at_the_limit_and_names_lp_and_time)
{
    const struct run *run = expect_run(1, chain(3), rough(_i, 3, 1), "--max-depth=500");
    expect_error(run, "LP 2 (other) at time 2.5,*zero-delay*limit of 500*--max-depth");
}

START_TEST(an_endless_chain_has_a_limit_by_default)
{
    expect_error(expect_run(1, chain(1), alone(), " "), "LP 0 *time 2.5,*limit of 10000000");
}

enum { SENDERS = 300 };

static void send_two_to_the_first(ramify_lp *lp, void *state)
{
    (void)state;
    for (int type = 0; type < 2 && ramify_self(lp) > 0; type++)
        ramify_send(lp, 0, 1, type, 0);
}

/* The receiver answers each sender, so that later rounds of ties cross ranks during the run. */
static void collect_ties(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    if (ramify_self(lp) > 0) {
        send_two_to_the_first(lp, state);
        return;
    }
    ramify_record(lp, TOY_ROWS, "%u", 2 * event->sender + (unsigned)event->type);
    if (event->type == 1)
        ramify_send(lp, event->sender, 1, 0, 0);
}

static const struct toy ties = {.lps = SENDERS + 1,
                                .lookahead = 1,
                                .end = 6,
                                .init = send_two_to_the_first,
                                .event = collect_ties};

START_TEST(hundreds_of_ties_give_one_order_on_any_number_of_ranks)
{
    const ramify_model *model = toy_model(ties);
    const struct run *reference = expect_run(0, model, alone(), "--output=%s", scratch("one"));
    expect_number(reference, "events.committed", 3 * 2 * SENDERS + 2 * SENDERS);
    static const int partitions[] = {1, 2, 3, 5};
    for (int i = 0; i < LENGTH(partitions); i++) {
        const struct run *run = expect_run(0, model, rough(_i, partitions[i], i),
                                           "--partition=cyclic --output=%s", scratch("many"));
        expect_same_result(run, reference);
        ck_assert(strcmp(scratch_read("many/rows.csv"), scratch_read("one/rows.csv")) == 0);
    }
}

START_TEST(the_seed_orders_tied_senders_and_each_keeps_its_send_order)
{
    for (int seed = 1; seed <= 2; seed++)
        expect_run(0, toy_model(ties), alone(), "--end=2 --seed=%d --output=%s", seed,
                   scratch(seed == 1 ? "a" : "b"));
    const char *rows = scratch_read("a/rows.csv");
    ck_assert(strcmp(rows, scratch_read("b/rows.csv")) != 0);
    for (int sender = 1; sender <= SENDERS; sender++)
        ck_assert(strstr(rows, format_text(",0,%d\nbase,1,0,%d\n", 2 * sender, 2 * sender + 1)));
}

static void link_without_lookahead(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    ramify_link(setup, (id + 1) % 6, 0);
}

START_TEST(a_cycle_across_ranks_with_zero_lookahead_finishes)
{
    for (int linked = 0; linked < 2; linked++) {
        const ramify_model *model =
            toy_model((struct toy){.lps = 6,
                                   .end = 20,
                                   .links = linked ? link_without_lookahead : NULL,
                                   .init = toy_wake_all,
                                   .event = toy_circle});
        const struct run *run = expect_run(0, model, rough(_i, 3, linked), "--partition=cyclic");
        expect_string(run, "ended", "end-time");
        ck_assert_double_gt(run_number(run, "events.committed"), 500);
        expect_same_result(run, expect_run(0, model, alone(), " "));
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("order");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_long_zero_delay_chain_runs_on_one_lp);
    add_in_every_mode(tests, a_long_zero_delay_chain_runs_across_ranks);
    add_in_every_mode(tests, an_endless_chain_stops_at_the_limit_and_names_lp_and_time);
    tcase_add_test(tests, an_endless_chain_has_a_limit_by_default);
    add_in_modes(tests, hundreds_of_ties_give_one_order_on_any_number_of_ranks, SYNC_CMB,
                 SYNC_REPLICA);
    tcase_add_test(tests, the_seed_orders_tied_senders_and_each_keeps_its_send_order);
    add_in_every_mode(tests, a_cycle_across_ranks_with_zero_lookahead_finishes);
    return suite;
}
