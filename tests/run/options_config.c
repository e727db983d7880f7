#include "tests/run/command.h"

static const char *with_config(const char *before, const char *text, const char *after)
{
    return setup_format(&input_setup, "%s --config %s %s", before, input_file(text), after);
}

static const char *const spellings[] = {
    "end = 2.5\nlabel = a, b c\ncheck\nchoose = p=x\n",
    "# a run\n\nend 2.5 # soon\nlabel a, b c\ncheck yes\nchoose p=x",
    "--end=2.5\r\n--label \"a, b c\"\r\n--check\r\n--choose=p=x\r\n",
    "\xef\xbb\xbfName,Value,\nEND,2.5,\n\"label\",\"a, b c\",\nCheck,TRUE,\n,,\nchoose,p=x,\n",
    "end: 2.5\nlabel\t=\t'a, b c'\ncheck;1\nchoose\tp=x\n",
    "name,value\nend,2.5\nlabel,a, b c\ncheck\nchoose,p=x\n",
    ("option,value,notes\nend,2.5,\"soon,\n\"\"or so\"\"\"\nlabel,\"a, b c\",\ncheck,,7\n"
     "choose,p=x,see #4\n"),
    ("Note;Value;Key\nsoon, or so;2.5;--end\n;a, b c;label\nonly a note;;\n#1 rule;yes;check\n"
     ";p=x;choose\n"),
    "My run\nname\tcomment\tvalue\nend\t\t2.5\nlabel\t5\" wide\ta, b c\ncheck\t\t\nchoose\t\tp=x\n",
    "end,2.5,when to stop\nlabel,\"a, b c\",\"free, text\"\ncheck,yes,\nchoose,p=x\n",
};

START_TEST(all_spellings_mean_the_same)
{
    command_accept(1, with_config("", spellings[_i], ""));
    ck_assert(parsed.model.end == 2.5 && parsed.check && parsed.model.parameters[LABEL].given);
    ck_assert_str_eq(parsed.model.parameters[LABEL].text, "a, b c");
    ck_assert_int_eq(cloning->restriction_count, 1);
    ck_assert_str_eq(cloning->restrictions[0].choices[0], "x");
}
END_TEST

START_TEST(the_command_line_wins_wherever_it_stands)
{
    command_accept(1, with_config("--end 1 --choose p=z",
                                  "end 5\nlps 5\nseed 5\ncheck\nchoose p=x\n"
                                  "vary lps=1,2@3\nvary remote=0,1@3\n",
                                  "--lps 2 --check=no"));
    ck_assert(parsed.model.end == 1 && parsed.model.parameters[LPS].number == 2 && !parsed.check);
    ck_assert(parsed.model.seed == 5 && cloning->variation_count == 2);
    ck_assert(cloning->restriction_count == 1 && cloning->restrictions[0].count == 1);
    ck_assert_str_eq(cloning->restrictions[0].choices[0], "z");
}
END_TEST

START_TEST(a_later_file_wins_over_an_earlier_one)
{
    command_accept(1, with_config("", "end 1\nseed 3\n", with_config("", "end 2\n", "")));
    ck_assert(parsed.model.end == 2 && parsed.model.seed == 3);
}
END_TEST

static const char *const bad[][2] = {
    {"seed 1\nedn 5\n", ":2: unknown option 'edn'; did you mean 'end'?"},
    {"\nend = soon\nseed 1\n", ":2: --end cannot be 'soon'"},
    {"end;2,5\n", ":1: --end cannot be '2,5'"},
    {"end,2,5\nseed,3,the seed\n", ":1: --end cannot be '2,5'"},
    {"name,value,note\nseed,1,\"a\nb\"\nend,2,5,soon\n", ":4: there are 4 columns here"},
    {"name,value,note\n,5,soon\n", ":2: the value has no name"},
    {"end =\n", ":1: --end needs a value; write end = T"},
    {"stats = \"\"\n", ":1: --stats needs a value"},
    {"end 1\nseed 2\nend 3\n", ":3: end was already set on line 1"},
    {"--stats s --end 3\n", ":1: the line holds several options"},
    {"stats \"a b\n", ":1: the quotes do not enclose"},
    {"\"stats = a\"\n", ":1: the quotes do not enclose"},
    {"config other\n", ":1: --config does not work in a config file"},
    {"help\n", ":1: --help does not work in a config file"},
    {"vary lps=0@1\n", ":1: --lps cannot be '0'"},
};

START_TEST(a_bad_line_is_named)
{
    command_refuse(
        (struct command){.line = with_config("", bad[_i][0], ""), .expected = bad[_i][1]});
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("config files");
    TCase *tests = input_case(suite, "config");
    tcase_add_loop_test(tests, all_spellings_mean_the_same, 0, COUNT(spellings));
    tcase_add_test(tests, the_command_line_wins_wherever_it_stands);
    tcase_add_test(tests, a_later_file_wins_over_an_earlier_one);
    tcase_add_loop_test(tests, a_bad_line_is_named, 0, COUNT(bad));
    return suite;
}
