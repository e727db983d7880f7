#include "kernel/study/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <unistd.h>

#include "kernel/run/stall.h"
#include "kernel/study/findings.h"
#include "kernel/study/signals.h"
#include "kernel/study/study.h"
#include "kernel/transport/host.h"

static atomic_int studies; /* between process_enter() and process_leave() */

const char *process_name(const struct invocation *invocation)
{
    return invocation->model->name ? invocation->model->name : "model";
}

/* Otherwise the first file opened would take a closed stream's number, and get its text. */
static unsigned fill_closed_streams(void)
{
    unsigned filled = 0;
    int descriptor;
    while ((descriptor = open("/dev/null", O_RDONLY)) >= 0 && descriptor <= STDERR_FILENO)
        filled |= 1U << descriptor;
    if (descriptor >= 0)
        close(descriptor);
    return filled;
}

bool process_enter(struct invocation *invocation)
{
    if (studies++ && invocation->findings) {
        studies--;
        return false;
    }
    invocation->entered = host_now();
    signals_begin();
    signals_catch_interrupts(true);
    invocation->filled_streams = fill_closed_streams();
    /* A thread's own locale overrides whatever the model passes to setlocale(). */
    invocation->plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    invocation->previous_locale = uselocale(invocation->plain_locale);

    /* MPI may take long to start, so the meaning of a signal is settled first. */
    invocation->saves = rank_would_save(invocation->model, invocation->argc, invocation->argv);
    signals_catch_interrupts(invocation->saves);
    return true;
}

void process_leave(const struct invocation *invocation)
{
    uselocale(invocation->previous_locale);
    if (invocation->plain_locale)
        freelocale(invocation->plain_locale);
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++)
        if (invocation->filled_streams & 1U << descriptor)
            close(descriptor);
    signals_end();
    studies--;
}

static void step_until_done(struct study *study, bool crowded)
{
    struct idleness idleness = {.crowded = crowded};
    for (enum step step; (step = study_step(study)) != STEP_DONE;) {
        if (step == STEP_IDLE && study_rests(study))
            host_rest(&idleness);
        else if (step == STEP_IDLE)
            host_idle(&idleness);
        else
            host_busy(&idleness);
    }
}

static bool flush_output(const struct invocation *invocation)
{
    errno = 0;
    if (fflush(invocation->out) == 0 && !ferror(invocation->out))
        return true;
    fprintf(invocation->err,
            "ramify-%s: error: cannot write to standard output (%s); send it elsewhere\n",
            process_name(invocation), errno ? strerror(errno) : "a write failed");
    return false;
}

int process_run(const struct invocation *invocation, struct transport *transport)
{
    const char *name = process_name(invocation);
    transport->opening = host_now() - invocation->entered;
    transport->interrupted = signals_interrupted;
    signals_catch_crashes(name, transport, NULL);
    struct activity activity;
    activity_start(&activity, name, transport->rank, fileno(invocation->err));
    struct study *study = study_open(invocation->model, invocation->argc, invocation->argv,
                                     transport, invocation->out, invocation->err, &activity);
    struct rank *rank = study_rank(study);
    signals_catch_interrupts(rank_saves(rank));
    study_set_up(study);
    signals_catch_crashes(name, transport, rank);
    /* The model's setup() may have installed handlers of its own. */
    signals_catch_interrupts(rank_saves(rank));
    struct stall stall;
    stall_watch(&stall, rank, &activity);
    step_until_done(study, transport->oversubscribed);
    activity_look_at(&activity, NULL, NULL);
    int status = rank_status(rank);
    signals_catch_crashes(name, NULL, NULL);
    if (invocation->findings && transport->rank == 0)
        findings_pack(invocation->findings, status > STATUS_CRASHED ? STATUS_FAILED : status,
                      rank_console(rank)->error, rank_bare_statistics(rank), rank_results(rank));
    activity_begin(&activity, "closing its files and standard output");
    study_destroy(study);
    /* Before MPI ends, because mpirun kills every rank once one has exited with an error. */
    if (!invocation->findings && !flush_output(invocation) && status == STATUS_DONE)
        status = STATUS_FAILED;
    activity_stop(&activity);
    /* A signal that has not led to a save is still news to an embedding program. */
    if (invocation->findings && status != STATUS_SAVED)
        signals_catch_interrupts(false);
    return status;
}
