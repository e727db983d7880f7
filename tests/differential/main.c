/* Runs a range of seeds of the differential test. */
#include <argp.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/differential/launch.h"
#include "tests/differential/trial.h"
#include "tests/network/must.h"

enum { SECONDS_PER_SEED = 600 };

struct request {
    uint64_t from, count, failures;
    const char *features;
    uint64_t mask;
    bool coverage;
    struct trial_settings settings;
};

static const struct argp_option option_table[] = {
    {"from", 'f', "SEED", 0, "the first seed (0)", 0},
    {"count", 'n', "N", 0, "how many seeds (1)", 0},
    {"features", 'F', "LIST", 0,
     "add these to core, such as clone,shuffle; -NAME removes one, and none removes all (all)", 0},
    {"failures", 'k', "N", 0, "give up after so many failing seeds (5)", 0},
    {"launcher", 'l', "COMMAND", 0, "use real ranks, such as with \"mpirun --oversubscribe\"", 0},
    {"coverage", 'c', NULL, 0, "fail if a feature never took effect", 0},
    {"any-size", 'a', NULL, 0, "do not shorten a model that is too long for the step limit", 0},
    {"verbose", 'v', NULL, 0, "print each run's options and output, and keep its files", 0},
    {0}};

static uint64_t parse_number(const struct argp_state *state, const char *text)
{
    int64_t number = 0;
    if (!ramify_text_integer(text, &number) || number < 0) {
        argp_error(state, "%s is not a whole number from 0", text);
    }
    return (uint64_t)number;
}

static void parse_features(const struct argp_state *state, struct request *request)
{
    if (!features_parse(request->features, &request->mask)) {
        fputs("features: none all core clone harsh study", stderr);
        for (int i = 0; i < FEATURE_COUNT; i++) {
            fprintf(stderr, " %s", feature_name((enum feature)i));
        }
        fputc('\n', stderr);
        argp_error(state, "unknown feature in %s", request->features);
    }
}

static error_t parse_option(int key, char *value, struct argp_state *state)
{
    struct request *request = state->input;
    switch (key) {
    case 'f':
        request->from = parse_number(state, value);
        return 0;
    case 'n':
        request->count = parse_number(state, value);
        return 0;
    case 'k':
        request->failures = parse_number(state, value);
        return 0;
    case 'F':
        request->features = value;
        return 0;
    case 'l':
        request->settings.launcher = value;
        request->settings.most_ranks = MOST_REAL_RANKS;
        return 0;
    case 'c':
        request->coverage = true;
        return 0;
    case 'a':
        request->settings.any_size = true;
        return 0;
    case 'v':
        request->settings.verbose = true;
        return 0;
    case ARGP_KEY_END:
        parse_features(state, request);
        return 0;
    default:
        return ARGP_ERR_UNKNOWN;
    }
}

/* Shared with the worker process, so that it outlives a crash. */
struct progress {
    uint64_t tried, failed;
    struct tally tally;
};

static bool is_over(const struct request *request, const struct progress *progress)
{
    return progress->tried == request->count ||
           (progress->failed && progress->failed >= request->failures);
}

static void note_failure(const struct request *request, struct progress *progress)
{
    printf("  replay: %s --from=%" PRIu64 " --features=%s --verbose", program_invocation_name,
           request->from + progress->tried, request->features);
    if (request->settings.launcher) {
        printf(" --launcher='%s'", request->settings.launcher);
    }
    putchar('\n');
    progress->failed++;
}

static void work(const struct request *request, struct progress *progress)
{
    for (; !is_over(request, progress); progress->tried++) {
        struct recipe recipe = {request->from + progress->tried, request->mask};
        alarm(SECONDS_PER_SEED); /* for a step that never returns */
        char *report = trial_run(recipe, &request->settings, &progress->tally);
        if (report) {
            fputs(report, stdout);
            note_failure(request, progress);
        }
        free(report);
    }
}

static void work_apart(const struct request *request, struct progress *progress)
{
    pid_t worker = fork();
    if (worker == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        work(request, progress);
        exit(STATUS_DONE);
    }
    int status = 0;
    MUST(worker > 0 && waitpid(worker, &status, 0) == worker);
    if (status != 0 && is_over(request, progress)) {
        puts("the worker failed as it exited, as after a leak");
        progress->failed++;
    } else if (status != 0) {
        printf("seed %" PRIu64 ": %s\n", request->from + progress->tried,
               WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "the process exited");
        note_failure(request, progress);
        progress->tried++;
    }
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], LAUNCH_FLAG) == 0) {
        return launch_play(argc, argv);
    }
    struct request request = {
        .count = 1, .failures = 5, .features = "all", .settings.most_ranks = MOST_SIMULATED_RANKS};
    struct argp parser = {.options = option_table,
                          .parser = parse_option,
                          .doc =
                              "Compares the kernel with a reference simulator on random models."};
    argp_err_exit_status = STATUS_USAGE;
    argp_parse(&parser, argc, argv, 0, NULL, &request);
    (void)setvbuf(stdout, NULL, _IOLBF, 0);

    struct progress *progress =
        mmap(NULL, sizeof *progress, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    MUST(progress != MAP_FAILED);
    if (request.count == 1) {
        work(&request, progress); /* where a debugger finds it */
    }
    while (!is_over(&request, progress)) {
        work_apart(&request, progress);
    }
    tally_print(&progress->tally, stdout);
    printf("%" PRIu64 " seeds from %" PRIu64 ", %" PRIu64 " failed\n", progress->tried,
           request.from, progress->failed);
    const char *gap = request.coverage ? tally_gap(&progress->tally, request.mask) : NULL;
    if (gap) {
        printf("no run had: %s\n", gap);
    }
    return progress->failed || gap ? STATUS_FAILED : STATUS_DONE;
}
