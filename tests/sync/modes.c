/* One answer from every mode, and each mode really doing what its name says. */
#include "tests/network/expect.h"
#include "tests/network/shipped.h"
#include "tests/network/toy.h"

enum { LPS = 192 };

static const struct run *phold(struct machine machine, const char *options)
{
    return expect_run(0, &phold_model, machine, "--lps=%d --population=2 --remote=0.5 --end=8 %s",
                      LPS, options);
}

/* Uneven, and it leaves some ranks empty when there are many. */
static const char *partition_file(int partitions)
{
    char text[4 * LPS + 1], *end = text;
    for (int lp = 0; lp < LPS; lp++)
        end += sprintf(end, "%d\n", lp * lp / 7 % partitions);
    return scratch_file("parts", text);
}

START_TEST(phold_has_one_digest_on_up_to_64_ranks_under_every_partitioning)
{
    static const int counts[] = {1, 2, 3, 7, 64};
    const struct run *reference = phold(alone(), "");
    for (int i = 0; i < LENGTH(counts); i++) {
        int partitions = _i == SYNC_REPLICA && counts[i] == 64 ? 32 : counts[i];
        const char *ways[] = {"block", "cyclic", partition_file(partitions)};
        for (int way = 0; way < LENGTH(ways); way++)
            expect_same_result(
                phold(rough(_i, partitions, 3 * i + way), format_text("--partition=%s", ways[way])),
                reference);
    }
}

START_TEST(another_seed_gives_another_digest)
{
    ck_assert_str_ne(run_text(phold(alone(), "--seed=2"), "digest"),
                     run_text(phold(alone(), ""), "digest"));
}

static const ramify_model *ring(void)
{
    return toy_model((struct toy){
        .lps = LPS, .end = 30, .links = toy_ring, .init = toy_wake_all, .event = toy_wander});
}

#ifdef HAVE_METIS
START_TEST(partitioning_by_the_graph_keeps_the_digest_and_cuts_few_links)
{
    expect_same_result(phold(rough(_i, 5, 1), "--partition=graph"), phold(alone(), ""));
    const struct run *run = expect_run(0, ring(), rough(_i, 5, 2), "--partition=graph");
    const struct run *cyclic = expect_run(0, ring(), rough(_i, 5, 2), "--partition=cyclic");
    expect_same_result(run, expect_run(0, ring(), alone(), " "));
    ck_assert_double_lt(5 * run_number(run, "messages.remote_events"),
                        run_number(cyclic, "messages.remote_events"));
}
#endif

START_TEST(conservative_modes_never_speculate_and_only_cmb_sends_null_messages)
{
    const struct run *run = phold(rough(_i, 4, 1), "");
    expect_number(run, "events.executed", run_number(run, "events.committed"));
    expect_number(run, "events.speculative", 0);
    expect_number(run, "snapshots", 0);
    expect_number(run, "anti_messages", 0);
    ck_assert((run_number(run, "messages.null") > 0) == (_i == SYNC_CMB));
}

START_TEST(time_warp_rolls_back_and_sends_anti_messages)
{
    const struct run *run = phold(rough(SYNC_TIMEWARP, 4, 1), "");
    expect_positive(run, "rollbacks");
    expect_positive(run, "anti_messages");
    expect_number(run, "messages.null", 0);
    expect_number(run, "events.executed",
                  run_number(run, "events.committed") + run_number(run, "events.rolled_back"));
}

START_TEST(null_messages_go_only_between_linked_ranks)
{
    /* A rank has two neighbours, a partner per doubling in reductions, and rank 0. */
    const struct run *linked = expect_run(0, ring(), calm(SYNC_CMB, 32), " ");
    expect_positive(linked, "messages.null");
    ck_assert_double_le(most_peers(linked), 2 + 5 + 1);
    expect_number(phold(calm(SYNC_CMB, 32), "--remote=0"), "per_rank.9.peers", 31);
}

START_TEST(hybrid_saves_no_state_for_safe_events)
{
    const struct run *run = phold(rough(SYNC_HYBRID, 4, 1), "");
    expect_positive(run, "events.speculative");
    ck_assert_double_le(run_number(run, "snapshots"), run_number(run, "events.speculative"));
    ck_assert_double_lt(run_number(run, "events.speculative"), run_number(run, "events.executed"));

    /* With a lookahead beyond the end, every event is safe from the start. */
    struct toy toy = {
        .lps = 8, .lookahead = 100, .end = 50, .init = toy_wake_all, .event = toy_tick};
    run = expect_run(0, toy_model(toy), rough(SYNC_HYBRID, 4, 1), " ");
    expect_number(run, "events.committed", 8 * 49);
    expect_number(run, "snapshots", 0);
}

START_TEST(each_mode_works_with_nothing_but_its_own_flag)
{
    const struct run *run = expect_run(0, ring(), calm(_i, 2), " ");
    expect_string(run, "sync", sync_name(_i));
    expect_same_result(run, expect_run(0, ring(), alone(), " "));
    expect_text(run->out, format_text("digest  %s", run_text(run, "digest")));
    ck_assert_str_eq(run->err, "");
}

START_TEST(the_default_mode_depends_on_the_number_of_ranks)
{
    expect_string(expect_run_with(0, ring(), alone(), ""), "sync", "sequential");
    expect_string(expect_run_with(0, ring(), calm(SYNC_CMB, 2), ""), "sync", "hybrid");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("modes");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, phold_has_one_digest_on_up_to_64_ranks_under_every_partitioning, SYNC_CMB,
                 SYNC_REPLICA);
    tcase_add_test(tests, another_seed_gives_another_digest);
#ifdef HAVE_METIS
    add_in_modes(tests, partitioning_by_the_graph_keeps_the_digest_and_cuts_few_links, SYNC_CMB,
                 SYNC_REPLICA);
#endif
    add_in_modes(tests, conservative_modes_never_speculate_and_only_cmb_sends_null_messages,
                 SYNC_SEQUENTIAL, SYNC_WINDOW);
    tcase_add_test(tests, time_warp_rolls_back_and_sends_anti_messages);
    tcase_add_test(tests, null_messages_go_only_between_linked_ranks);
    tcase_add_test(tests, hybrid_saves_no_state_for_safe_events);
    add_in_every_mode(tests, each_mode_works_with_nothing_but_its_own_flag);
    tcase_add_test(tests, the_default_mode_depends_on_the_number_of_ranks);
    return suite;
}
