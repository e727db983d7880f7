#include "kernel/study/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "kernel/base/crashes.h"
#include "kernel/lp/containment.h"
#include "kernel/run/crash.h"
#include "kernel/transport/host.h"
#include "kernel/transport/mpi.h"

/* Programs such as timeout signal a process and then its group. That counts as one Ctrl-C. */
enum { ECHO_NANOSECONDS = 50000000 };

/* Each list ends with 0. */
static const int interrupts[] = {SIGUSR1, SIGTERM, 0};
static const int ctrl_c[] = {SIGINT, 0};
static const int postponements[] = {SIGNAL_POSTPONE, 0};
static const int write_failures[] = {SIGPIPE, SIGXFSZ, 0};

static struct sigaction original[NSIG];
static stack_t original_stack;
/* A stack overflow leaves no room for a handler on the ordinary stack. */
static char crash_stack[128 * 1024];
static atomic_int interruption; /* a thread of the MPI library may be the one to take the signal */
static _Atomic uint64_t first_ctrl_c; /* by the wall clock, or 0 */

static struct {
    const char *name;
    struct transport *transport;
    const struct rank *rank;
    struct heart *heart;
    pid_t process, thread;
} volatile running;

static void remember(const int *signals)
{
    for (; *signals; signals++)
        sigaction(*signals, NULL, &original[*signals]);
}

static void restore(const int *signals)
{
    for (; *signals; signals++)
        sigaction(*signals, &original[*signals], NULL);
}

static void install(const int *signals, void (*handler)(int), int flags)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
    sigemptyset(&action.sa_mask);
    for (; *signals; signals++)
        sigaction(*signals, &action, NULL);
}

static void on_interrupt(int signal)
{
    interruption = signal;
}

static void say(const char *text)
{
    ssize_t written = write(STDERR_FILENO, text, strlen(text));
    (void)written;
}

static void on_ctrl_c(int signal)
{
    int error = errno;
    uint64_t now = host_now(), first = 0;
    if (atomic_compare_exchange_strong(&first_ctrl_c, &first, now)) {
        interruption = signal;
        if (running.transport && running.transport->rank == 0)
            say("\nramify: note: saving; press Ctrl-C again to end at once\n");
    } else if (now > first + ECHO_NANOSECONDS) {
        restore(ctrl_c);
        raise(signal);
    }
    errno = error;
}

static void say_error(const char *text)
{
    say("ramify-");
    say(running.name);
    say(": error: ");
    say(text);
}

/* Only once, since MPI_Abort() may itself call exit(). */
static void end_other_ranks(int status)
{
    struct transport *transport = running.transport;
    running.transport = NULL;
    if (transport && running.process == getpid())
        transport_abort(transport, status);
}

static void on_quick_exit(void)
{
    end_other_ranks(STATUS_FAILED);
}

/* The run has no results, whatever status was given. A model's child processes come here too. */
static void on_any_exit(void)
{
    if (!running.transport || running.process != getpid())
        return;
    bool in_run = running.rank;
    if (in_run) {
        fflush(NULL);
        say_error("the process exited in mid-run, so there are no results; a handler should call "
                  "ramify_stop() or ramify_fail() instead of exit()\n");
    }
    end_other_ranks(STATUS_FAILED);
    if (in_run)
        _Exit(STATUS_FAILED);
}

static void on_crash(int signal, siginfo_t *details, void *context)
{
    if (containment_catch(signal, details, context) || signal == SIGNAL_POSTPONE)
        return;
    restore(CRASH_SIGNALS);
    if (running.rank)
        rank_report_crash(running.rank, signal, STDERR_FILENO);
    else
        say_error("crashed outside any handler, as in the model's setup(); run it alone under a "
                  "debugger\n");
    end_other_ranks(STATUS_CRASHED + signal);
    /* Dying of the signal itself leaves a core file, and makes the launcher end the other ranks. */
    raise(signal);
}

void signals_begin(void)
{
    if (!running.process) {
        atexit(on_any_exit);
        at_quick_exit(on_quick_exit);
    }
    running.process = getpid();
    interruption = 0;
    first_ctrl_c = 0;
    remember(interrupts);
    remember(ctrl_c);
    remember(CRASH_SIGNALS);
    remember(postponements);
    remember(write_failures);
    containment_prepare();
    install(write_failures, SIG_IGN, 0);
    sigaltstack(&(stack_t){.ss_sp = crash_stack, .ss_size = sizeof crash_stack}, &original_stack);
}

/* A handler that the model has installed meanwhile stays. */
static void restore_ctrl_c(void)
{
    struct sigaction current;
    if (sigaction(SIGINT, NULL, &current) == 0 && current.sa_handler == on_ctrl_c)
        restore(ctrl_c);
}

void signals_catch_interrupts(bool caught)
{
    if (caught) {
        install(interrupts, on_interrupt, SA_RESTART);
        /* A shell makes its background jobs ignore Ctrl-C, which is meant for another program. */
        if (original[SIGINT].sa_handler != SIG_IGN)
            install(ctrl_c, on_ctrl_c, SA_RESTART);
        return;
    }
    restore(interrupts);
    restore_ctrl_c();
    int signal = atomic_exchange(&interruption, 0);
    if (signal)
        raise(signal);
}

bool signals_interrupted(struct transport *transport)
{
    (void)transport;
    return interruption;
}

void signals_catch_crashes(const char *name, struct transport *transport, const struct rank *rank)
{
    running.name = name;
    running.transport = transport;
    running.rank = rank;
    struct sigaction action = {.sa_sigaction = on_crash,
                               .sa_flags = SA_ONSTACK | SA_SIGINFO | SA_RESTART};
    sigemptyset(&action.sa_mask);
    for (const int *signal = CRASH_SIGNALS; *signal; signal++)
        sigaction(*signal, &action, NULL);
    /* A program that has its own use for this signal keeps it, and no handler is given up. */
    struct sigaction current;
    sigaction(SIGNAL_POSTPONE, NULL, &current);
    if (current.sa_handler == SIG_DFL || current.sa_handler == SIG_IGN)
        sigaction(SIGNAL_POSTPONE, &action, NULL);
}

static void on_continue(int signal)
{
    (void)signal;
    int error = errno;
    if (gettid() == running.thread)
        heart_wait_for_standing(running.heart);
    errno = error;
}

void signals_catch_continuing(struct heart *heart)
{
    static const int continuing[] = {SIGCONT, 0};
    if (running.heart)
        restore(continuing);
    running.heart = heart;
    running.thread = gettid();
    if (!heart)
        return;
    remember(continuing);
    install(continuing, on_continue, SA_RESTART);
}

void signals_end(void)
{
    restore(interrupts);
    restore_ctrl_c();
    restore(CRASH_SIGNALS);
    restore(postponements);
    restore(write_failures);
    sigaltstack(&original_stack, NULL);
}

void signals_die_of(int signal)
{
    fflush(NULL);
    /* A core file from here would show nothing, and would replace the one from the crash. */
    prctl(PR_SET_DUMPABLE, 0);
    install((const int[]){signal, 0}, SIG_DFL, 0);
    raise(signal);
}
