#include "kernel/base/crashes.h"

#include <signal.h>
#include <stdbool.h>
#include <string.h>

#include "kernel/base/hash.h"

const int CRASH_SIGNALS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, 0};

const char *crash_name(int signal)
{
    return signal == SIGSEGV   ? "SIGSEGV"
           : signal == SIGBUS  ? "SIGBUS"
           : signal == SIGFPE  ? "SIGFPE"
           : signal == SIGILL  ? "SIGILL"
           : signal == SIGABRT ? "SIGABRT"
                               : "a signal";
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

int crash_in_error(const char *error)
{
    if (!starts_with(error, CRASH_PREFIX))
        return 0;
    const int *signal = CRASH_SIGNALS;
    while (*signal && !starts_with(error + strlen(CRASH_PREFIX), crash_name(*signal)))
        signal++;
    return *signal;
}

uint64_t crash_key(const char *error)
{
    return hash_bytes(error, strlen(error), 0);
}
