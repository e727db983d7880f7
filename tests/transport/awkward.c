/* A model that misbehaves as a process, for the tests that run it under a launcher. */
#include <locale.h>
#include <mpi.h>
#include <ramify.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ACT };

static const ramify_parameter parameters[] = {
    {"act", RAMIFY_TEXT, "nothing", 0, 0, "what to do wrong"}, {0}};
static const ramify_table tables[] = {{"halves", "half"}, {0}};

/* The kernel has a function of this name too, which must neither clash nor be replaced. */
int rank_step(const char *act, const char *name)
{
    return strcmp(act, name) == 0;
}

/* The library's own notice can be lost as the job ends. */
int MPI_Abort(MPI_Comm comm, int errorcode)
{
    fputs("awkward: aborting the job\n", stderr);
    return PMPI_Abort(comm, errorcode);
}

static int recurse(volatile const char *above, long depth)
{
    volatile char frame[1000] = {above[0]};
    return depth ? recurse(frame, depth - 1) + frame[1] : 0;
}

static void init(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), 1.5, 0, 0);
}

static void event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    const char *act = ramify_data(lp);
    ramify_record(lp, 0, "%.1f", 0.5);
    ramify_log(lp, "half is %.1f", 0.5);
    ramify_send(lp, 1 - ramify_self(lp), 1, 0, 0);
    if (ramify_self(lp) == 1 && rank_step(act, "abort"))
        abort();
    if (ramify_self(lp) == 1 && rank_step(act, "exit"))
        exit(0);
    if (ramify_self(lp) == 1 && rank_step(act, "exhaust")) {
        setrlimit(RLIMIT_AS, &(struct rlimit){RAMIFY_MAX_BYTES, RAMIFY_MAX_BYTES});
        ramify_alloc(lp, RAMIFY_MAX_BYTES);
    }
    if (ramify_self(lp) == 1 && rank_step(act, "fork")) {
        if (fork() == 0)
            exit(0);
        wait(NULL);
    }
    if (ramify_self(lp) == 1 && rank_step(act, "overflow"))
        ramify_log(lp, "%d", recurse("", 1L << 40));
}

static void setup(ramify_setup *setup)
{
    const char *act = ramify_setup_text(setup, ACT);
    if (rank_step(act, "locale") && !setlocale(LC_ALL, ""))
        ramify_refuse(setup, "the locale is missing");
    if (rank_step(act, "signal-in-setup"))
        raise(SIGUSR1);
    if (rank_step(act, "crash-in-setup"))
        raise(SIGSEGV);
    ramify_set_data(setup, act);
    ramify_set_lps(setup, 2);
    ramify_set_lookahead(setup, 1);
    ramify_set_end(setup, 3);
}

int main(int argc, char **argv)
{
    static const ramify_type types[] = {{.name = "culprit", .init = init, .event = event}, {0}};
    static const ramify_model model = {.name = "awkward",
                                       .summary = "Misbehaves on request.",
                                       .parameters = parameters,
                                       .types = types,
                                       .tables = tables,
                                       .setup = setup};
    return ramify_main(&model, argc, argv);
}
