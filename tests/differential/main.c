/* Runs a range of seeds of the differential test. */
#include <argp.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/differential/launch.h"
#include "tests/differential/trial.h"

enum { SECONDS_PER_SEED = 600 };

struct request {
    uint64_t from, count, failures;
    const char *features;
    uint32_t mask;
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
        fputs("features: none all core clone", stderr);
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

static char replay[1024];
static struct sigaction displaced[NSIG];

/* Names the seed, and then lets the signal do what it would have done. */
static void on_crash(int signal)
{
    ssize_t written = write(STDOUT_FILENO, replay, strlen(replay));
    (void)written;
    sigaction(signal, &displaced[signal], NULL);
    if (signal != SIGSEGV) { /* that one recurs by itself, with its address */
        (void)raise(signal);
    }
}

static void catch_crashes(void)
{
    static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGALRM};
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        sigaction(signals[i], &action, &displaced[signals[i]]);
    }
}

static bool try_seed(const struct request *request, uint64_t seed, struct tally *tally)
{
    const char *launcher = request->settings.launcher;
    (void)snprintf(replay, sizeof replay,
                   "  replay: %s --from=%" PRIu64 " --features=%s --verbose%s%s%s\n",
                   program_invocation_name, seed, request->features,
                   launcher ? " --launcher='" : "", launcher ? launcher : "", launcher ? "'" : "");
    alarm(SECONDS_PER_SEED);
    char *report = trial_run((struct recipe){seed, request->mask}, &request->settings, tally);
    if (!report) {
        return true;
    }
    printf("%s%s", report, replay);
    free(report);
    return false;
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
    catch_crashes();

    struct tally tally = {0};
    uint64_t tried = 0;
    uint64_t failed = 0;
    while (tried < request.count && (!failed || failed < request.failures)) {
        failed += !try_seed(&request, request.from + tried++, &tally);
    }
    tally_print(&tally, stdout);
    printf("%" PRIu64 " seeds from %" PRIu64 ", %" PRIu64 " failed\n", tried, request.from, failed);
    const char *gap = request.coverage ? tally_gap(&tally, request.mask) : NULL;
    if (gap) {
        printf("no run had: %s\n", gap);
    }
    return failed || gap ? STATUS_FAILED : STATUS_DONE;
}
