/* What keeping time costs a rank as their number grows. The tests print what they count. */
#include <math.h>

#include "tests/network/expect.h"
#include "tests/network/shipped.h"
#include "tests/network/toy.h"

enum { LPS_PER_RANK = 8, FEWEST = 16, MOST = 1024 };

struct cost {
    double messages, peers, bytes;
    double packets; /* of every kind, with each hop of a reduction */
};

static struct cost cost_on(enum sync sync, int ranks)
{
    const ramify_model *model = toy_model((struct toy){.lps = LPS_PER_RANK * (ramify_id)ranks,
                                                       .end = 20,
                                                       .links = toy_ring,
                                                       .init = toy_wake_all,
                                                       .event = toy_wander});
    const struct run *run = expect_run(0, model, calm(sync, ranks), " ");
    expect_same_result(run, expect_run(0, model, alone(), " "));
    struct cost cost = {run_number(run, "messages.sync") / ranks, most_peers(run),
                        run_number(run, "memory.peak_bytes"),
                        (double)run->traffic.messages / ranks};
    printf("# %s, %d ranks: per rank %.1f sync messages, %.1f of them null, and %.1f packets; at "
           "most %.0f peers and %.0f bytes\n",
           sync_name(sync), ranks, cost.messages, run_number(run, "messages.null") / ranks,
           cost.packets, cost.peers, cost.bytes);
    fflush(stdout);
    return cost;
}

START_TEST(with_local_links_a_rank_s_costs_grow_no_faster_than_the_logarithm)
{
    struct cost few = cost_on(_i, FEWEST);
    for (int ranks = 8 * FEWEST; ranks <= MOST; ranks *= 8) {
        struct cost many = cost_on(_i, ranks);
        double growth = log2(ranks) / log2(FEWEST);
        ck_assert_double_le(many.messages, growth * few.messages);
        /* A round takes one hop per doubling, and more LPs leave fewer gaps for rounds to skip. */
        ck_assert_double_le(many.packets, 1.1 * growth * few.packets);
        ck_assert_double_le(many.peers, growth * few.peers);
        ck_assert_double_le(many.bytes, growth * few.bytes);
    }
}

static double messages_of_phold(const char *mode, int ranks, double *nulls)
{
    const struct run *run = expect_run_with(
        0, &phold_model, calm(SYNC_CMB, ranks),
        format_text("%s --lps=%d --population=2 --end=3", mode, LPS_PER_RANK * ranks));
    *nulls = run_number(run, "messages.null") / ranks;
    double messages = run_number(run, "messages.sync") / ranks;
    printf("# PHOLD, %s, %d ranks: %.1f sync messages per rank, %.1f of them null\n",
           run_text(run, "sync"), ranks, messages, *nulls);
    fflush(stdout);
    return messages;
}

START_TEST(the_default_mode_sends_no_null_messages_when_every_rank_can_reach_every_other)
{
    double nulls;
    double conservative = messages_of_phold("--sync=cmb", 64, &nulls);
    ck_assert_double_ge(nulls, 63);
    ck_assert_double_lt(messages_of_phold("", 64, &nulls), conservative / 2);
    ck_assert_double_eq(nulls, 0);
    messages_of_phold("", 16, &nulls);
    ck_assert_double_eq(nulls, 0);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("scale");
    TCase *tests = simulated_case(suite);
    add_in_modes(tests, with_local_links_a_rank_s_costs_grow_no_faster_than_the_logarithm, SYNC_CMB,
                 SYNC_HYBRID);
    tcase_add_test(tests,
                   the_default_mode_sends_no_null_messages_when_every_rank_can_reach_every_other);
    return suite;
}
