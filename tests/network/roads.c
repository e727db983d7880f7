/* The roads model on the simulated network. */
#include "tests/network/expect.h"
#include "tests/network/shipped.h"

static const struct run *city(struct machine machine, const char *options)
{
    return expect_run(0, &roads_model, machine, "--demand=0.4 --capacity=0.25 %s", options);
}

START_TEST(a_study_has_the_sequential_result_under_every_partitioning)
{
    const struct run *reference = city(alone(), "--incidents=6");
    expect_positive(reference, "clones.merged");
    expect_same_result(city(rough(_i, 5, 1), "--incidents=6"), reference);
    expect_same_result(city(rough(_i, 3, 2), "--incidents=6 --partition=cyclic"), reference);
}

/* A two-way ring of streets, each of whose crossings is joined to a zone in no time. */
static const char *ring_options(void)
{
    enum { ZONES = 20 };
    const char *links = "", *trips = "";
    for (int zone = 1; zone <= ZONES; zone++) {
        int here = ZONES + zone, next = ZONES + zone % ZONES + 1;
        links = format_text("%s%d %d 9000 0 0\n%d %d 9000 0 0\n%d %d 300 1 2\n%d %d 300 1 2\n",
                            links, zone, here, here, zone, here, next, next, here);
        trips = format_text("%sOrigin %d\n%d : 40; %d : 30;\n", trips, zone, (zone + 3) % ZONES + 1,
                            (zone + ZONES - 4) % ZONES + 1);
    }
    return format_text("--network=%s --trips=%s", scratch_file("links", links),
                       scratch_file("trips", trips));
}

START_TEST(links_that_take_no_time_give_the_sequential_result_across_ranks)
{
    const char *ring = ring_options();
    expect_same_result(
        expect_run(0, &roads_model, rough(_i, 3, 3), "%s --incidents=3 --partition=cyclic", ring),
        expect_run(0, &roads_model, alone(), "%s --incidents=3", ring));
}

/* With no lookahead between two ranks, each window would hold about one event. */
START_TEST(the_default_partition_cuts_no_link_that_takes_no_time)
{
    const struct run *run =
        expect_run(0, &roads_model, calm(SYNC_WINDOW, _i), "%s", ring_options());
    expect_positive(run, "messages.remote_events");
    ck_assert_double_lt(20 * run_number(run, "messages.reductions"),
                        run_number(run, "events.committed"));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roads");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_study_has_the_sequential_result_under_every_partitioning);
    add_in_every_mode(tests, links_that_take_no_time_give_the_sequential_result_across_ranks);
    tcase_add_loop_test(tests, the_default_partition_cuts_no_link_that_takes_no_time, 2, 5);
    return suite;
}
