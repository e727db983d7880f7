/* Runs one rank as a process. */
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "kernel/study/signals.h"
#include "kernel/study/study.h"
#include "kernel/transport/host.h"
#include "kernel/transport/mpi.h"

const char *ramify_version(void)
{
    return RAMIFY_VERSION;
}

static const char *name_of(const ramify_model *model)
{
    return model && model->name ? model->name : "model";
}

/* Otherwise the first file opened would take a closed stream's number, and get its text. */
static void fill_closed_streams(void)
{
    int descriptor = open("/dev/null", O_RDONLY);
    while (descriptor >= 0 && descriptor <= STDERR_FILENO)
        descriptor = open("/dev/null", O_RDONLY);
    if (descriptor >= 0)
        close(descriptor);
}

static void step_until_done(struct study *study, bool crowded)
{
    struct idleness idleness = {.crowded = crowded};
    for (enum step step; (step = study_step(study)) != STEP_DONE;) {
        if (step == STEP_IDLE)
            host_idle(&idleness);
        else
            host_busy(&idleness);
    }
}

static bool flush_output(const char *name)
{
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    fprintf(stderr, "ramify-%s: error: cannot write to standard output (%s); send it elsewhere\n",
            name, errno ? strerror(errno) : "a write failed");
    return false;
}

static int run(const ramify_model *model, int argc, char **argv, struct transport *transport)
{
    const char *name = name_of(model);
    transport->interrupted = signals_interrupted;
    signals_catch_crashes(name, transport, NULL);
    struct activity activity;
    activity_start(&activity, name, transport->rank);
    struct study *study = study_open(model, argc, argv, transport, stdout, stderr, &activity);
    struct rank *rank = study_rank(study);
    signals_catch_interrupts(rank_saves(rank));
    study_set_up(study);
    signals_catch_crashes(name, transport, rank);
    /* The model's setup() may have installed handlers of its own. */
    signals_catch_interrupts(rank_saves(rank));
    step_until_done(study, transport->oversubscribed);
    int status = rank_status(rank);
    signals_catch_crashes(name, NULL, NULL);
    activity_begin(&activity, "closing its files and standard output");
    study_destroy(study);
    /* Before MPI ends, because mpirun kills every rank once one has exited with an error. */
    if (!flush_output(name) && status == STATUS_DONE)
        status = STATUS_FAILED;
    activity_stop(&activity);
    return status;
}

/* MPI's threads inherit the mask. A SIGTERM that is held back while METIS runs would otherwise go
 * to one of them, where METIS's handler crashes. */
static struct transport *open_transport(int *argc, char ***argv, bool saves, const char **problem)
{
    sigset_t held, previous;
    sigemptyset(&held);
    if (saves)
        sigaddset(&held, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &held, &previous);
    struct transport *transport = transport_open(argc, argv, problem);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return transport;
}

int ramify_main(const ramify_model *model, int argc, char **argv)
{
    uint64_t entered = host_now();
    signals_begin();
    signals_catch_interrupts(true);
    fill_closed_streams();
    /* A thread's own locale overrides whatever the model passes to setlocale(). */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    locale_t previous = uselocale(plain);

    /* MPI may take long to start, so the meaning of a signal is settled first. */
    bool saves = rank_would_save(model, argc, argv);
    signals_catch_interrupts(saves);

    const char *problem;
    int status = STATUS_USAGE;
    struct transport *transport = open_transport(&argc, &argv, saves, &problem);
    if (transport) {
        transport->opening = host_now() - entered;
        status = run(model, argc, argv, transport);
        transport_close(transport, status);
    } else {
        fprintf(stderr, "ramify-%s: error: %s\n", name_of(model), problem);
    }

    uselocale(previous);
    if (plain)
        freelocale(plain);
    signals_end();
    return status;
}
