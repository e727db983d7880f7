#include "kernel/base/poison.h"

#ifdef HAVE_VALGRIND
#include <valgrind/memcheck.h>
#else
#define VALGRIND_GET_VBITS(bytes, bits, size) ((void)(bytes), (void)(bits), 0)
#define VALGRIND_MAKE_MEM_NOACCESS(bytes, size) 0
#define VALGRIND_MAKE_MEM_DEFINED(bytes, size) 0
#define VALGRIND_CREATE_BLOCK(bytes, size, name) ((void)(bytes), (void)(size), (void)(name), 0)
#define RUNNING_ON_VALGRIND 0
#define VALGRIND_DISCARD(label) (label)
#endif

/* These are NULL unless the program was linked with AddressSanitizer. */
#define WEAK(symbol) __asm__(symbol) __attribute__((weak))
void asan_poison(const void *bytes, size_t size) WEAK("__asan_poison_memory_region");
void asan_unpoison(const void *bytes, size_t size) WEAK("__asan_unpoison_memory_region");
void asan_on_report(void (*callback)(const char *report)) WEAK("__asan_set_error_report_callback");
void *asan_reported_address(void) WEAK("__asan_get_report_address");
void lsan_check(void) WEAK("__lsan_do_leak_check");

bool poison_is_watched(void)
{
    /* Only Memcheck answers this request. */
    char byte = 0, bits = 0;
    return asan_poison || VALGRIND_GET_VBITS(&byte, &bits, 1) == 1;
}

bool poison_is_emulated(void)
{
    return RUNNING_ON_VALGRIND;
}

void poison(const void *bytes, size_t size)
{
    if (asan_poison)
        asan_poison(bytes, size);
    (void)VALGRIND_MAKE_MEM_NOACCESS(bytes, size);
}

void unpoison(const void *bytes, size_t size)
{
    if (asan_unpoison)
        asan_unpoison(bytes, size);
    (void)VALGRIND_MAKE_MEM_DEFINED(bytes, size);
}

unsigned poison_label(const void *bytes, size_t size, const char *name)
{
    return (unsigned)VALGRIND_CREATE_BLOCK(bytes, size, name);
}

void poison_drop_label(unsigned label)
{
    (void)VALGRIND_DISCARD(label);
}

static void (*explain_address)(const void *address);

static void after_report(const char *report)
{
    (void)report;
    explain_address(asan_reported_address());
}

void poison_on_report(void (*explain)(const void *address))
{
    explain_address = explain;
    if (asan_on_report && asan_reported_address)
        asan_on_report(after_report);
}

void poison_check_leaks(void)
{
    if (lsan_check)
        lsan_check();
}
