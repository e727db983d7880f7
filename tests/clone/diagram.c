/* Decision diagrams against truth tables. Over six levels, a table is one 64-bit word. */
#include "clone/diagram.h"

#include "tests/support/suite.h"

enum { LEVELS = 6, ROWS = 1 << LEVELS };

static struct diagrams diagrams;

static void set_up(void)
{
    diagrams = (struct diagrams){0};
    diagrams_init(&diagrams);
}

static void tear_down(void)
{
    diagrams_release(&diagrams);
}

/* The part of a table in which the levels before this one are as in `row`. */
static set_id build(uint64_t table, uint32_t level, unsigned row)
{
    if (level == LEVELS)
        return table >> row & 1 ? SET_ALL : SET_NONE;
    set_id low = build(table, level + 1, row);
    return diagram_node(&diagrams, level, low, build(table, level + 1, row | 1U << level));
}

static set_id set_of(uint64_t table)
{
    return build(table, 0, 0);
}

static uint64_t table_of(set_id set)
{
    uint64_t table = 0;
    for (uint64_t row = 0; row < ROWS; row++)
        table |= (uint64_t)(diagram_given(&diagrams, set, &row, UINT32_MAX) == SET_ALL) << row;
    return table;
}

START_TEST(nothing_and_everything_have_their_fixed_handles)
{
    ck_assert_uint_eq(set_of(0), SET_NONE);
    ck_assert_uint_eq(set_of(UINT64_MAX), SET_ALL);
    ck_assert_uint_eq(diagrams.nodes.count, 2);
}

/* Results are used again as operands, and the tables grow many times on the way. */
START_TEST(a_selection_has_the_right_members_and_the_one_handle_for_them)
{
    enum { KEPT = 12 };
    uint64_t tables[KEPT] = {0, UINT64_MAX};
    ramify_stream dice = ramify_seed_stream(1, 0);
    size_t first_size = diagrams.table_size;
    for (int step = 0; step < 5000; step++) {
        tables[2 + ramify_below(&dice, KEPT - 2)] = ramify_bits(&dice);
        uint64_t condition = tables[ramify_below(&dice, KEPT)];
        uint64_t high = tables[ramify_below(&dice, KEPT)], low = tables[ramify_below(&dice, KEPT)];
        uint64_t expected = (condition & high) | (~condition & low);
        set_id result = diagram_select(&diagrams, set_of(condition), set_of(high), set_of(low));
        ck_assert(table_of(result) == expected && result == set_of(expected));
        tables[2 + ramify_below(&dice, KEPT - 2)] = expected;
    }
    ck_assert_uint_gt(diagrams.table_size, 8 * first_size);
}

START_TEST(one_set_is_within_another_exactly_if_its_table_is)
{
    ramify_stream dice = ramify_seed_stream(2, 0);
    for (int step = 0; step < 5000; step++) {
        uint64_t inner = UINT64_MAX, outer = ramify_bits(&dice);
        for (int thinning = step % 8; thinning--;)
            inner &= ramify_bits(&dice);
        ck_assert(diagram_within(&diagrams, set_of(inner), set_of(outer)) == !(inner & ~outer));
        ck_assert(diagram_within(&diagrams, set_of(inner), set_of(inner | outer)));
    }
}

/* A table with few rows or with nearly all, as the sets of a study are. */
static uint64_t lopsided_table(ramify_stream *dice)
{
    uint64_t table = 0;
    for (uint64_t rows = ramify_below(dice, 4); rows--;)
        table |= (uint64_t)1 << ramify_below(dice, ROWS);
    return ramify_chance(dice, 0.2) ? ~table : table;
}

START_TEST(the_short_cuts_give_the_sets_that_selection_would)
{
    enum { MOST = 20 };
    ramify_stream dice = ramify_seed_stream(3, 0);
    for (int step = 0; step < 5000; step++) {
        uint64_t a = lopsided_table(&dice), b = lopsided_table(&dice) | (step % 2 ? a : 0), all = 0;
        ck_assert(diagram_intersect(&diagrams, set_of(a), set_of(b)) == set_of(a & b));
        ck_assert(diagram_subtract(&diagrams, set_of(a), set_of(b)) == set_of(a & ~b));
        ck_assert(diagram_subtract(&diagrams, set_of(b), set_of(a)) == set_of(b & ~a));
        set_id sets[MOST];
        for (int i = 0; i < step % MOST; i++) {
            uint64_t table = lopsided_table(&dice);
            table = step % 3 && __builtin_popcountll(table) > ROWS / 2 ? ~table : table;
            sets[i] = set_of(table);
            all |= table;
        }
        ck_assert(diagram_unite_all(&diagrams, sets, step % MOST) == set_of(all));
    }
}

START_TEST(uniting_single_scenarios_makes_only_the_nodes_of_the_result)
{
    set_id sets[ROWS];
    for (int row = 0; row < ROWS; row++)
        sets[row] = set_of((uint64_t)1 << (row * 37 % ROWS));
    size_t nodes = diagrams.nodes.count;
    ck_assert_uint_eq(diagram_unite_all(&diagrams, sets, ROWS), SET_ALL);
    ck_assert_uint_eq(diagrams.nodes.count, nodes);
}

START_TEST(descending_leads_to_a_member)
{
    for (unsigned member = 0; member < ROWS; member++) {
        uint64_t row = 0;
        for (set_id set = set_of((uint64_t)1 << member); set != SET_ALL;) {
            uint32_t level = diagrams.nodes.items[set].level;
            row |= (uint64_t)diagram_descend(&diagrams, &set) << level;
        }
        ck_assert_uint_eq(row, member);
    }
}

START_TEST(the_parity_of_200_levels_takes_a_few_nodes_a_level)
{
    set_id odd = SET_NONE;
    for (uint32_t level = 200; level--;) {
        set_id even = diagram_select(&diagrams, odd, SET_NONE, SET_ALL);
        odd =
            diagram_select(&diagrams, diagram_node(&diagrams, level, SET_NONE, SET_ALL), even, odd);
    }
    ck_assert_uint_le(diagrams.nodes.count, 3 * 200 + 2);
    ck_assert(diagram_given(&diagrams, odd, (uint64_t[]){3, 0, 0, 128}, 200) == SET_ALL);
    ck_assert(diagram_given(&diagrams, odd, (uint64_t[]){3, 0, 1, 128}, 200) == SET_NONE);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("diagram");
    TCase *tests = tcase_create("diagram");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, nothing_and_everything_have_their_fixed_handles);
    tcase_add_test(tests, a_selection_has_the_right_members_and_the_one_handle_for_them);
    tcase_add_test(tests, one_set_is_within_another_exactly_if_its_table_is);
    tcase_add_test(tests, the_short_cuts_give_the_sets_that_selection_would);
    tcase_add_test(tests, uniting_single_scenarios_makes_only_the_nodes_of_the_result);
    tcase_add_test(tests, descending_leads_to_a_member);
    tcase_add_test(tests, the_parity_of_200_levels_takes_a_few_nodes_a_level);
    suite_add_tcase(suite, tests);
    return suite;
}
