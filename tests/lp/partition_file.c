#include "kernel/model/partition_file.h"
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
    "rank,lp\n2,0\n0,1\n1,2\n2,3\n",
    "Rank\tLP id\n0\t1\n1\t2\n2\t3\n2\t0\n",
    "cpu,lp\n0,1\n1,2\n2,3\n2,0\n",
    "rank,index\n2,0\n0,1\n1,2\n2,3\n",
    ",rank\n0,2\n1,0\n2,1\n3,2\n",
    "lp,weight,part\n0,9,2\n1,9,0\n2,9,1\n3,9,2\n",
    "lp,rank,notes\n0,2,\"big, \"\"hot\"\"\nand slow\"\n1,0,\n2,1,7\n3,2,late, too\n",
    "note,rank\n1,2\n,0\n50% busy,1\n#4 in line,2\n",
    "Plan for 3 ranks\nnotes\tlp\trank\nrun 1 of 2\t0\t2\n\t1\t0\n\t2\t1\nx, y\t3\t2\n",
    "lp rank note\n0 2 the first, of 4\n1 0\n2 1 x\n3 2\n",
    "Rank of each LP\n0 2\n1 0\n2 1\n3 2\n",
    "2,first\n0\n1,\"a, b\"\n2,last\n",
    "first,0,2\n,1,0\n,2,1\nlast,3,2\n",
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
    {"lp,rank\n0,\n1,\n2,\n3,\n", ":2: the row has too few fields"},
    {"rank,lp\n0,1\n1,1\n", ":3: LP 1 has a rank already"},
    {"rank,lp\n0,1\n1,2\n1,3\n1,4\n", ":5: '4' is not an LP"},
    {"rank,lp\n0,0\n,1\n", ":3: '' is not a rank"},
    {"lp,rank\n0,0\n1,1.5\n", ":3: '1.5' is not a rank"},
    {"lp,rank,note\n0,0,\n1,1,5,x\n", ":3: there are 4 columns here but 3 in the header"},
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
