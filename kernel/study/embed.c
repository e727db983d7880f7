/* Runs a model as a call of another program. */
#include <fenv.h>
#include <signal.h>
#include <stdlib.h>

#include "kernel/base/crashes.h"
#include "kernel/lp/containment.h"
#include "kernel/ramify_mpi.h"
#include "kernel/study/findings.h"
#include "kernel/study/process.h"
#include "kernel/transport/communicator.h"
#include "kernel/transport/mpi.h"

static ssize_t discard(void *cookie, const char *bytes, size_t size)
{
    (void)cookie, (void)bytes;
    return (ssize_t)size;
}

static FILE *open_sink(void)
{
    FILE *sink = fopencookie(NULL, "w", (cookie_io_functions_t){.write = discard});
    if (!sink)
        memory_give_up("the system refused the memory for a stream; raise the job's limit");
    return sink;
}

/* The parser writes to none of the words. */
static void make_arguments(struct invocation *invocation, const char *const *options)
{
    int count = 0;
    while (options && options[count])
        count++;
    invocation->argc = count + 1;
    invocation->argv = memory_zeroed((size_t)count + 2, sizeof *invocation->argv);
    invocation->argv[0] = (char *)process_name(invocation);
    for (int i = 0; i < count; i++)
        invocation->argv[i + 1] = (char *)options[i];
}

/* A result must not depend on the caller's rounding mode, and the kernel computes with infinities,
 * which the caller may trap. A crash whose signal is blocked could not be contained. Returns
 * false if the process is busy with another study. */
static bool run_on(struct invocation *invocation, MPI_Comm comm)
{
    fenv_t environment;
    fegetenv(&environment);
    fesetenv(FE_DFL_ENV);
    sigset_t faults, mask;
    sigemptyset(&faults);
    for (const int *signal = CRASH_SIGNALS; *signal; signal++)
        sigaddset(&faults, *signal);
    sigaddset(&faults, SIGNAL_POSTPONE);
    pthread_sigmask(SIG_UNBLOCK, &faults, &mask);
    bool entered = process_enter(invocation);
    if (entered) {
        struct transport *transport = transport_join(comm);
        transport_close(transport, process_run(invocation, transport));
        process_leave(invocation);
    }
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    fesetenv(&environment);
    return entered;
}

static ramify_results *refuse(FILE *err, const char *problem)
{
    struct buffer findings = {0};
    if (err)
        fprintf(err, "ramify: error: %s\n", problem);
    findings_pack(&findings, STATUS_USAGE, problem, NULL, &(struct results){0});
    return findings_unpack(&findings);
}

ramify_results *ramify_run(const ramify_model *model, MPI_Comm comm, const char *const *options,
                           FILE *out, FILE *err)
{
    if (!model)
        return refuse(err, "the model is NULL; pass the address of a ramify_model");
    const char *problem = communicator_problem(comm);
    if (problem)
        return refuse(err, problem);
    struct buffer findings = {0};
    FILE *sink = open_sink();
    struct invocation invocation = {model, .out = out ? out : sink, .err = err ? err : sink,
                                    .findings = &findings};
    make_arguments(&invocation, options);
    bool ran = run_on(&invocation, comm);
    free(invocation.argv);
    fclose(sink);
    if (!ran)
        return refuse(err, "this process is already running a model; wait until that run has "
                           "returned, or give runs that should overlap their own ranks");
    communicator_broadcast(comm, &findings);
    return findings_unpack(&findings);
}
