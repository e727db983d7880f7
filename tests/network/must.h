/* For test code that also runs outside Check: what must hold, or the process ends. */
#ifndef TESTS_NETWORK_MUST_H
#define TESTS_NETWORK_MUST_H

#include <stdio.h>
#include <stdlib.h>

#define MUST(condition) ((condition) ? (void)0 : must_fail(__FILE__, __LINE__, #condition))

static inline _Noreturn void must_fail(const char *file, int line, const char *condition)
{
    (void)fprintf(stderr, "%s:%d: does not hold: %s\n", file, line, condition);
    abort();
}

/* Zeroed, and never NULL. */
static inline void *must_allocate(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size ? size : 1);
    MUST(memory);
    return memory;
}

#endif
