/* A program of four ranks that runs a model on both halves of its world at once, again and again.
 * It exits with 0 only if every rank finds all as it should be. */
#include <dirent.h>
#include <ramify_mpi.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#define INSIST(condition) insist(condition, #condition, __LINE__)

enum { STEP, FAILS };
enum { RUNS = 24, SETTLED = 6 }; /* by then, MPI has made the connections that it keeps */

static bool meets_other_half;

static void insist(bool holds, const char *condition, int line)
{
    if (holds)
        return;
    fprintf(stderr, "coupled.c:%d: not true: %s\n", line, condition);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static void pass(ramify_lp *lp, void *state)
{
    (void)state;
    double delay = 1 + ramify_exponential(ramify_random(lp), 1);
    ramify_send(lp, (ramify_self(lp) + 3) % ramify_lps(lp), delay, 0, 0);
}

static void take(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    if (ramify_number(lp, FAILS) && ramify_self(lp) == 7)
        ramify_fail(lp, "as asked");
    ramify_metric(lp, "distance", ramify_number(lp, STEP));
    pass(lp, state);
}

/* The barrier is passed only if both halves are inside a run. */
static void set_up(ramify_setup *setup)
{
    if (meets_other_half)
        MPI_Barrier(MPI_COMM_WORLD);
    meets_other_half = false;
    ramify_set_lps(setup, 8);
    ramify_set_lookahead(setup, 1);
    ramify_set_end(setup, 50);
}

static const ramify_parameter parameters[] = {{"step", RAMIFY_REAL, "1", 0, 0, "per event"},
                                              {"fails", RAMIFY_FLAG, "no", 0, 0, "at LP 7"},
                                              {0}};
static const ramify_type types[] = {{.name = "runner", .init = pass, .event = take}, {0}};
static const ramify_model model = {"relay", "Batons go round.", parameters, types, .setup = set_up};

static int entries(const char *path)
{
    int count = 0;
    DIR *folder = opendir(path);
    while (folder && readdir(folder))
        count++;
    INSIST(folder && closedir(folder) == 0);
    return count;
}

static int holdings(void)
{
    char line[4096];
    int count = entries("/proc/self/fd") + entries("/proc/self/task");
    FILE *maps = fopen("/proc/self/maps", "r");
    while (maps && fgets(line, sizeof line, maps))
        count += strstr(line, "/ramify-") && strstr(line, "(deleted)");
    INSIST(maps && fclose(maps) == 0);
    return count;
}

static void run_and_compare(MPI_Comm half, int seed, const char *option)
{
    char seeding[32];
    snprintf(seeding, sizeof seeding, "--seed=%d", seed);
    meets_other_half = true;
    ramify_results *shared = ramify_run(
        &model, half, (const char *[]){seeding, "--vary=step=1,3@0", option, NULL}, NULL, NULL);
    ramify_results *alone = ramify_run(
        &model, MPI_COMM_SELF, (const char *[]){seeding, "--vary=step=1,3@0", NULL}, NULL, NULL);
    INSIST(shared->status == 0 && strstr(shared->statistics, "\"ranks\": 2"));
    INSIST(shared->digest != 0 && shared->digest == alone->digest);
    const ramify_scenario *scenario = ramify_find_scenario(shared, "step@0=3");
    INSIST(scenario && scenario->events > 0 &&
           ramify_find_value(shared, "step@0=3", "distance") == 3.0 * (double)scenario->events);
    ramify_results_free(shared);
    ramify_results_free(alone);
}

static void expect_error(MPI_Comm comm, const char *option, int status, const char *message)
{
    ramify_results *results = ramify_run(&model, comm, (const char *[]){option, NULL}, NULL, NULL);
    INSIST(results->status == status && strstr(results->error, message));
    ramify_results_free(results);
}

static void meet_errors(MPI_Comm half, int rank)
{
    MPI_Comm bridge;
    MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 3 - rank % 2, 0, &bridge);
    expect_error(bridge, NULL, 2, "joins two groups");
    MPI_Comm_free(&bridge);
    expect_error(half, "--fails", 1, "LP 7 (runner) at time");
    expect_error(half, "--sync=fast", 2, "'fast'");
    expect_error(half, rank < 2 ? NULL : "--step=many", 2, "'many'");
    expect_error(half, rank < 2 ? NULL : "--step=2", 2, "different models");
}

int main(int argc, char **argv)
{
    static const char *const ways[] = {"--sync=cmb", "--sync=timewarp", "--sync=replica",
                                       "--teams=2", "--split-every=9"};
    int rank, letter = -1, arrived, settled = 0;
    MPI_Comm half;
    MPI_Request receipt;
    cpu_set_t before, after;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &half);
    MPI_Irecv(&letter, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, half, &receipt);
    sched_getaffinity(0, sizeof before, &before);
    for (int run = 0; run < RUNS; run++) {
        run_and_compare(half, 2 * run + rank % 2, ways[run % 5]);
        settled = run == SETTLED ? holdings() : settled;
    }
    INSIST(holdings() == settled);
    sched_getaffinity(0, sizeof after, &after);
    INSIST(CPU_EQUAL(&before, &after));
    MPI_Test(&receipt, &arrived, MPI_STATUS_IGNORE);
    INSIST(!arrived);
    MPI_Cancel(&receipt);
    MPI_Wait(&receipt, MPI_STATUS_IGNORE);
    meet_errors(half, rank);
    run_and_compare(half, 1, NULL);
    MPI_Finalize();
    expect_error(MPI_COMM_WORLD, NULL, 2, "MPI is not running");
    return 0;
}
