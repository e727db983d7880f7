#include "kernel/text/text.h"
#include "tests/text/input.h"

START_TEST(fields_are_cut_and_unquoted)
{
    static const char *const samples[][2] = {
        {"", ""},
        {" a, b;;c\td,", "a|b|c|d|"},
        {"\"a b\",\"c,d\" e", "a b|c,d|e|"},
        {"\"say \"\"hi\"\"\" x", "say \"hi\"|x|"},
        {"a,\"\",b,\"\"", "a|b|"},
        {"\"open end", "\"open|end|"},
        {"\"1\"2 5\"", "\"1\"2|5\"|"},
    };
    for (int i = 0; i < COUNT(samples); i++) {
        char *cursor = setup_format(&input_setup, "%s", samples[i][0]);
        const char *joined = "";
        for (char *field; (field = ramify_text_field(&cursor));)
            joined = setup_format(&input_setup, "%s%s|", joined, field);
        ck_assert_str_eq(joined, samples[i][1]);
        ck_assert_ptr_null(ramify_text_field(&cursor));
    }
}
END_TEST

START_TEST(reals_are_finite_and_decimal)
{
    static const char *const junk[] = {NULL,  "",    "-",     ".",  "1e", "1,5",  "0x10",
                                       "nan", "inf", "1e999", " 1", "1 ", "1.2.3"};
    double value = 0;
    ck_assert(ramify_text_real("-.5", &value) && value == -0.5);
    ck_assert(ramify_text_real("+2.5E3", &value) && value == 2500);
    ck_assert(ramify_text_real("0.1", &value) && value == 0.1);
    for (int i = 0; i < COUNT(junk); i++)
        ck_assert_msg(!ramify_text_real(junk[i], &value) && value == 0.1, "sample %d", i);
}
END_TEST

START_TEST(integers_are_exact)
{
    static const char *const junk[] = {NULL,  "",    "+",   " 1",    "1x",
                                       "--1", "1.5", "1e3", "1.000", "9223372036854775808"};
    int64_t value = 0;
    ck_assert(ramify_text_integer("9223372036854775807", &value) && value == INT64_MAX);
    ck_assert(ramify_text_integer("-9223372036854775808", &value) && value == INT64_MIN);
    ck_assert(ramify_text_integer("010", &value) && value == 10);
    ck_assert(ramify_text_integer("+7.0", &value) && value == 7);
    for (int i = 0; i < COUNT(junk); i++)
        ck_assert_msg(!ramify_text_integer(junk[i], &value) && value == 7, "sample %d", i);
}
END_TEST

START_TEST(an_excerpt_is_one_short_line_of_whole_characters)
{
    ck_assert_str_eq(text_excerpt(&input_setup, "a\nb"), "a b");
    const char *cut = text_excerpt(&input_setup, setup_format(&input_setup, "%79s\xc3\xa9", "x"));
    ck_assert_str_eq(cut + 78, "x...");
}
END_TEST

START_TEST(the_nearest_name_is_suggested_if_it_is_near)
{
    static const char *const names[] = {"checkpoint", "check", "seed", "end"};
    static const char *const samples[][2] = {
        {"edn", "end"},    {"SEED", "seed"}, {"chec", "check"}, {"checkpo", "checkpoint"},
        {"seeds", "seed"}, {"banana", NULL}, {"", NULL}};
    for (int i = 0; i < COUNT(samples); i++) {
        struct suggestion suggestion = {.typed = samples[i][0]};
        for (int name = 0; name < COUNT(names); name++)
            suggestion_consider(&suggestion, names[name]);
        ck_assert_pstr_eq(suggestion.name, samples[i][1]);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("text fields");
    TCase *tests = input_case(suite, "fields");
    tcase_add_test(tests, fields_are_cut_and_unquoted);
    tcase_add_test(tests, reals_are_finite_and_decimal);
    tcase_add_test(tests, integers_are_exact);
    tcase_add_test(tests, an_excerpt_is_one_short_line_of_whole_characters);
    tcase_add_test(tests, the_nearest_name_is_suggested_if_it_is_near);
    return suite;
}
