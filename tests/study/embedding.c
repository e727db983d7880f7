/* ramify_run() in a process of its own: its results, and all that it must leave as it was.
 * tests/install/coupled.c runs it on several ranks. */
#define CODE_MAY_BE_ABANDONED

#include <fcntl.h>
#include <fenv.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/base/poison.h"
#include "kernel/ramify_mpi.h"
#include "tests/differential/holdings.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

#define OPTIONS(...) ((const char *[]){__VA_ARGS__, NULL})

enum knob { PLAIN, FAILS_ONE_WAY, STRAYS, NESTS, SIGNALS, HOARDS, CRASHES_ONE_WAY };

static ramify_results *nested;

static void misbehave(ramify_lp *lp, void *state, enum knob knob, int way)
{
    if (knob == FAILS_ONE_WAY && way == 1)
        ramify_fail(lp, "no way");
    /* It runs into a fence. A memory checker would end the process at the first stray byte. */
    if (knob == STRAYS && !poison_is_watched())
        for (volatile char *byte = state;; byte += 512)
            *byte = 1;
    if (knob == NESTS && !nested)
        nested = ramify_run(&(ramify_model){0}, MPI_COMM_SELF, NULL, NULL, NULL);
    if (knob == SIGNALS && ramify_now(lp) == 1)
        raise(SIGUSR1);
    if (knob == CRASHES_ONE_WAY && way == 1)
        abort();
    if (knob == HOARDS)
        ramify_alloc(lp, 1 << 22);
}

static void wander(ramify_lp *lp, void *state, const ramify_event *event)
{
    int way = ramify_decide(lp, 0);
    misbehave(lp, state, (enum knob)ramify_number(lp, TOY_KNOB), way);
    ramify_metric(lp, "cost", 1 + way);
    ramify_observe(lp, "draw", ramify_uniform(ramify_random(lp)) / 3);
    ramify_record(lp, TOY_ROWS, "%.17g", ramify_now(lp) / 3);
    if (ramify_self(lp) == 0 && ramify_now(lp) == 1)
        ramify_log(lp, "half is %.1f", 0.5);
    toy_wander(lp, state, event);
}

static const struct toy wanderers = {.lps = 16,
                                     .lookahead = 1,
                                     .end = 20,
                                     .first_flags = RAMIFY_DECIDES,
                                     .other_flags = RAMIFY_DECIDES,
                                     .setup = toy_two_ways,
                                     .links = toy_ring,
                                     .init = toy_wake_all,
                                     .event = wander};

static ramify_results *run_toy(const char *const *options)
{
    return ramify_run(toy_model(wanderers), MPI_COMM_SELF, options, NULL, NULL);
}

static void expect_failure(ramify_results *results, int status, const char *pattern)
{
    ck_assert_int_eq(results->status, status);
    expect_text(results->error, pattern);
    ramify_results_free(results);
}

static double listed(const struct run *run, const char *list, size_t index, const char *key)
{
    return run_number(run, format_text("%s.%zu.%s", list, index, key));
}

