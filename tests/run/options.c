#include <stdlib.h>

#include "kernel/options/table.h"
#include "tests/run/command.h"

START_TEST(defaults_depend_only_on_the_rank_count)
{
    command_accept(1, "");
    ck_assert(strcmp(parsed.mode->name, sync_name(SYNC_SEQUENTIAL)) == 0 &&
              parsed.model.seed == 1 && !parsed.model.seed_given);
    ck_assert(parsed.model.end == 0 && !parsed.files.singles[SINGLE_STATISTICS].name &&
              !parsed.check && !cloning->entire);
    ck_assert(parsed.model.max_depth == 10000000 && parsed.watchdog == 60);
    ck_assert(cloning->max_scenarios == 1 << 20 && parsed.model.parameter_count == 6);
    ck_assert_str_eq(parsed.partition.how, "block");
    ck_assert(parsed.model.parameters[REMOTE].number == 0.25 &&
              !parsed.model.parameters[REMOTE].given);
    ck_assert_ptr_null(parsed.model.parameters[GRAPH].text);
    command_accept(2, "");
    ck_assert(strcmp(parsed.mode->name, sync_name(SYNC_HYBRID)) == 0);
}
END_TEST

START_TEST(every_kernel_option_reaches_its_field)
{
    command_accept(2, "--sync window --end=2.5 --seed 18446744073709551615 --stats s --output=o "
                      "--partition cyclic --memory 512M --check --quiet --max-depth 1e3 "
                      "--progress 3 --watchdog 4 --cloning entire --max-scenarios 5 --balance "
                      "--shuffle 6 --patim --patim-split 8 --patim-join 7 --replica-lag 9 "
                      "--checkpoint c --resume r --checkpoint-every 10 --checkpoint-seconds 11 "
                      "--stop-at 12");
    ck_assert(strcmp(parsed.mode->name, sync_name(SYNC_WINDOW)) == 0 && parsed.model.end == 2.5);
    ck_assert(parsed.model.seed == UINT64_MAX && parsed.model.seed_given &&
              parsed.memory == 512 << 20);
    ck_assert(*parsed.files.singles[SINGLE_STATISTICS].name == 's' && *parsed.files.folder == 'o');
    ck_assert_str_eq(parsed.partition.how, "cyclic");
    ck_assert(parsed.check && parsed.quiet && cloning->entire && migration->balance &&
              patim->wanted);
    ck_assert(parsed.model.max_depth == 1000 && parsed.progress == 3 && parsed.watchdog == 4);
    ck_assert(cloning->max_scenarios == 5 && migration->shuffle == 6 && replica->lag == 9);
    ck_assert(patim->split_gap == 8 && patim->join_gap == 7);
    ck_assert(*checkpoints->folder == 'c' && *checkpoints->resume == 'r' &&
              checkpoints->stop_at == 12);
    ck_assert(checkpoints->every == 10 && checkpoints->seconds == 11);
}
END_TEST

START_TEST(modes_have_their_names_and_the_last_one_wins)
{
    for (enum sync sync = SYNC_CMB; sync <= SYNC_REPLICA; sync++) {
        command_accept(4, setup_format(&input_setup, "--sync=cmb --sync=%s", sync_name(sync)));
        ck_assert(strcmp(parsed.mode->name, sync_name(sync)) == 0);
    }
    command_accept(1, "--sync conservative");
    ck_assert_str_eq(parsed.mode->name, "cmb");
    command_accept(1, "--sync optimistic");
    ck_assert_str_eq(parsed.mode->name, "timewarp");
}
END_TEST

START_TEST(sizes_count_in_powers_of_1024)
{
    static const char *const sizes[] = {"1610612736", "1572864k", "1536MB", "1.5G", "1.5gib"};
    for (int i = 0; i < COUNT(sizes); i++) {
        command_accept(1, setup_format(&input_setup, "--memory %s", sizes[i]));
        ck_assert_uint_eq(parsed.memory, 1610612736);
    }
}
END_TEST

static void set_lps(const void *text)
{
    options_set_parameter(&parser, LPS, text, true);
}

START_TEST(model_parameters_are_options)
{
    command_accept(1, "--lps 1e3 --verbose --label=--x --offset -9007199254740992 --graph g");
    const struct parameter_value *values = parsed.model.parameters;
    ck_assert(values[LPS].number == 1000 && values[LPS].given && values[VERBOSE].number == 1);
    ck_assert(values[OFFSET].number == -0x1p53);
    ck_assert_str_eq(values[LABEL].text, "--x");
    ck_assert_str_eq(values[GRAPH].text, "g");
    command_accept(1, "--verbose=no");
    ck_assert(parsed.model.parameters[VERBOSE].number == 0 &&
              parsed.model.parameters[VERBOSE].given);
    input_expect_success(set_lps, "12");
    ck_assert(parsed.model.parameters[LPS].number == 12 && parsed.model.parameters[LPS].given);
    input_expect_refusal(set_lps, "0", "--lps cannot be '0'");
}
END_TEST

