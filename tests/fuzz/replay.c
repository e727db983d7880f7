/* Runs the fuzz targets without libFuzzer, on their seeds. A seed whose name starts with `bad` must
 * be refused, and any other accepted. Every truncation of a seed must be survived. */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/targets.h"
#include "tests/support/suite.h"

static void replay(const struct fuzz_target *target, const char *folder, const char *name)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file, "cannot open %s", path);
    char bytes[4096];
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    bool good = strncmp(name, "bad", 3) != 0;
    ck_assert_msg(fuzz_feed(target, bytes, size) == good, "%s was %s", path,
                  good ? "refused" : "accepted");
    while (size-- > 0)
        fuzz_feed(target, bytes, size);
}

START_TEST(seeds_are_read_or_refused_as_their_names_say)
{
    const char *source = getenv("RAMIFY_SOURCE");
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/tests/fuzz/seeds/%s", source ? source : ".",
             fuzz_targets[_i].name);
    DIR *entries = opendir(folder);
    ck_assert_msg(entries, "cannot open %s; set RAMIFY_SOURCE to the source's top", folder);
    int seeds = 0;
    for (const struct dirent *entry; entries && (entry = readdir(entries));)
        if (entry->d_name[0] != '.') {
            replay(&fuzz_targets[_i], folder, entry->d_name);
            seeds++;
        }
    closedir(entries);
    ck_assert_int_gt(seeds, 0);
}
END_TEST

Suite *test_suite(void)
{
    int targets = 0;
    while (fuzz_targets[targets].name)
        targets++;
    Suite *suite = suite_create("fuzz seeds");
    TCase *tests = tcase_create("replay");
    tcase_add_loop_test(tests, seeds_are_read_or_refused_as_their_names_say, 0, targets);
    suite_add_tcase(suite, tests);
    return suite;
}
