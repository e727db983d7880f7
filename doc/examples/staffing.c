/* Finds the fewest clerks who keep the mean wait under two minutes, by running a model of a counter
 * for each number. Half of the ranks take a quiet day, and the others a busy one. */
#include <math.h>
#include <ramify_mpi.h>

enum { CLERKS, ARRIVALS };
enum { MOST_CLERKS = 32 };

static const ramify_parameter parameters[] = {
    {"clerks", RAMIFY_INTEGER, "1", 1, MOST_CLERKS, "clerks at the counter"},
    {"arrivals", RAMIFY_REAL, "1", 0.01, 100, "customers per minute"},
    {0}};

static void expect_customer(ramify_lp *lp, void *free_at)
{
    (void)free_at;
    double gap = ramify_exponential(ramify_random(lp), 1 / ramify_number(lp, ARRIVALS));
    ramify_send(lp, ramify_self(lp), gap, 0, 0);
}

static void arrive(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    double *free_at = state, *first = free_at, now = ramify_now(lp);
    for (int clerk = 1; clerk < ramify_number(lp, CLERKS); clerk++)
        first = free_at[clerk] < *first ? &free_at[clerk] : first;
    ramify_observe(lp, "wait", fmax(*first - now, 0));
    *first = fmax(*first, now) + ramify_exponential(ramify_random(lp), 4);
    expect_customer(lp, state);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, 1);
    ramify_set_end(setup, 2000);
}

static const ramify_type types[] = {
    {"counter", sizeof(double[MOST_CLERKS]), .init = expect_customer, .event = arrive}, {0}};
static const ramify_model model = {"counter", "Customers queue for clerks.", parameters, types,
                                   .setup = set_up};

static int fewest_clerks(MPI_Comm comm, const char *arrivals)
{
    for (int clerks = 1;; clerks++) {
        char count[16];
        snprintf(count, sizeof count, "%d", clerks);
        const char *options[] = {"--clerks",         count, "--arrivals", arrivals,
                                 "--replications=8", NULL};
        ramify_results *results = ramify_run(&model, comm, options, NULL, NULL);
        bool failed = results->status != 0;
        if (failed)
            fprintf(stderr, "%s\n", results->error);
        bool enough = !failed && ramify_find_estimate(results, "base", "wait")->high < 2;
        ramify_results_free(results);
        if (failed || enough)
            return enough ? clerks : -1;
    }
}

int main(int argc, char **argv)
{
    int rank;
    MPI_Comm half;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    int clerks = fewest_clerks(half, rank % 2 ? "2" : "0.5");
    if (rank < 2)
        printf("a %s day needs %d clerks\n", rank % 2 ? "busy" : "quiet", clerks);
    MPI_Comm_free(&half);
    MPI_Finalize();
    return clerks < 0;
}