START_TEST(the_results_are_those_of_the_statistics)
{
    const struct run *run = expect_run(0, toy_model(wanderers), alone(), "--replications=3");
    ramify_results *results = run_toy(OPTIONS("--replications", "3"));
    ck_assert_int_eq(results->status, 0);
    ck_assert_str_eq(results->error, "");
    expect_string(run, "digest", format_text("%016" PRIx64, results->digest));
    expect_text(results->statistics, "\"baseline\": \"way=0\"");
    ck_assert_int_eq(results->scenario_count, 6);
    for (size_t i = 0; i < results->scenario_count; i++) {
        const ramify_scenario *each = &results->scenarios[i];
        ck_assert_ptr_eq(ramify_find_scenario(results, each->name), each);
        expect_string(run, format_text("scenarios.%zu.name", i), each->name);
        expect_string(run, format_text("scenarios.%zu.ended", i), each->ended);
        expect_string(run, format_text("scenarios.%zu.digest", i),
                      format_text("%016" PRIx64, each->digest));
        ck_assert_double_eq(each->events, listed(run, "scenarios", i, "events"));
        ck_assert(each->time == 20 && each->weight == 1);
        ck_assert_double_eq(ramify_find_value(results, each->name, "cost"),
                            listed(run, "scenarios", i, "metrics.cost"));
        ck_assert_double_eq(ramify_find_value(results, each->name, "draw.p95"),
                            listed(run, "scenarios", i, "observations.draw.p95"));
    }
    const ramify_estimate *cost = ramify_find_estimate(results, "way=1", "cost");
    const double columns[] = {(double)cost->count,  cost->mean,       cost->low,
                              cost->high,           cost->difference, cost->difference_low,
                              cost->difference_high};
    const char *const names[] = {
        "n", "mean", "low", "high", "difference", "difference_low", "difference_high"};
    for (int i = 0; i < LENGTH(names); i++)
        ck_assert_double_eq(columns[i], listed(run, "estimates", 2, names[i]));
    ck_assert(!ramify_find_scenario(results, "way=2") &&
              !ramify_find_estimate(results, "way=2", "cost") &&
              !ramify_find_estimate(results, "way=1", "price"));
    ck_assert_double_nan(ramify_find_value(results, "seed=1/way=0", "price"));
    ramify_results_free(results);
}

START_TEST(a_scenario_that_fails_leaves_the_others_their_results)
{
    ramify_results *results = run_toy(OPTIONS("--knob=1"));
    ck_assert_double_gt(ramify_find_value(results, "way=0", "cost"), 0);
    ck_assert_double_nan(ramify_find_value(results, "way=1", "cost"));
    ck_assert_str_eq(results->scenarios[1].ended, "failed");
    expect_text(results->scenarios[1].error, "no way");
    expect_failure(results, 1, "scenario way=1: LP * at time 1,*: no way");
}

static void meet_every_error(void)
{
    expect_failure(run_toy(OPTIONS("--end", "soon")), 2, "--end*'soon'");
    expect_failure(run_toy(OPTIONS("--choose=way=9")), 2, "way");
    expect_failure(run_toy(OPTIONS("--stats=/no/such/folder")), 2, "cannot write");
    expect_failure(run_toy(OPTIONS("--knob=1")), 1, "no way");
    if (!poison_is_watched())
        expect_failure(run_toy(OPTIONS("--knob=2", "--check")), 1, "overrun of its state");
    expect_failure(run_toy(OPTIONS("--knob=5", "--memory=1M")), 1, "out of memory");
    expect_failure(ramify_run(NULL, MPI_COMM_SELF, NULL, NULL, NULL), 2, "the model is NULL");
    expect_failure(ramify_run(&(ramify_model){0}, MPI_COMM_SELF, NULL, NULL, NULL), 2, "a name");
    const ramify_model *model = toy_model(wanderers);
    expect_failure(ramify_run(model, MPI_COMM_NULL, NULL, NULL, NULL), 2, "MPI_COMM_NULL");
    expect_failure(ramify_run(model, MPI_COMM_WORLD, NULL, NULL, NULL), 2, "MPI is not running");
    ramify_results *help = run_toy(OPTIONS("--help"));
    ck_assert(help->status == 0 && help->scenario_count == 0 && !*help->statistics);
    ramify_results_free(help);
}

START_TEST(a_run_inside_a_run_is_refused)
{
    ramify_results *outer = run_toy(OPTIONS("--knob=3"));
    ck_assert_int_eq(outer->status, 0);
    ramify_results_free(outer);
    expect_failure(nested, 2, "already running a model");
}

