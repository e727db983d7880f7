#include "tests/differential/launch.h"

#include <inttypes.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/differential/model/model.h"
#include "tests/network/files.h"
#include "tests/network/must.h"

enum { TIMED_OUT = 124 };

static int spawn(char *command, const char *folder)
{
    FILE *streams[] = {file_create(folder, "out"), file_create(folder, "err")};
    posix_spawn_file_actions_t actions;
    MUST(posix_spawn_file_actions_init(&actions) == 0);
    for (int i = 0; i < 2; i++) {
        MUST(posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), 1 + i) == 0);
    }
    char **words = run_split(command);
    pid_t child = 0;
    int status = 0;
    MUST(posix_spawnp(&child, words[0], &actions, NULL, words, environ) == 0);
    MUST(waitpid(child, &status, 0) == child);
    posix_spawn_file_actions_destroy(&actions);
    free((void *)words);
    MUST(fclose(streams[0]) == 0 && fclose(streams[1]) == 0);
    /* MPICH's launcher gives a signal's bare number. */
    if (WIFEXITED(status) && (WEXITSTATUS(status) == SIGSEGV || WEXITSTATUS(status) == SIGABRT)) {
        return STATUS_CRASHED + WEXITSTATUS(status);
    }
    return WIFEXITED(status) && WEXITSTATUS(status) != TIMED_OUT ? WEXITSTATUS(status) : RUN_HUNG;
}

struct run launch_run(const char *launcher, int ranks, struct recipe recipe, const char *options,
                      const char *folder)
{
    char *program = realpath("/proc/self/exe", NULL);
    MUST(program);
    char *statistics = text_of("%s/statistics.json", folder);
    char *command = text_of(
        "timeout --kill-after=10 120 %s -n %d %s %s %" PRIu64 " %#" PRIx64 " --stats=%s %s",
        launcher, ranks, program, LAUNCH_FLAG, recipe.seed, recipe.features, statistics, options);
    struct run run = {.status = spawn(command, folder)};
    run.out = file_read(folder, "out");
    run.err = file_read(folder, "err");
    run.statistics = json_load_file(statistics, JSON_REJECT_DUPLICATES, NULL);
    (void)remove(statistics);
    free(program);
    free(statistics);
    free(command);
    return run;
}

int launch_play(int argc, char **argv)
{
    static struct blueprint blueprint;
    struct recipe recipe = {0};
    if (argc < 4 || !features_parse(argv[3], &recipe.features)) {
        fprintf(stderr, "usage: %s %s SEED FEATURES [OPTION...]\n", argv[0], LAUNCH_FLAG);
        return STATUS_USAGE;
    }
    recipe.seed = strtoull(argv[2], NULL, 10);
    blueprint_draw(&blueprint, recipe);
    ramify_model model = random_model(&blueprint);
    argv[3] = argv[0];
    return ramify_main(&model, argc - 3, argv + 3);
}
