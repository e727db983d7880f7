#include "kernel/lp/partition_file.h"
#include "tests/text/input.h"

static const uint32_t *owners;

static void read_four_lps_on_three_ranks(const void *text)
{
    owners = partition_read(&input_setup, input_file(text), 4, 3);
}

static const char *const good[] = {
    "2\n0\n1\n2\n",
    "\xef\xbb\xbf 2\r\n0\r\n1\r\n2",
    "Partition of the grid\n\nrank\n2 # first\n% note\n\"0\"\n1,,\n2.0\n\n",
    "2.000000000000000000e+00\n0E+00\n1e0\n2\n",
    "lp;rank\n0;2\n1;0\n2;1\n3;2\n",
};

START_TEST(each_lp_gets_its_rank)
{
    static const uint32_t expected[] = {2, 0, 1, 2};
    input_expect_success(read_four_lps_on_three_ranks, good[_i]);
    ck_assert_mem_eq(owners, expected, sizeof expected);
}
END_TEST

static const char *const bad[][2] = {
    {"", ":1: the file gives ranks for 0 LPs but the model has 4"},
    {"0\n1\n2\n", ":3: the file gives ranks for 3 LPs"},
    {"O\n1\n2\n0\n", ":4: the file gives ranks for 3 LPs"},
    {"0\n1\n2\n0\n\n1\n", ":6: the file has more rows than the model's 4 LPs"},
    {"0\n3\n2\n0\n", ":2: there is no rank 3"},
    {"0\n4294967296\n2\n0\n", ":2: there is no rank 4294967296"},
    {"-1\n1\n2\n0\n", ":1: '-1' is not a rank; give a whole number from 0 to 2"},
    {"0\n1\nx\n0\n", ":3: 'x' is not a rank"},
    {"0 1 2 0\n", ":1: the row has too many fields"},
    {"0\n1,0\n2\n0\n", ":2: the row has too many fields"},
    {"0 1\n1\n", ":2: the row has too few fields"},
    {"1 0\n2 0\n3 1\n4 1\n", ":1: expected LP 0 but found '1'"},
};

START_TEST(a_wrong_count_or_rank_is_named_with_its_line)
{
    input_expect_refusal(read_four_lps_on_three_ranks, bad[_i][0], bad[_i][1]);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("partition file");
    TCase *tests = input_case(suite, "rows");
    tcase_add_loop_test(tests, each_lp_gets_its_rank, 0, COUNT(good));
    tcase_add_loop_test(tests, a_wrong_count_or_rank_is_named_with_its_line, 0, COUNT(bad));
    return suite;
}
