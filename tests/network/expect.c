#include "tests/network/expect.h"

#include <fnmatch.h>
#include <math.h>
#include <stdarg.h>

#include "tests/network/files.h"
#include "tests/network/must.h"

static struct keepsake {
    struct keepsake *older;
    struct run run;
    char *text;
} * kept;

static char *folder;

static struct keepsake *keep(struct run run, char *text)
{
    struct keepsake *keepsake = must_allocate(1, sizeof *keepsake);
    *keepsake = (struct keepsake){kept, run, text};
    return kept = keepsake;
}

static void clean_up(void)
{
    while (kept) {
        struct keepsake *keepsake = kept;
        kept = keepsake->older;
        run_release(&keepsake->run);
        free(keepsake->text);
        free(keepsake);
    }
    if (folder)
        folder_remove(folder);
    free(folder);
    folder = NULL;
}

TCase *simulated_case(Suite *suite)
{
    TCase *tests = tcase_create("simulated");
    tcase_add_checked_fixture(tests, NULL, clean_up);
    suite_add_tcase(suite, tests);
    return tests;
}

void add_in_modes(TCase *tests, const TTest *test, enum sync first, enum sync last)
{
    tcase_add_loop_test(tests, test, (int)first, (int)last + 1);
}

void add_in_every_mode(TCase *tests, const TTest *test)
{
    add_in_modes(tests, test, SYNC_SEQUENTIAL, SYNC_REPLICA);
}

struct machine calm(enum sync sync, int partitions)
{
    int ranks = sync == SYNC_SEQUENTIAL ? 1 : sync == SYNC_REPLICA ? 2 * partitions : partitions;
    return (struct machine){sync, ranks, conditions_calm()};
}

struct machine rough(enum sync sync, int partitions, uint64_t seed)
{
    struct machine machine = calm(sync, partitions);
    machine.conditions = conditions_rough(seed);
    return machine;
}

struct machine alone(void)
{
    return calm(SYNC_SEQUENTIAL, 1);
}

struct machine lopsided(enum sync sync, int partitions)
{
    struct machine machine = calm(sync, partitions);
    machine.conditions.slow = SLOW_ONE;
    machine.conditions.rank_drag = 40;
    machine.conditions.batch_limit = 1;
    return machine;
}

static const char *format_list(const char *format, va_list values)
{
    char *text = NULL;
    MUST(vasprintf(&text, format, values) >= 0);
    return keep((struct run){0}, text)->text;
}

const char *format_text(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *text = format_list(format, values);
    va_end(values);
    return text;
}

const struct run *expect_run_with(int status, const ramify_model *model, struct machine machine,
                                  const char *options)
{
    const struct run *run =
        &keep(run_model(model, machine.ranks, machine.conditions, "%s", options), NULL)->run;
    ck_assert_msg(run->status == status,
                  "%s on %d ranks, conditions %llu: status %d, not %d\n%.2000s", options,
                  machine.ranks, (unsigned long long)machine.conditions.seed, run->status, status,
                  run->err);
    return run;
}

const struct run *expect_run(int status, const ramify_model *model, struct machine machine,
                             const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *options = format_list(format, values);
    va_end(values);
    return expect_run_with(status, model, machine,
                           format_text("--sync=%s %s", sync_name(machine.sync), options));
}

static bool has_line(const char *text, const char *pattern)
{
    const char *anywhere = format_text("*%s*", pattern);
    while (*text) {
        int length = (int)strcspn(text, "\n");
        if (fnmatch(anywhere, format_text("%.*s", length, text), 0) == 0)
            return true;
        text += length + (text[length] == '\n');
    }
    return false;
}

void expect_text(const char *text, const char *pattern)
{
    ck_assert_msg(text && has_line(text, pattern), "no \"%s\" in:\n%.2000s", pattern,
                  text ? text : "(nothing)");
}

void expect_error(const struct run *run, const char *pattern)
{
    ck_assert_msg(occurrences(run->err, ": error: ") == 1, "not one error:\n%.2000s", run->err);
    expect_text(strstr(run->err, ": error: "), pattern);
}

void expect_number(const struct run *run, const char *path, double value)
{
    ck_assert_msg(run_number(run, path) == value, "%s is %.17g, not %.17g", path,
                  run_number(run, path), value);
}

void expect_positive(const struct run *run, const char *path)
{
    ck_assert_msg(run_number(run, path) > 0, "%s is %g", path, run_number(run, path));
}

void expect_string(const struct run *run, const char *path, const char *value)
{
    const char *found = run_text(run, path);
    ck_assert_msg(found && value && strcmp(found, value) == 0, "%s is %s, not %s", path,
                  found ? found : "missing", value ? value : "missing");
}

void expect_same_result(const struct run *run, const struct run *reference)
{
    expect_string(run, "digest", run_text(reference, "digest"));
    ck_assert(json_equal(run_value(run, "scenarios"), run_value(reference, "scenarios")));
    if (json_array_size(run_value(run, "scenarios")) == 1)
        expect_number(run, "events.committed", run_number(reference, "events.committed"));
}

int occurrences(const char *text, const char *part)
{
    int count = 0;
    for (; (text = strstr(text, part)); text += strlen(part))
        count++;
    return count;
}

double most_peers(const struct run *run)
{
    double most = NAN;
    for (size_t i = 1; i < json_array_size(run_value(run, "per_rank")); i++)
        most = fmax(most, run_number(run, format_text("per_rank.%zu.peers", i)));
    return most;
}

static const char *scratch_folder(void)
{
    if (!folder)
        folder = folder_create();
    return folder;
}

const char *scratch(const char *name)
{
    return format_text("%s/%s", scratch_folder(), name);
}

const char *scratch_file(const char *name, const char *content)
{
    FILE *file = file_create(scratch_folder(), name);
    MUST(fputs(content, file) >= 0 && fclose(file) == 0);
    return scratch(name);
}

const char *scratch_read(const char *name)
{
    return keep((struct run){0}, file_read(scratch_folder(), name))->text;
}
