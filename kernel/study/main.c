/* Runs a model as a whole program. */
#include <signal.h>

#include "kernel/base/console.h"
#include "kernel/study/process.h"
#include "kernel/study/signals.h"
#include "kernel/transport/mpi.h"

const char *ramify_version(void)
{
    return RAMIFY_VERSION;
}

/* MPI's threads inherit the mask. A SIGTERM that is held back while METIS runs would otherwise go
 * to one of them, where METIS's handler crashes. */
static struct transport *open_transport(struct invocation *invocation, const char **problem)
{
    sigset_t held, previous;
    sigemptyset(&held);
    if (invocation->foresight.saves)
        sigaddset(&held, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &held, &previous);
    struct transport *transport = transport_open(&invocation->argc, &invocation->argv,
                                                 invocation->foresight.silence > 0, problem);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return transport;
}

int ramify_main(const ramify_model *model, int argc, char **argv)
{
    struct invocation invocation = {model, argc, argv, .out = stdout, .err = stderr};
    process_enter(&invocation);
    const char *problem;
    int status = STATUS_USAGE;
    struct transport *transport = open_transport(&invocation, &problem);
    if (transport) {
        status = process_run(&invocation, transport);
        transport_close(transport, status);
    } else {
        fprintf(stderr, "ramify-%s: error: %s\n", process_name(&invocation), problem);
    }
    process_leave(&invocation);
    if (status > STATUS_CRASHED)
        signals_die_of(status - STATUS_CRASHED);
    return status;
}
