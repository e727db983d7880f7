#include "kernel/lp/containment.h"

#include <errno.h>
#include <linux/futex.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "kernel/lp/frames.h"
#include "kernel/lp/machine.h"

/* In bytes. The C library's hungriest calls take some 64 KiB. */
enum { STACK_RESERVE = 256 << 10 };

static bool enabled;
static size_t page;
static pid_t process; /* a handler's child process must not carry on with the run */

static _Thread_local volatile struct {
    ramify_lp *lp;
    /* The call that is being left to end: where it keeps its return address, and for what. */
    void **return_slot;
    int awaiting_signal;
    char *reserve, *reserve_end; /* mapped below the stack */
    bool catching, has_dumped;
} thread __attribute__((tls_model("initial-exec")));

void containment_prepare(void)
{
    const char *wanted = getenv("RAMIFY_CONTAIN");
    page = (size_t)sysconf(_SC_PAGESIZE);
    process = getpid();
    enabled = !(wanted && strcmp(wanted, "0") == 0) && frames_prepare();
}

void containment_watch(ramify_lp *lp)
{
    thread.lp = lp;
}

static char *page_of(void *address)
{
    return (char *)address - (uintptr_t)address % page;
}

static bool is_mapped(char *start)
{
    return msync(start, page, MS_ASYNC) == 0 || errno != ENOMEM;
}

/* This has the system add 0 to a word. */
static bool is_writable(char *start)
{
    uint32_t unused = 0;
    return syscall(SYS_futex, &unused, FUTEX_WAKE_OP_PRIVATE, 0, NULL, start,
                   FUTEX_OP(FUTEX_OP_ADD, 0, FUTEX_OP_CMP_EQ, 0)) >= 0;
}

/* A write that faults next to writable memory has probably run through that, and so through
 * whatever the kernel keeps there. A guarded handler's regions are fenced off instead. */
static bool has_overrun(const siginfo_t *details, const ucontext_t *context)
{
    if ((details->si_signo != SIGSEGV && details->si_signo != SIGBUS) || details->si_code <= 0 ||
        (uintptr_t)details->si_addr < page || !machine_may_have_written(context))
        return false;
    char *start = page_of(details->si_addr);
    return is_writable(start - page) || is_writable(start + page);
}

/* Maps the free pages from the stack's end to well below the fault. Only the main thread's stack
 * has any: another's ends in a guard page. */
static bool extend_stack(void *faulted)
{
    char *high = page_of(faulted), *low = high;
    while (high - low < STACK_RESERVE && !is_mapped(low - page))
        low -= page;
    if (high - low < STACK_RESERVE || is_mapped(high))
        return false;
    while (!is_mapped(high))
        high += page;
    if (mmap(low, (size_t)(high - low), PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED)
        return false;
    thread.reserve = low;
    thread.reserve_end = thread.reserve_end ? thread.reserve_end : high;
    return true;
}

static void release_reserve(void)
{
    if (thread.reserve)
        munmap(thread.reserve, (size_t)(thread.reserve_end - thread.reserve));
    thread.reserve = thread.reserve_end = NULL;
}

/* The call will return to address 0, and so fault where the handler can be left. */
static bool await_return(void **slot, int signal)
{
    *slot = NULL;
    thread.return_slot = slot;
    thread.awaiting_signal = signal;
    return true;
}

/* The process lives on, so a copy of it dies in its place and leaves the core file. Returns true in
 * that copy. A speculative crash may well be undone, and gets none. */
static bool dump_core(const ramify_lp *lp, int signal)
{
    struct rlimit limit;
    if (thread.has_dumped || handler_is_speculating(lp) || getrlimit(RLIMIT_CORE, &limit) ||
        !limit.rlim_cur)
        return false;
    thread.has_dumped = true;
    /* Unlike fork(), this runs no library's hooks, and sends the program no SIGCHLD. */
    pid_t copy = (pid_t)syscall(SYS_clone, 0, NULL, NULL, NULL, NULL);
    while (copy > 0 && waitpid(copy, NULL, __WALL) < 0 && errno == EINTR)
        continue;
    if (copy)
        return false;
    /* The signal stays pending until the thread is back at the instruction that faulted. */
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    kill(getpid(), signal);
    return true;
}

static _Noreturn void jump(ramify_lp *lp, const ucontext_t *context)
{
    machine_restore_arithmetic(context);
    thread.catching = false;
    handler_leave_at_once(lp);
}

/* No frame is inside the allocator, so this may use it. A crash here ends the process. */
static _Noreturn void leave(ramify_lp *lp, int signal, bool overflows, const ucontext_t *context)
{
    thread.return_slot = NULL;
    release_reserve();
    handler_drop_unfinished_send(lp);
    /* How much a recursion has reported depends on how much stack the mode has left it. */
    if (overflows && !unwinder_is_leaving(&lp->unwinder))
        handler_keep_only_questions(lp);
    if (signal == SIGNAL_POSTPONE)
        handler_note_postponement(lp);
    else
        handler_note_crash(lp, signal);
    jump(lp, context);
}

static bool postpone(ramify_lp *lp, const siginfo_t *details, ucontext_t *context)
{
    if (!handler_is_speculating(lp))
        return true;
    struct standing standing = frames_read(details, context);
    if (standing.place == STANDS_FREE)
        leave(lp, SIGNAL_POSTPONE, false, context);
    return !standing.return_slot || await_return(standing.return_slot, SIGNAL_POSTPONE);
}

static bool contain(ramify_lp *lp, const siginfo_t *details, ucontext_t *context)
{
    int signal = details->si_signo;
    if (machine_returned_through(context, thread.return_slot))
        leave(lp, thread.awaiting_signal, thread.awaiting_signal == SIGSEGV, context);
    /* Whoever sends the process such a signal wants it to end. */
    if (details->si_code <= 0 && (details->si_code != SI_TKILL || details->si_pid != getpid()))
        return false;
    struct standing standing = frames_read(details, context);
    bool waits = standing.overflows && standing.return_slot && extend_stack(details->si_addr);
    bool can_leave = standing.place == STANDS_FREE ||
                     (standing.place == STANDS_IN_SIMPLE_CALL && !standing.overflows);
    if (!waits && (!can_leave || (!standing.overflows && has_overrun(details, context))))
        return false;
    if (dump_core(lp, signal))
        return true;
    if (waits)
        return await_return(standing.return_slot, signal);
    leave(lp, signal, standing.overflows, context);
}

bool containment_catch(int signal, siginfo_t *details, void *context)
{
    if (signal != SIGNAL_POSTPONE)
        frames_catch();
    ramify_lp *lp = thread.lp;
    if (!lp || !lp->self || thread.catching || process != getpid())
        return false;
    thread.catching = true;
    int error = errno;
    sigset_t mask, interrupted = ((ucontext_t *)context)->uc_sigmask;
    pthread_sigmask(SIG_SETMASK, &interrupted, &mask);
    if (signal == SIGSEGV && lp->lender && lender_note_fence(lp->lender, details->si_addr))
        jump(lp, context);
    bool caught = enabled && (signal == SIGNAL_POSTPONE ? postpone(lp, details, context)
                                                        : contain(lp, details, context));
    if (!caught)
        pthread_sigmask(SIG_SETMASK, &mask, NULL);
    thread.catching = false;
    errno = error;
    return caught;
}
