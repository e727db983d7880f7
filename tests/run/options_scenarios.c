#include "tests/run/command.h"

static const char *restrictions_of(const char *line)
{
    command_accept(1, line);
    const char *text = "";
    for (int i = 0; i < cloning->restriction_count; i++) {
        const struct restriction *restriction = &cloning->restrictions[i];
        text = setup_format(&input_setup, "%s[%s]", text, restriction->decision);
        for (int choice = 0; choice < restriction->count; choice++)
            text = setup_format(&input_setup, "%s %s", text, restriction->choices[choice]);
    }
    return text;
}

START_TEST(choices_and_scenario_names_become_restrictions)
{
    ck_assert_str_eq(restrictions_of("--choose base"), "");
    ck_assert_str_eq(restrictions_of("--choose policy=a,b"), "[policy] a b");
    ck_assert_str_eq(restrictions_of("--choose policy=a/route.3=n"), "[policy] a[route.3] n");
    ck_assert_str_eq(restrictions_of("--choose p=a,b --choose p=b,c"), "[p] a b c");
}
END_TEST

static void add_variation(const void *text)
{
    clone_read_variation(&parser, "vary", text, cloning);
}

START_TEST(a_variation_keeps_its_spelling)
{
    command_accept(1, "--vary remote=.50,1@2e1 --vary verbose=no,yes@0");
    const struct variation *first = &cloning->variations[0];
    ck_assert(first->parameter == REMOTE && first->from == 20 && first->count == 2);
    ck_assert(first->values[0] == 0.5 && first->values[1] == 1);
    ck_assert_str_eq(first->name, "remote@2e1");
    ck_assert_str_eq(first->labels[0], ".50");
    ck_assert(cloning->variations[1].values[1] == 1);
    input_expect_success(add_variation, "remote=.50,1@2e1");
    ck_assert_int_eq(cloning->variation_count, 2);
    input_expect_success(add_variation, "remote=0@30");
    ck_assert_int_eq(cloning->variation_count, 3);
}
END_TEST

START_TEST(a_varied_scenario_can_be_chosen_by_its_name_alone)
{
    ck_assert_str_eq(restrictions_of("--choose remote@20=0.5"), "[remote@20] 0.5");
    ck_assert(cloning->variation_count == 1 && cloning->variations[0].count == 1);
    ck_assert(cloning->variations[0].from == 20 && cloning->variations[0].values[0] == 0.5);
    command_accept(1, "--choose remote@20=0.5 --vary remote=0,0.5@20");
    ck_assert(cloning->variation_count == 1 && cloning->variations[0].count == 2);
    command_accept(1, "--choose remote@20=0.5 --resume saved");
    ck_assert_int_eq(cloning->variation_count, 0);
}
END_TEST

START_TEST(malformed_scenarios_are_refused)
{
    static const char *const bad[][2] = {
        {"--choose policy", "give DECISION=CHOICE"},
        {"--choose =a", "give DECISION=CHOICE"},
        {"--choose p=a,,b", "give DECISION=CHOICE"},
        {"--choose p=a/", "give DECISION=CHOICE"},
        {"--choose p=a,q=b", "give DECISION=CHOICE"},
        {"--vary remote", "its values and a time"},
        {"--vary remote=0,1", "its values and a time"},
        {"--vary remote=@1", "its values and a time"},
        {"--vary remote=1@-1", "from the time '-1'"},
        {"--vary remote=2@1", "--remote cannot be '2'"},
        {"--vary remote=.5,0.5@1", "the value 0.5 twice"},
        {"--vary remot=1@1", "did you mean 'remote'?"},
        {"--vary seed=1@1", "not a parameter of the model"},
        {"--vary label=a@1", "not a number"},
        {"--vary remote=1@1 --vary remote=0@1.0", "varied twice"},
    };
    for (int i = 0; i < COUNT(bad); i++)
        command_refuse((struct command){.line = bad[i][0], .expected = bad[i][1]});
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("scenario options");
    TCase *tests = input_case(suite, "choose and vary");
    tcase_add_test(tests, choices_and_scenario_names_become_restrictions);
    tcase_add_test(tests, a_variation_keeps_its_spelling);
    tcase_add_test(tests, a_varied_scenario_can_be_chosen_by_its_name_alone);
    tcase_add_test(tests, malformed_scenarios_are_refused);
    return suite;
}
