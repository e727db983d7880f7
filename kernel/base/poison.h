/* Telling AddressSanitizer and Valgrind's Memcheck which bytes a program may touch. Both are found
 * at run time, so the library needs no special build. Without them these calls do nothing. */
#ifndef KERNEL_BASE_POISON_H
#define KERNEL_BASE_POISON_H

#include <stdbool.h>
#include <stddef.h>

/* Whether one of the tools watches this process. Other Valgrind tools do not count. */
bool poison_is_watched(void);
/* Whether any of Valgrind's tools runs this process. */
bool poison_is_emulated(void);

/* The tools report any access to poisoned bytes. AddressSanitizer works in words of 8 bytes, and
 * cannot poison the start of a word whose end is in use. */
void poison(const void *bytes, size_t size);
void unpoison(const void *bytes, size_t size);

/* Gives Memcheck a name for these bytes to use in its reports, until the label is dropped. */
unsigned poison_label(const void *bytes, size_t size, const char *name);
void poison_drop_label(unsigned label);
/* AddressSanitizer has no labels, so it calls `explain` with the address after each report. */
void poison_on_report(void (*explain)(const void *address));

/* Makes LeakSanitizer look for leaks now, instead of at exit. */
void poison_check_leaks(void);

#endif
