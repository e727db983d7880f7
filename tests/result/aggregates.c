/* Aggregates as they travel between ranks and into checkpoints, and the shelves that hold them. */
#include <stdlib.h>

#include "kernel/output/describe.h"
#include "kernel/output/shelves.h"
#include "tests/support/suite.h"

enum { MOST_FIGURES = 16 };

static size_t fill(struct aggregate *aggregate)
{
    static const double values[] = {0.1, -3, 1e30, 0};
    size_t grown = 0;
    for (int i = 0; i < 4; i++)
        if (aggregate->kind == MEASURE_SUM)
            grown += accumulator_add(&aggregate->total, term_of(values[i]));
        else if (aggregate->kind == MEASURE_LEVEL)
            grown += aggregate_add_change(aggregate, values[i], i);
        else
            grown += aggregate_add_observation(aggregate, values[i]);
    return grown;
}

static void describe(const struct aggregate *aggregate, double *figures)
{
    struct running_sum sum = {0};
    running_sum_prepare(&sum, &aggregate, 1);
    running_sum_apply(&sum, aggregate, 1);
    if (aggregate->kind != MEASURE_OBSERVATION || sum.count)
        running_sum_describe(&sum, aggregate->kind, (struct extremes){-3, 1e30, 0, 10}, figures);
    running_sum_release(&sum);
}

/* Returns whether the effect was accepted. */
static bool read_and_describe(const struct effect *effect, double *figures)
{
    struct aggregate copy;
    bool accepted = aggregate_read(effect, &copy);
    if (accepted)
        describe(&copy, figures);
    aggregate_release(&copy);
    return accepted;
}

/* A changed bit may give other figures, but a sanitizer must find nothing wrong. */
START_TEST(an_aggregate_is_read_back_whole_and_refused_if_cut_short)
{
    double before[MOST_FIGURES] = {0}, after[MOST_FIGURES] = {0};
    struct aggregate aggregate;
    struct buffer bytes = {0};
    aggregate_init(&aggregate, 1, (enum measure_kind)_i);
    fill(&aggregate);
    describe(&aggregate, before);
    struct effect *effect = effect_copy(aggregate_write(&bytes, &aggregate, SET_ALL, "name"));
    ck_assert(read_and_describe(effect, after));
    ck_assert_mem_eq(before, after, sizeof before);
    for (size_t bit = 0; bit < 8 * effect->size; bit++) {
        unsigned char *byte = (unsigned char *)effect->bytes + bit / 8;
        *byte ^= 1U << bit % 8;
        read_and_describe(effect, after);
        *byte ^= 1U << bit % 8;
    }
    while (effect->size--)
        ck_assert(!read_and_describe(effect, after));
    free(effect);
    buffer_release(&bytes);
    aggregate_release(&aggregate);
}

START_TEST(shelves_find_colliding_names_and_give_all_their_memory_back)
{
    enum { NAMES = 40, STRIDE = 16, NUMBERS = 3 };
    struct shelves shelves = {0};
    for (uint32_t number = 0; number < NUMBERS; number++)
        for (name_id name = 1; name < NAMES * STRIDE; name += STRIDE) {
            size_t grown = fill(shelves_get(&shelves, number, name, name % MEASURE_KINDS));
            shelves.bytes += grown;
        }
    int count = 0;
    for (const struct aggregate *each = NULL; (each = shelves_next(&shelves, 0, each)); count++) {
        shelves_merge(&shelves, 1, each);
        ck_assert_double_eq(accumulator_quotient(&shelves_find(&shelves, 1, each->name)->total, 1),
                            2e30);
        ck_assert(!shelves_find(&shelves, 1, each->name + 1));
    }
    ck_assert_int_eq(count, NAMES);
    for (uint32_t number = 0; number < NUMBERS; number++)
        shelves_forget(&shelves, number);
    ck_assert_uint_eq(shelves.bytes, shelves.count * sizeof(struct shelf *));
    shelves_release(&shelves);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("aggregates");
    TCase *tests = tcase_create("aggregates");
    tcase_add_loop_test(tests, an_aggregate_is_read_back_whole_and_refused_if_cut_short, 0,
                        MEASURE_KINDS);
    tcase_add_test(tests, shelves_find_colliding_names_and_give_all_their_memory_back);
    suite_add_tcase(suite, tests);
    return suite;
}
