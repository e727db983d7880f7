/* A program that starts MPI itself. The first CALLERS ranks run a model, and the rest do not. */
#include <mpi.h>
#include <ramify.h>
#include <stdlib.h>

static void wind(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, 1 - ramify_self(lp), 1, 0, 0);
}

static void strike(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    wind(lp, state);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, 2);
    ramify_set_end(setup, 12);
}

int main(int argc, char **argv)
{
    static const ramify_type types[] = {{.name = "clock", .init = wind, .event = strike}, {0}};
    static const ramify_model model = {.name = "embedded", .types = types, .setup = set_up};
    const char *callers = getenv("CALLERS");
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    int status = !callers || rank < strtol(callers, NULL, 10) ? ramify_main(&model, argc, argv) : 0;
    MPI_Finalize();
    return status;
}
