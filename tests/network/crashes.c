#include "tests/network/crashes.h"

#include "kernel/base/crashes.h"
#include "kernel/lp/containment.h"

static void on_signal(int number, siginfo_t *details, void *context)
{
    if (!containment_catch(number, details, context) && number != SIGNAL_POSTPONE) {
        (void)signal(number, SIG_DFL);
        (void)raise(number);
    }
}

void crashes_catch(void)
{
    static char stack[128 * 1024];
    containment_prepare();
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_ONSTACK | SA_SIGINFO};
    for (const int *number = CRASH_SIGNALS; *number; number++) {
        sigaction(*number, &action, NULL);
    }
    sigaction(SIGNAL_POSTPONE, &action, NULL);
}
