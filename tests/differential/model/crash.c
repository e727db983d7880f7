#define CODE_MAY_BE_ABANDONED

#include "tests/differential/model/crash.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/lp/containment.h"

enum { IN_OWN_CODE, IN_SEND, IN_STRLEN, IN_LOG, BY_ABORT, WAYS };

/* A sanitizer would otherwise report the access before it faults. */
__attribute__((no_sanitize("address", "undefined"))) void crash_now(ramify_lp *lp, uint64_t way)
{
    static char *volatile wild = (char *)64;
    if (way % WAYS == IN_OWN_CODE) {
        *wild = 0;
    } else if (way % WAYS == IN_SEND) {
        /* The inline ramify_send() has taken a slot, and has not yet filled it. */
        volatile struct ramify_lp_head *head = (void *)lp;
        head->sends += head->sends < head->quick_sends;
        *(volatile char *)wild = 0;
    } else if (way % WAYS == IN_STRLEN) {
        *wild = (char)strlen(wild);
    } else if (way % WAYS == IN_LOG) {
        ramify_log(lp, "<%s>", wild);
    }
    abort();
}

const char *crash_error(uint64_t way)
{
    return way % WAYS == BY_ABORT ? "crashed with SIGABRT in LP" : "crashed with SIGSEGV in LP";
}

void crash_postpone(void)
{
    (void)raise(SIGNAL_POSTPONE);
}
