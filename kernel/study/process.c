#include "kernel/study/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <unistd.h>

#include "kernel/run/stall.h"
#include "kernel/study/findings.h"
#include "kernel/study/signals.h"
#include "kernel/study/survivor.h"
#include "kernel/study/tidings.h"
#include "kernel/transport/host.h"
#include "kernel/transport/launch.h"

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
    invocation->foresight = rank_foresee(invocation->model, invocation->argc, invocation->argv);
    signals_catch_interrupts(invocation->foresight.saves);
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

static void step_until_done(struct survivor *survivor, bool crowded)
{
    struct idleness idleness = {.crowded = crowded};
    for (enum step step; (step = survivor_step(survivor)) != STEP_DONE;) {
        if (step == STEP_IDLE && survivor_rests(survivor))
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

static void watch_rank(const struct commission *commission, struct rank *rank)
{
    signals_catch_crashes(commission->activity->model, commission->transport, rank);
    /* The model's setup() may have installed handlers of its own. */
    if (rank) {
        signals_catch_interrupts(rank_saves(rank));
        stall_watch(commission->context, rank, commission->activity);
    } else {
        activity_look_at(commission->activity, NULL, NULL);
    }
}

/* Either thread may call this, and no buffer may be flushed. */
static void leave_unheard(void *context)
{
    const struct activity *activity = context;
    dprintf(activity->descriptor,
            "ramify-%s: note: rank %d was silent for too long, and the others have gone on without "
            "it; a larger --silence would have kept it\n",
            activity->model, activity->rank);
    _exit(STATUS_FAILED);
}

static void start_heart(struct survivor *survivor, struct activity *activity,
                        struct tidings *tidings)
{
    struct heart *heart = survivor_heart(survivor);
    struct console *console = rank_console(survivor_rank(survivor));
    if (!heart_start(heart, leave_unheard, activity))
        console_abort(console, STATUS_FAILED,
                      "--survive cannot start its thread (%s); raise the limit on processes",
                      strerror(errno));
    signals_catch_continuing(heart);
    tidings_start(tidings, heart);
    if (activity->rank == 0 && !launch_outlives_ranks())
        console_say(console, "warning",
                    "--survive: this launcher ends the whole job when a rank dies; add "
                    "--enable-recovery to mpirun, or let ramify-supervise add it");
}

int process_run(const struct invocation *invocation, struct transport *transport)
{
    const char *name = process_name(invocation);
    transport->opening = host_now() - invocation->entered;
    transport->interrupted = signals_interrupted;
    signals_catch_crashes(name, transport, NULL);
    struct activity activity;
    activity_start(&activity, name, transport->rank, fileno(invocation->err));
    struct stall stall;
    struct tidings tidings = {0};
    const struct commission commission = {.model = invocation->model,
                                          .argc = invocation->argc,
                                          .argv = invocation->argv,
                                          .transport = transport,
                                          .out = invocation->out,
                                          .err = invocation->err,
                                          .activity = &activity,
                                          .silence = invocation->foresight.silence,
                                          .watch = watch_rank,
                                          .context = &stall};
    struct survivor *survivor = survivor_open(&commission);
    signals_catch_interrupts(rank_saves(survivor_rank(survivor)));
    if (transport->lifeline)
        start_heart(survivor, &activity, &tidings);
    survivor_set_up(survivor);
    watch_rank(&commission, survivor_rank(survivor));
    step_until_done(survivor, transport->oversubscribed);
    activity_look_at(&activity, NULL, NULL);
    struct rank *rank = survivor_rank(survivor);
    int status = survivor_status(survivor);
    signals_catch_crashes(name, NULL, NULL);
    signals_catch_continuing(NULL);
    if (!invocation->findings && survivor_speaks_for_study(survivor))
        tidings_write_status(status, name, invocation->err);
    tidings_stop(&tidings);
    if (invocation->findings && transport->rank == 0)
        findings_pack(invocation->findings, status > STATUS_CRASHED ? STATUS_FAILED : status,
                      rank_console(rank)->error, rank_bare_statistics(rank), rank_results(rank));
    activity_begin(&activity, "closing its files and standard output");
    survivor_destroy(survivor);
    /* Before MPI ends, because mpirun kills every rank once one has exited with an error. */
    if (!invocation->findings && !flush_output(invocation) && status == STATUS_DONE)
        status = STATUS_FAILED;
    activity_stop(&activity);
    /* A signal that has not led to a save is still news to an embedding program. */
    if (invocation->findings && status != STATUS_SAVED)
        signals_catch_interrupts(false);
    return status;
}
