/* What --resume does with the wrong model, the wrong options, or a damaged checkpoint. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/checkpoint/workshop.h"
#include "tests/network/expect.h"
#include "tests/network/shipped.h"
#include "tests/network/toy.h"

/* Leaves checkpoints 1 and 2, each of two parts. */
static void save(void)
{
    const char *folder = scratch("saved");
    expect_run(75, &workshop_model, calm(SYNC_CMB, 2),
               "--checkpoint=%s --stop-at=10 --pace=2 --plan=%s", folder,
               scratch_file("plan.txt", "north\n"));
    expect_run(75, &workshop_model, calm(SYNC_CMB, 2), "--checkpoint=%s --resume=%s --stop-at=20",
               folder, folder);
}

static const struct run *resume(int status, const ramify_model *model, const char *options)
{
    return expect_run(status, model, rough(SYNC_HYBRID, 3, 1), "--resume=%s %s", scratch("saved"),
                      options);
}

static void expect_unbroken(const struct run *run)
{
    expect_same_result(run, expect_run(0, &workshop_model, alone(), "--pace=2"));
}

START_TEST(another_model_is_refused)
{
    save();
    expect_error(resume(2, &phold_model, ""), "of the model workshop, not phold");
}

START_TEST(a_changed_state_layout_or_table_is_refused)
{
    save();
    ramify_type types[] = {workshop_model.types[0], {0}};
    ramify_model model = workshop_model;
    model.types = types;
    types[0].state_size = 48;
    expect_error(resume(2, &model, ""), "bench*48");
    expect_error(resume(2, &model, ""), "bench*32");

    model = workshop_model;
    model.tables = (const ramify_table[]){{"jobs", "task"}, {0}};
    expect_error(resume(2, &model, ""), "jobs*task");
}

static bool reads_fail;

/* Stands in for the C library's, so that a file can open and then fail, as on a broken disk. */
size_t fread(void *ptr, size_t size, size_t n, FILE *stream)
{
    if (reads_fail) {
        close(fileno(stream));
    }
    return fread_unlocked(ptr, size, n, stream);
}

START_TEST(an_input_file_whose_reading_fails_is_refused)
{
    const char *input = scratch_file("input", "content");
    reads_fail = true;
    const struct run *run =
        expect_run(2, toy_model((struct toy){.lps = 1, .end = 1, .event = toy_tick}), alone(),
                   "--input=%s --checkpoint=%s", input, scratch("saved"));
    reads_fail = false;
    expect_error(run, "--input: a checkpoint needs to read */input again, but that failed (*)");
}

START_TEST(a_changed_or_missing_input_file_is_refused_but_a_moved_one_is_not)
{
    save();
    const char *plan = scratch_file("plan.txt", "south\n");
    expect_error(resume(2, &workshop_model, ""), "plan.txt (--plan) has changed");
    ck_assert(unlink(plan) == 0);
    expect_error(resume(2, &workshop_model, ""), "--plan*plan.txt*No such file");
    expect_unbroken(
        resume(0, &workshop_model, format_text("--plan=%s", scratch_file("moved.txt", "north\n"))));
}

static const struct {
    const char *options, *message;
} conflicts[] = {
    {"--pace=3", "--pace is 3, but in the checkpoint it is 2"},
    {"--benches=7", "--benches is 7, but in the checkpoint it is 6"},
    {"--seed=5", "--seed is 5, but in the checkpoint it is 1"},
    {"--choose=shift=day", "--choose for shift is not as in the checkpoint"},
    {"--vary=pace=1,2@15", "--vary pace@15: the checkpoint has reached time "},
    {"--end=15", "has reached time *cannot end at 15"},
};

START_TEST(a_conflicting_option_or_a_decision_in_the_past_is_refused)
{
    save();
    expect_error(resume(2, &workshop_model, conflicts[_i].options), conflicts[_i].message);
}

START_TEST(options_that_agree_may_be_repeated)
{
    save();
    expect_unbroken(resume(0, &workshop_model, "--pace=2.0 --benches=6 --seed=1"));
}