/* A library may keep what it took on first use, so only growth that recurs is a leak. */
START_TEST(no_run_leaks_however_it_ends)
{
    const char *const *const runs[] = {
        OPTIONS("--replications=2", "--output", scratch("out"), "--trace", scratch("trace")),
        OPTIONS("--checkpoint", scratch("saved"), "--stop-at=5"),
        OPTIONS("--resume", scratch("saved")),
        OPTIONS("--knob=1"),
        OPTIONS("--knob=2", "--check"),
        OPTIONS("--knob=5", "--memory=1M"),
        OPTIONS("--choose=way=9"),
        OPTIONS("--end=soon"),
        OPTIONS("--help")};
    for (int i = 0; i < LENGTH(runs); i++) {
        const char *leak = "";
        for (int attempt = 0; leak && attempt < 10; attempt++) {
            struct holdings before = holdings_now();
            ramify_results_free(run_toy(runs[i]));
            leak = holdings_growth(before);
        }
        ck_assert_msg(!leak, "each run with %s leaks %s", runs[i][0], leak);
    }
}

static volatile sig_atomic_t signals_taken;

static void take_signal(int signal, siginfo_t *details, void *context)
{
    (void)signal, (void)details, (void)context;
    signals_taken++;
}

static const int watched[] = {SIGINT,  SIGTERM, SIGUSR1, SIGSEGV, SIGBUS,  SIGFPE, SIGILL,
                              SIGABRT, SIGPIPE, SIGXFSZ, SIGTRAP, SIGALRM, SIGURG};

static void take_signals(void)
{
    struct sigaction action = {.sa_sigaction = take_signal, .sa_flags = SA_SIGINFO | SA_NODEFER};
    sigaddset(&action.sa_mask, SIGHUP);
    for (int i = 0; i < LENGTH(watched); i++)
        sigaction(watched[i], &action, NULL);
}

START_TEST(the_caller_s_signals_are_as_they_were)
{
    static char room[1 << 16];
    sigset_t mask;
    stack_t stack;
    take_signals();
    sigemptyset(&mask);
    sigaddset(&mask, SIGSEGV);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    sigaltstack(&(stack_t){.ss_sp = room, .ss_size = sizeof room}, NULL);

    meet_every_error();
    ramify_results_free(run_toy(OPTIONS("--checkpoint", scratch("saved"), "--break=1@1")));

    sigprocmask(SIG_SETMASK, NULL, &mask);
    sigaltstack(NULL, &stack);
    ck_assert(stack.ss_sp == room && stack.ss_size == sizeof room);
    for (int i = 0; i < LENGTH(watched); i++) {
        struct sigaction action;
        sigaction(watched[i], NULL, &action);
        ck_assert(action.sa_sigaction == take_signal && action.sa_flags & SA_NODEFER &&
                  sigismember(&action.sa_mask, SIGHUP));
        ck_assert_int_eq(sigismember(&mask, watched[i]), watched[i] == SIGSEGV);
    }
    ck_assert_int_eq(signals_taken, 0);
}

START_TEST(a_crash_fails_its_scenario_and_spares_the_caller)
{
    take_signals();
    ramify_results *results = run_toy(OPTIONS("--knob=6"));
    ck_assert(results->status == 1 && signals_taken == 0);
    expect_text(results->error, "crashed with SIGABRT in LP");
    ck_assert_str_eq(results->scenarios[0].ended, "end-time");
    ck_assert_str_eq(results->scenarios[1].ended, "failed");
    ramify_results_free(results);
}

START_TEST(a_signal_is_the_caller_s_unless_the_run_saves)
{
    take_signals();
    ramify_results *results =
        run_toy(OPTIONS("--knob=4", "--end=1e5", "--checkpoint", scratch("saved")));
    ck_assert(results->status == 75 && !*results->error && signals_taken == 0);
    ck_assert_str_eq(results->scenarios[0].ended, "checkpoint");
    ramify_results_free(results);
    results = run_toy(OPTIONS("--knob=4"));
    ck_assert(results->status == 0 && signals_taken > 0);
    ramify_results_free(results);
}

static void signal_and_refuse(ramify_setup *setup)
{
    raise(SIGTERM);
    ramify_refuse(setup, "not today");
}