START_TEST(a_resumed_run_saves_only_when_asked_to)
{
    command_accept(1, "--resume old");
    ck_assert_ptr_null(checkpoints->folder);
    command_accept(1, "--resume old --stop-at 5");
    ck_assert_str_eq(checkpoints->folder, "old");
}
END_TEST

static const struct {
    int ranks;
    const char *line, *expected;
} bad[] = {
    {1, "--end", "--end needs a value; write --end=T"},
    {1, "--stats=", "--stats needs a value"},
    {1, "--stats --quiet", "--stats needs a value"},
    {1, "--end 0", "--end cannot be '0'; give a number above 0"},
    {1, "--end -3", "--end cannot be '-3'"},
    {1, "--end nan", "--end cannot be 'nan'"},
    {1, "--end 1,5", "with no comma"},
    {1, "--seed -1", "--seed cannot be '-1'"},
    {1, "--seed 18446744073709551616", "--seed cannot be"},
    {1, "--memory 0", "such as 512M"},
    {1, "--memory 5Q", "such as 512M"},
    {1, "--memory 99999999T", "such as 512M"},
    {1, "--max-scenarios 0", "a whole number from 1"},
    {1, "--lps 2.5", "--lps cannot be '2.5'; give a whole number from 1 to 1000000"},
    {1, "--lps 1.000", "--lps cannot be"},
    {1, "--offset 9007199254740993", "--offset cannot be"},
    {1, "--remote 1.5", "a number from 0 to 1"},
    {1, "--verbose=maybe", "yes or no"},
    {1, "--sync timewrap", "(did you mean 'timewarp'?)"},
    {1, "--cloning all", "give incremental or entire"},
    {1, "--partition blok", "or an existing file (did you mean 'block'?)"},
    {1, "--quiet --remtoe 1", "unknown option '--remtoe'; did you mean '--remote'?"},
    {1, "--part=block", "unknown option '--part'; did you mean '--partition'?"},
    {1, "--checkpoint-=1", "did you mean '--checkpoint'?"},
    {1, "--he", "did you mean '--help'?"},
    {1, "--banana", "unknown option '--banana'; --help lists"},
    {1, "--version=2", "takes no value"},
    {1, "-h", "unexpected argument '-h'; did you mean '--help'?"},
    {1, "-end 5", "did you mean '--end'?"},
    {1, "--check 17 --quiet", "unexpected argument '17'"},
    {1, "-- --quiet", "unexpected argument '--'"},
    {3, "--sync sequential", "there are 3; run it without a launcher"},
    {1, "--sync replica", "mpirun -np 2"},
    {5, "--sync replica", "mpirun -np 4"},
    {2, "--sync replica --balance", "does not work with --balance"},
    {2, "--sync replica --shuffle 1", "does not work with --shuffle"},
    {2, "--sync replica --patim", "does not work with --patim"},
    {2, "--patim --patim-split 2 --patim-join 3", "make --patim-join the smaller"},
    {1, "--checkpoint-every 1", "--checkpoint-every has nowhere to save; add --checkpoint"},
    {1, "--checkpoint-seconds 1", "--checkpoint-seconds has nowhere"},
    {1, "--stop-at 1", "--stop-at has nowhere"},
    {2, "--graph /dev/null", "each of the 2 ranks must read it"},
};

START_TEST(a_bad_command_gets_cause_and_remedy)
{
    for (int i = 0; i < COUNT(bad); i++)
        command_refuse((struct command){
            .line = bad[i].line, .expected = bad[i].expected, .ranks = bad[i].ranks});
}
END_TEST

START_TEST(a_bad_parameter_table_is_refused)
{
    static const struct {
        ramify_parameter table[3];
        const char *expected;
    } tables[] = {
        {{{.name = "seed"}}, "'seed' clashes with the kernel's option --seed; rename it"},
        {{{.name = "rate"}, {.name = "rate"}}, "'rate' clashes with its earlier"},
        {{{.name = "a=b"}}, "cannot be an option"},
        {{{.name = "rate", .least = 1}}, "empty range"},
        {{{.name = "rate", .preset = "fast"}}, "--rate cannot be 'fast'"},
    };
    for (int i = 0; i < COUNT(tables); i++)
        command_refuse((struct command){
            .line = "", .expected = tables[i].expected, .parameters = tables[i].table});
}
END_TEST

