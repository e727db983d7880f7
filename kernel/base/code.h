/* Marks in the machine code, by which a crash is placed at no cost to a run that has none.
 *
 * The kernel and the model are often linked into one file, so each of the kernel's source files
 * lists its own code in a table, by including this header. Code that is not listed counts as the
 * model's. A file that may be left at any instruction, because it changes only its LP's own state,
 * says so by defining CODE_MAY_BE_ABANDONED before its includes. */
#ifndef KERNEL_BASE_CODE_H
#define KERNEL_BASE_CODE_H

#include <stdbool.h>
#include <stdint.h>

/* An entry holds the distances from its two fields to the start and the end of some code. */
#define CODE_ENTRY(table, start, end)                                                              \
    ".pushsection " table ", \"a\"\n"                                                              \
    ".balign 4\n"                                                                                  \
    ".long " start " - .\n"                                                                        \
    ".long " end " - .\n"                                                                          \
    ".popsection\n"

/* The assembler puts subsection 1 after all that the compiler emits. */
#define CODE_LIST(section)                                                                         \
    __asm__(".pushsection " section ", \"ax\"\n"                                                   \
            ".subsection 1\n"                                                                      \
            "1:\n"                                                                                 \
            ".popsection\n" CODE_ENTRY("ramify_kernel_code", section, "1b"))

#ifndef CODE_MAY_BE_ABANDONED
CODE_LIST(".text");
CODE_LIST(".text.unlikely");
#endif

/* Declares that the kernel may leave the running handler from within `statement`, which is one call
 * or one load with no branch. It calls the model's code, or follows the model's pointers. */
#define CODE_EXIT(statement)                                                                       \
    do {                                                                                           \
        __asm__ volatile("7701:" : : : "memory");                                                  \
        statement;                                                                                 \
        __asm__ volatile("7702:\n" CODE_ENTRY("ramify_exits", "7701b", "7702b") : : : "memory");   \
    } while (0)

/* Makes a bad pointer from the model fault here, before the kernel has changed anything. */
#define CODE_PROBE(pointer) CODE_EXIT((void)*(const volatile char *)(pointer))

/* False if the compiler has moved the code away from its marks, as -flto and -ffunction-sections
 * do. The other two answers then mean nothing. All three are async-signal-safe. */
bool code_is_marked(void);
bool code_is_kernel(uintptr_t address);
bool code_is_exit(uintptr_t address);

#endif