START_TEST(a_signal_that_saves_nothing_reaches_the_caller)
{
    struct toy toy = wanderers;
    toy.setup = signal_and_refuse;
    take_signals();
    const char *const *options = OPTIONS("--checkpoint", scratch("saved"));
    expect_failure(ramify_run(toy_model(toy), MPI_COMM_SELF, options, NULL, NULL), 2, "not today");
    ck_assert_int_eq(signals_taken, 1);
}

START_TEST(the_caller_s_arithmetic_and_locale_neither_change_nor_matter)
{
    ramify_results *plain = run_toy(NULL);
    locale_t own = newlocale(LC_ALL_MASK, "POSIX", (locale_t)0);
    uselocale(own);
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    int traps = feenableexcept(FE_INVALID | FE_DIVBYZERO) == -1 ? 0 : FE_INVALID | FE_DIVBYZERO;
    ramify_results *results = run_toy(NULL);
    ck_assert(fegetround() == FE_UPWARD && fegetexcept() == traps && !fetestexcept(FE_ALL_EXCEPT));
    fesetenv(FE_DFL_ENV);
    ck_assert_ptr_eq(uselocale(LC_GLOBAL_LOCALE), own);
    ck_assert_uint_eq(results->digest, plain->digest);
    freelocale(own);
    ramify_results_free(results);
    ramify_results_free(plain);
}

#ifdef HAVE_METIS
START_TEST(partitioning_leaves_the_caller_s_random_numbers_alone)
{
    srandom(5);
    long first = random();
    srandom(5);
    expect_run(0, toy_model(wanderers), calm(SYNC_CMB, 2), "--partition=graph");
    ck_assert_int_eq(random(), first);
}
#endif

START_TEST(text_goes_only_to_the_streams_that_are_given)
{
    int saved[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
    int standard = open(scratch("standard"), O_WRONLY | O_CREAT, 0600);
    FILE *out = fopen(scratch("out"), "w"), *err = fopen(scratch("err"), "w");
    fflush(NULL);
    dup2(standard, STDOUT_FILENO);
    dup2(standard, STDERR_FILENO);
    close(STDIN_FILENO);
    meet_every_error();
    ramify_results_free(
        ramify_run(toy_model(wanderers), MPI_COMM_SELF, OPTIONS("--knob=1"), out, err));
    bool is_closed = fcntl(STDIN_FILENO, F_GETFD) < 0;
    fflush(NULL);
    dup2(saved[0], STDOUT_FILENO);
    dup2(saved[1], STDERR_FILENO);
    ck_assert(is_closed && fclose(out) == 0 && fclose(err) == 0);
    ck_assert_str_eq(scratch_read("standard"), "");
    expect_text(scratch_read("out"), "way=0 * lp 0: half is 0.5");
    expect_text(scratch_read("out"), "toy: 16 LPs, sequential");
    expect_text(scratch_read("err"), "ramify-toy: error: scenario way=1");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("embedding");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, the_results_are_those_of_the_statistics);
    tcase_add_test(tests, a_scenario_that_fails_leaves_the_others_their_results);
    tcase_add_test(tests, a_run_inside_a_run_is_refused);
    tcase_add_test(tests, no_run_leaks_however_it_ends);
    tcase_add_test(tests, the_caller_s_signals_are_as_they_were);
    tcase_add_test(tests, a_crash_fails_its_scenario_and_spares_the_caller);
    tcase_add_test(tests, a_signal_is_the_caller_s_unless_the_run_saves);
    tcase_add_test(tests, a_signal_that_saves_nothing_reaches_the_caller);
    tcase_add_test(tests, the_caller_s_arithmetic_and_locale_neither_change_nor_matter);
#ifdef HAVE_METIS
    tcase_add_test(tests, partitioning_leaves_the_caller_s_random_numbers_alone);
#endif
    tcase_add_test(tests, text_goes_only_to_the_streams_that_are_given);
    return suite;
}