START_TEST(every_kernel_option_answers_to_its_long_name)
{
    command_accept(2, "--ramify-sync cmb --ramify-end=3 --ramify-quiet --ramify-vary remote=0,1@1 "
                      "--ramify-checkpoint c");
    ck_assert_str_eq(parsed.mode->name, "cmb");
    ck_assert(parsed.model.end == 3 && parsed.quiet && cloning->variation_count == 1);
    ck_assert_str_eq(checkpoints->folder, "c");
    for (int i = 0; i < parser.entry_count; i++) {
        const struct option_entry *entry = &parser.entries[i];
        if (entry->row.section != SECTION_MODEL)
            ck_assert_ptr_eq(
                table_find(&parser, setup_format(&input_setup, "ramify-%s", entry->row.name)),
                entry);
    }
    command_refuse((struct command){.line = "--ramify-lps 3", .expected = "unknown option"});
}
END_TEST

/* A released model may have any other name for a parameter, so this list must never grow. */
START_TEST(only_the_first_options_reserve_their_names)
{
    static const char first[] =
        " sync end seed partition memory config stats output progress quiet choose vary cloning "
        "max-scenarios balance patim patim-split patim-join replica-lag checkpoint "
        "checkpoint-every "
        "checkpoint-seconds stop-at resume check max-depth watchdog shuffle help version ";
    command_accept(1, "");
    for (int i = 0; i < parser.entry_count; i++) {
        const struct option_row *row = &parser.entries[i].row;
        bool listed = strstr(first, setup_format(&input_setup, " %s ", row->name));
        ck_assert_msg(listed == !!(row->flags & OPTION_RESERVED), "--%s", row->name);
    }
}
END_TEST

START_TEST(a_parameter_wins_over_a_later_option)
{
    static const struct option_row later[] = {
        {SECTION_RUN, "lps", "N", option_count, 0, 0, "later"}, {0}};
    static const ramify_parameter prefixed[] = {{"ramify-seed", RAMIFY_INTEGER, "1", 0, 0, NULL},
                                                {0}};
    uint32_t kernel_lps = 0;
    struct command command = {
        .line = "--lps 5 --ramify-lps 7", .later_options = later, .later_values = &kernel_lps};
    input_expect_success(command_parse, &command);
    ck_assert(parsed.model.parameters[LPS].number == 5 && kernel_lps == 7);
    command.line = "--ramify-lps 0";
    command.expected = "--ramify-lps cannot be '0'";
    command_refuse(command);
    input_expect_success(command_parse, &(struct command){.line = "--ramify-seed 4 --seed 6",
                                                          .parameters = prefixed});
    ck_assert(parsed.model.parameters[0].number == 4 && parsed.model.seed == 6);
}
END_TEST

static const char *answer_to(const char *line)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    input_expect_success(command_parse, &(struct command){.line = line, .out = out});
    ck_assert(!command_runs);
    fclose(out);
    const char *kept = setup_format(&input_setup, "%s", text);
    free(text);
    return kept;
}

START_TEST(help_and_version_are_printed_instead_of_running)
{
    static const char *const parts[] = {
        "Usage: ramify-demo", "Shows the options.", "Model options:", "--lps=N",
        "(default: 8)",       "Kernel options:",    "--sync=MODE",    "Exit status"};
    const char *rest = answer_to("--end 0 --help");
    for (int i = 0; i < COUNT(parts); i++) {
        rest = strstr(rest, parts[i]);
        ck_assert_msg(rest, "--help lacks '%s', or has it too early", parts[i]);
    }
    ck_assert_str_eq(answer_to("--version"), "ramify-demo (Ramify) " RAMIFY_VERSION "\n");
    input_expect_success(command_parse, &(struct command){.line = "--help"});
    ck_assert(!command_runs);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("options");
    TCase *tests = input_case(suite, "command line");
    tcase_add_test(tests, defaults_depend_only_on_the_rank_count);
    tcase_add_test(tests, every_kernel_option_reaches_its_field);
    tcase_add_test(tests, modes_have_their_names_and_the_last_one_wins);
    tcase_add_test(tests, sizes_count_in_powers_of_1024);
    tcase_add_test(tests, model_parameters_are_options);
    tcase_add_test(tests, a_resumed_run_saves_only_when_asked_to);
    tcase_add_test(tests, a_bad_command_gets_cause_and_remedy);
    tcase_add_test(tests, a_bad_parameter_table_is_refused);
    tcase_add_test(tests, every_kernel_option_answers_to_its_long_name);
    tcase_add_test(tests, only_the_first_options_reserve_their_names);
    tcase_add_test(tests, a_parameter_wins_over_a_later_option);
    tcase_add_test(tests, help_and_version_are_printed_instead_of_running);
    return suite;
}
