/* Decision diagrams against truth tables. Over six levels, a table is one 64-bit word. The first
 * tests declare no variable, so they have no leaves; those with wide tables cover these. */
#include <stdlib.h>
#include <string.h>

#include "clone/algebra.h"

#include "tests/support/suite.h"

enum { LEVELS = 6, ROWS = 1 << LEVELS };

static struct diagrams diagrams;

static void set_up(void)
{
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
            uint32_t end, bit = diagram_descend(&diagrams, &set, &end);
            row |= (uint64_t)bit << (end - 1);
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

/* Each decision of a chain is asked only after the first choice of the one before. */
START_TEST(sets_that_are_thousands_of_decisions_deep_fit_on_the_stack)
{
    enum { DEPTH = 8000, ENDS = 4 };
    set_id sets[ENDS], chain = SET_ALL;
    for (int i = 0; i < DEPTH; i++)
        diagrams_add_variable(&diagrams, 1);
    uint32_t last = diagrams_add_variable(&diagrams, 2);
    for (uint32_t i = 0; i < ENDS; i++)
        sets[i] =
            diagram_number(&diagrams, 0, DEPTH, 0, diagram_number(&diagrams, last, 2, i, SET_ALL));
    chain = diagram_number(&diagrams, 0, DEPTH, 0, chain);
    ck_assert(diagram_within(&diagrams, sets[1], diagram_subtract(&diagrams, chain, sets[0])));
    ck_assert_uint_eq(diagram_unite_all(&diagrams, sets, ENDS), chain);
}

/* The widths of some variables. In a wide table, the first level is a row number's highest bit. */
enum { WIDE_LEVELS = 14, WIDE_ROWS = 1 << WIDE_LEVELS, WIDE_KEPT = 8 };
static const int LAYOUTS[][5] = {{14}, {12, 2}, {1, 13}, {7, 7}, {3, 9, 2}, {6, 1, 2, 5}};

struct wide {
    bool rows[WIDE_ROWS];
    set_id set;
};

static set_id build_wide(const bool *rows, uint32_t level)
{
    if (level == WIDE_LEVELS)
        return *rows ? SET_ALL : SET_NONE;
    set_id low = build_wide(rows, level + 1);
    return diagram_node(&diagrams, level, low,
                        build_wide(rows + (WIDE_ROWS >> (level + 1)), level + 1));
}

static uint64_t answers_of(uint32_t row)
{
    uint64_t answers = 0;
    for (int level = 0; level < WIDE_LEVELS; level++)
        answers |= (uint64_t)(row >> (WIDE_LEVELS - 1 - level) & 1) << level;
    return answers;
}

/* Few rows, a run of rows or every other one, or the rest; often over one variable's bits alone. */
static void draw_wide(struct wide *wide, const int *layout, ramify_stream *dice)
{
    uint32_t used = WIDE_ROWS - 1;
    for (int end = 0; *layout && used == WIDE_ROWS - 1; layout++) {
        end += *layout;
        if (ramify_chance(dice, 0.45))
            used = ((1U << *layout) - 1) >> ramify_below(dice, 4) / 3 << (WIDE_LEVELS - end);
    }
    bool chosen[WIDE_ROWS] = {false}, rest = ramify_chance(dice, 0.4);
    for (uint64_t runs = ramify_below(dice, 1 << ramify_below(dice, 11)); runs--;) {
        uint64_t first = ramify_below(dice, WIDE_ROWS), stride = 1 + ramify_below(dice, 2);
        for (uint64_t i = ramify_chance(dice, 0.97) ? 1 : ramify_below(dice, 600); i--;)
            chosen[(first + i * stride) & used] = true;
    }
    for (uint32_t row = 0; row < WIDE_ROWS; row++)
        wide->rows[row] = chosen[row & used] != rest;
    wide->set = build_wide(wide->rows, 0);
}

static void check_wide(const struct wide *wide, ramify_stream *dice)
{
    ck_assert_uint_eq(wide->set, build_wide(wide->rows, 0));
    uint32_t wrong = 0, first = 0;
    for (uint32_t row = 0; row < WIDE_ROWS; row++) {
        uint64_t answers = answers_of(row);
        wrong += (diagram_given(&diagrams, wide->set, &answers, UINT32_MAX) == SET_ALL) !=
                 wide->rows[row];
    }
    ck_assert_uint_eq(wrong, 0);
    uint32_t level = (uint32_t)ramify_below(dice, WIDE_LEVELS), left = WIDE_LEVELS - level;
    uint32_t row = (uint32_t)ramify_below(dice, WIDE_ROWS);
    ck_assert_uint_eq(diagram_given(&diagrams, wide->set, (uint64_t[]){answers_of(row)}, level),
                      build_wide(wide->rows + (row >> left << left), level));
    for (set_id set = wide->set; set > SET_NONE;) {
        uint32_t end, bits = diagram_descend(&diagrams, &set, &end);
        first |= bits << (WIDE_LEVELS - end);
    }
    const bool *found = memchr(wide->rows, true, WIDE_ROWS);
    ck_assert_uint_eq(first, found ? found - wide->rows : 0);
}

static void combine_wide(struct wide *result, const struct wide *a, const struct wide *b,
                         enum operation operation)
{
    bool meet = false, within = true;
    for (uint32_t row = 0; row < WIDE_ROWS; row++) {
        bool x = a->rows[row], y = b->rows[row];
        result->rows[row] = operation == INTERSECT ? x && y : operation == UNITE ? x || y : x && !y;
        meet |= x && y;
        within &= !x || y;
    }
    ck_assert(diagram_meets(&diagrams, a->set, b->set) == meet);
    ck_assert(diagram_within(&diagrams, a->set, b->set) == within);
    struct sides sides = diagram_split(&diagrams, a->set, b->set);
    ck_assert_uint_eq(sides.low, diagram_subtract(&diagrams, a->set, b->set));
    ck_assert_uint_eq(sides.high, diagram_intersect(&diagrams, a->set, b->set));
    result->set = (operation == INTERSECT ? diagram_intersect
                   : operation == UNITE   ? diagram_unite
                                          : diagram_subtract)(&diagrams, a->set, b->set);
}

static void declare(const int *layout)
{
    for (; *layout; layout++)
        diagrams_add_variable(&diagrams, *layout);
}

START_TEST(operations_on_wide_variables_give_the_one_handle_of_the_right_set)
{
    static struct wide kept[WIDE_KEPT], result;
    ramify_stream dice = ramify_seed_stream(4, (uint64_t)_i);
    declare(LAYOUTS[_i]);
    for (int i = 0; i < WIDE_KEPT; i++)
        draw_wide(&kept[i], LAYOUTS[_i], &dice);
    for (int step = 0; step < 200; step++) {
        draw_wide(&kept[ramify_below(&dice, WIDE_KEPT)], LAYOUTS[_i], &dice);
        const struct wide *a = &kept[ramify_below(&dice, WIDE_KEPT)];
        combine_wide(&result, a, &kept[ramify_below(&dice, WIDE_KEPT)], (enum operation)(step % 3));
        check_wide(&result, &dice);
        kept[ramify_below(&dice, WIDE_KEPT)] = result;
        set_id sets[WIDE_KEPT], all = SET_NONE;
        for (int i = 0; i < step % WIDE_KEPT; i++)
            all = diagram_unite(&diagrams, all, sets[i] = kept[i].set);
        ck_assert_uint_eq(diagram_unite_all(&diagrams, sets, step % WIDE_KEPT), all);
    }
}

START_TEST(a_sweep_keeps_the_marked_sets_and_gives_the_other_handles_out_again)
{
    static struct wide kept[WIDE_KEPT];
    ramify_stream dice = ramify_seed_stream(6, (uint64_t)_i);
    declare(LAYOUTS[_i]);
    size_t most_used = 0;
    for (int step = 0; step < 40; step++) {
        struct set_marks marks = {0};
        draw_wide(&kept[step % WIDE_KEPT], LAYOUTS[_i], &dice);
        check_wide(&kept[ramify_below(&dice, MIN(step + 1, WIDE_KEPT))], &dice);
        most_used = MAX(most_used, diagrams.used);
        for (int i = 0; i < WIDE_KEPT; i++)
            set_mark(&marks, kept[i].set);
        size_t marked = diagrams_mark_below(&diagrams, &marks);
        diagrams_sweep(&diagrams, &marks);
        ck_assert_uint_eq(diagrams.used + 2, marked);
        ck_assert_uint_le(diagrams.nodes.count, most_used + 2);
        free(marks.words);
    }
}

START_TEST(a_number_is_the_set_of_the_rows_that_hold_it)
{
    static bool rows[WIDE_ROWS];
    ramify_stream dice = ramify_seed_stream(5, (uint64_t)_i);
    declare(LAYOUTS[_i]);
    for (uint32_t level = 0; level < WIDE_LEVELS; level++)
        for (uint32_t end = level; end <= WIDE_LEVELS; end++) {
            uint32_t numbers = 1U << (end - level), number = (uint32_t)ramify_below(&dice, numbers);
            for (uint32_t row = 0; row < WIDE_ROWS; row++)
                rows[row] = (row >> (WIDE_LEVELS - end)) % numbers == number;
            ck_assert_uint_eq(diagram_number(&diagrams, level, (int)(end - level), number, SET_ALL),
                              build_wide(rows, 0));
        }
}

START_TEST(all_but_some_options_of_a_wide_variable_are_one_node)
{
    uint32_t level = diagrams_add_variable(&diagrams, 20);
    set_id set = SET_ALL;
    for (uint32_t option = 1; option < 1000000; option += 37003) {
        set_id literal = diagram_number(&diagrams, level, 20, option, SET_ALL);
        size_t before = diagrams.used;
        set = diagram_subtract(&diagrams, set, literal);
        ck_assert(diagrams.used == before + 1);
        ck_assert(diagrams.nodes.items[set].is_leaf);
    }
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
    tcase_add_test(tests, sets_that_are_thousands_of_decisions_deep_fit_on_the_stack);
    int layouts = sizeof LAYOUTS / sizeof *LAYOUTS;
    tcase_add_loop_test(tests, operations_on_wide_variables_give_the_one_handle_of_the_right_set, 0,
                        layouts);
    tcase_add_loop_test(tests, a_sweep_keeps_the_marked_sets_and_gives_the_other_handles_out_again,
                        0, layouts);
    tcase_add_loop_test(tests, a_number_is_the_set_of_the_rows_that_hold_it, 0, layouts);
    tcase_add_test(tests, all_but_some_options_of_a_wide_variable_are_one_node);
    suite_add_tcase(suite, tests);
    return suite;
}
