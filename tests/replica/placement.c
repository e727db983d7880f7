/* Which of the launcher's ranks become a pair of replicas. */
#include "replica/placement.h"
#include "kernel/base/memory.h"
#include "kernel/base/setup.h"
#include "tests/network/expect.h"

enum { RANKS = 6 };

/* Nodes by their lowest rank: filled one after the other, and dealt out in turn. */
static const int LAYOUTS[][RANKS] = {
    {0, 0, 0, 3, 3, 3}, {0, 1, 0, 1, 0, 1}, {0, 0, 2, 2, 4, 4}, {0, 1, 2, 0, 1, 2}};

static int renumbered(const int *nodes, int launched)
{
    struct transport real = {.rank = launched, .size = RANKS, .nodes = nodes};
    ramify_setup setup = {0};
    int number = placement_pair_ranks(&real, &setup)->rank;
    setup_release(&setup);
    return number;
}

START_TEST(the_two_replicas_of_a_part_are_on_different_nodes)
{
    int node_of[RANKS] = {-1, -1, -1, -1, -1, -1};
    for (int launched = 0; launched < RANKS; launched++)
        node_of[renumbered(LAYOUTS[_i], launched)] = LAYOUTS[_i][launched];
    ck_assert_int_eq(renumbered(LAYOUTS[_i], 0), 0);
    for (int con = 0; con < RANKS; con += 2) {
        ck_assert_int_ge(MIN(node_of[con], node_of[con + 1]), 0);
        ck_assert_int_ne(node_of[con], node_of[con + 1]);
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("placement");
    tcase_add_loop_test(simulated_case(suite), the_two_replicas_of_a_part_are_on_different_nodes, 0,
                        sizeof LAYOUTS / sizeof *LAYOUTS);
    return suite;
}