START_TEST(a_folder_without_checkpoints_is_refused_and_one_with_them_is_not_overwritten)
{
    expect_error(resume(2, &workshop_model, ""), "cannot read *saved: No such file");
    ck_assert(mkdir(scratch("saved"), 0777) == 0);
    expect_error(resume(2, &workshop_model, ""), "no checkpoint in *saved");
    save();
    expect_error(expect_run(2, &workshop_model, alone(), "--checkpoint=%s", scratch("saved")),
                 "earlier run*--resume");
}

enum damage { FLIP_FIRST, FLIP_MIDDLE, FLIP_LAST, CUT, EMPTY, REMOVE, TAKE_OLDER, DAMAGES };

static void flip_bit(const char *path, off_t offset)
{
    char byte;
    int file = open(path, O_RDWR);
    ck_assert(pread(file, &byte, 1, offset) == 1);
    byte ^= 1;
    ck_assert(pwrite(file, &byte, 1, offset) == 1 && close(file) == 0);
}

static const char *saved_file(int number, const char *name)
{
    return scratch(format_text("saved/checkpoint-%06d/%s", number, name));
}

static void spoil(int number, const char *name, enum damage damage)
{
    const char *path = saved_file(number, name);
    struct stat status;
    ck_assert_msg(stat(path, &status) == 0, "no %s", path);
    /* The last byte but one, since a line ending is no part of a manifest's content. */
    if (damage <= FLIP_LAST)
        flip_bit(path, (status.st_size - 2) * damage / FLIP_LAST);
    else if (damage <= EMPTY)
        ck_assert(truncate(path, damage == CUT ? status.st_size - 8 : 0) == 0);
    else
        ck_assert(unlink(path) == 0);
    if (damage == TAKE_OLDER)
        ck_assert(link(saved_file(number - 1, name), path) == 0);
}

static const char *const files[] = {"part-0.bin", "part-1.bin", "manifest.json"};

START_TEST(a_damaged_checkpoint_is_named_and_the_previous_one_is_used)
{
    save();
    const char *name = files[_i / DAMAGES];
    spoil(2, name, _i % DAMAGES);
    const struct run *run = resume(0, &workshop_model, "");
    /* A manifest from another checkpoint is whole in itself, and it is the parts that do not fit.
     */
    expect_text(run->err, format_text("warning: *checkpoint-000002/%s*from checkpoint-000001",
                                      _i % DAMAGES == TAKE_OLDER ? "" : name));
    ck_assert_int_eq(occurrences(run->err, "\n"), 1);
    expect_unbroken(run);
}

START_TEST(when_every_checkpoint_is_damaged_the_run_is_refused)
{
    save();
    spoil(1, files[_i], FLIP_MIDDLE);
    spoil(2, files[_i], CUT);
    expect_error(resume(2, &workshop_model, ""),
                 format_text("no checkpoint in * is whole*%s", files[_i]));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("refusals");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, another_model_is_refused);
    tcase_add_test(tests, a_changed_state_layout_or_table_is_refused);
    tcase_add_test(tests, an_input_file_whose_reading_fails_is_refused);
    tcase_add_test(tests, a_changed_or_missing_input_file_is_refused_but_a_moved_one_is_not);
    tcase_add_loop_test(tests, a_conflicting_option_or_a_decision_in_the_past_is_refused, 0,
                        LENGTH(conflicts));
    tcase_add_test(tests, options_that_agree_may_be_repeated);
    tcase_add_test(tests,
                   a_folder_without_checkpoints_is_refused_and_one_with_them_is_not_overwritten);
    tcase_add_loop_test(tests, a_damaged_checkpoint_is_named_and_the_previous_one_is_used, 0,
                        LENGTH(files) * DAMAGES);
    tcase_add_loop_test(tests, when_every_checkpoint_is_damaged_the_run_is_refused, 0,
                        LENGTH(files));
    return suite;
}
