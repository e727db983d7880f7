#include "kernel/base/code.h"

struct entry {
    int32_t start, end;
};

/* The linker defines the bounds of a section whose name is an identifier. */
#define BOUND(symbol) __asm__(symbol) __attribute__((visibility("hidden")))
extern const struct entry first_kernel_code[] BOUND("__start_ramify_kernel_code");
extern const struct entry end_of_kernel_code[] BOUND("__stop_ramify_kernel_code");
extern const struct entry first_exit[] BOUND("__start_ramify_exits");
extern const struct entry end_of_exits[] BOUND("__stop_ramify_exits");

static uintptr_t target(const int32_t *distance)
{
    return (uintptr_t)distance + (uintptr_t)(intptr_t)*distance;
}

static int entries_at(const struct entry *entry, const struct entry *end, uintptr_t address)
{
    int count = 0;
    for (; entry != end; entry++)
        count += address >= target(&entry->start) && address < target(&entry->end);
    return count;
}

bool code_is_marked(void)
{
    return entries_at(first_kernel_code, end_of_kernel_code, (uintptr_t)code_is_marked) == 1;
}

bool code_is_kernel(uintptr_t address)
{
    return entries_at(first_kernel_code, end_of_kernel_code, address);
}

bool code_is_exit(uintptr_t address)
{
    return entries_at(first_exit, end_of_exits, address);
}
