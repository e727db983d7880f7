#include "kernel/transport/placement.h"

#include "tests/support/suite.h"

enum { MOST_RANKS = 5 };

/* On two packages of four cores of two threads. A share of "" means that the rank is left alone. */
static const struct layout {
    const char *grants[MOST_RANKS];
    bool crowded;
    const char *shares[MOST_RANKS];
} layouts[] = {
    {{"0-15"}, false, {""}},
    {{"0-15", "0-15"}, false, {"0-7", "8-15"}},
    {{"0-15", "0-15", "0-15"}, false, {"0-5", "6-11", "12-15"}},
    {{"0-1", "2-3"}, false, {"", ""}},
    {{"0-7", "8-15", "0-7", "8-15"}, false, {"0-3", "8-11", "4-7", "12-15"}},
    {{"3,9-10", "3,9-10"}, false, {"3,9", "10"}},
    {{"4-7", "4-7", "4-7"}, false, {"4-5", "6", "7"}},
    {{"0-7", "0-7", "0"}, false, {"", "", ""}},
    {{"5", "5"}, true, {NULL}},
    {{"0-1", "0-1", "0-1"}, true, {NULL}},
    {{"0-15", "2", "2"}, true, {NULL}},
    {{"0-1", "1-2", "0,2", "0-1"}, true, {NULL}},
};

static void check_shares(const struct layout *layout, const hwloc_bitmap_t *grants, int count)
{
    hwloc_topology_t topology;
    hwloc_topology_init(&topology);
    ck_assert_int_eq(hwloc_topology_set_synthetic(topology, "pack:2 core:4 pu:2"), 0);
    ck_assert_int_eq(hwloc_topology_load(topology), 0);
    hwloc_bitmap_t share = hwloc_bitmap_alloc();
    for (int rank = 0; rank < count; rank++) {
        char text[64] = "";
        if (placement_share(topology, grants, count, rank, share))
            hwloc_bitmap_list_snprintf(text, sizeof text, share);
        ck_assert_str_eq(text, layout->shares[rank]);
    }
    hwloc_bitmap_free(share);
    hwloc_topology_destroy(topology);
}

START_TEST(ranks_divide_what_they_were_granted_together)
{
    const struct layout *layout = &layouts[_i];
    hwloc_bitmap_t grants[MOST_RANKS];
    int count = 0;
    for (; layout->grants[count]; count++) {
        grants[count] = hwloc_bitmap_alloc();
        ck_assert_int_eq(hwloc_bitmap_list_sscanf(grants[count], layout->grants[count]), 0);
    }
    ck_assert_int_eq(placement_crowded(grants, count), layout->crowded);
    if (!layout->crowded)
        check_shares(layout, grants, count);
    for (int rank = 0; rank < count; rank++)
        hwloc_bitmap_free(grants[rank]);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("placement");
    TCase *cases = tcase_create("placement");
    tcase_add_loop_test(cases, ranks_divide_what_they_were_granted_together, 0,
                        sizeof layouts / sizeof *layouts);
    suite_add_tcase(suite, cases);
    return suite;
}
