/* Runs the fuzz targets without libFuzzer, on their seeds. A seed whose name starts with `bad` must
 * be refused, and any other accepted. Seeds that are cut short must be survived. */
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/setup.h"
#include "tests/fuzz/targets.h"
#include "tests/support/suite.h"

static void replay(const struct fuzz_target *target, const char *name, struct fuzz_bytes seed)
{
    bool good = strncmp(name, "bad", 3) != 0;
    ck_assert_msg(fuzz_feed(target, seed.data, seed.size) == good, "%s %s was %s", target->name,
                  name, good ? "refused" : "accepted");
    for (size_t size = 0; size < seed.size; size += 1 + seed.size / 128)
        fuzz_feed(target, seed.data, size);
}

static void replay_folder(const struct fuzz_target *target, ramify_setup *setup)
{
    const char *source = getenv("RAMIFY_SOURCE");
    const char *folder =
        setup_format(setup, "%s/tests/fuzz/seeds/%s", source ? source : ".", target->name);
    DIR *entries = opendir(folder);
    ck_assert_msg(entries, "cannot open %s; set RAMIFY_SOURCE to the source's top", folder);
    int seeds = 0;
    for (const struct dirent *entry; entries && (entry = readdir(entries));)
        if (entry->d_name[0] != '.') {
            const char *path = setup_format(setup, "%s/%s", folder, entry->d_name);
            replay(target, entry->d_name, fuzz_load(setup, path));
            seeds++;
        }
    closedir(entries);
    ck_assert_int_gt(seeds, 0);
}

START_TEST(seeds_are_read_or_refused_as_their_names_say)
{
    const struct fuzz_target *target = &fuzz_targets[_i];
    ramify_setup setup = {0};
    if (target->sample)
        replay(target, "sample", target->sample(&setup));
    else
        replay_folder(target, &setup);
    setup_release(&setup);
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
