#include "kernel/lp/machine.h"

#ifdef __x86_64__

#include "kernel/base/poison.h"

enum {
    FAULT_WAS_WRITE = 2, /* in a page fault's error code */
    SSE_FLAGS = 0x3f     /* in MXCSR: the exceptions that have been raised */
};

static void **as_pointer(uintptr_t address)
{
    return (void **)address; /* NOLINT(performance-no-int-to-ptr): it comes from a register */
}

void **machine_return_slot(uintptr_t pointer, uintptr_t address)
{
    void **slot = as_pointer(pointer) - 1;
    return (uintptr_t)*slot == address ? slot : 0;
}

bool machine_returned_through(const ucontext_t *context, void *const *slot)
{
    const greg_t *registers = context->uc_mcontext.gregs;
    return slot && !registers[REG_RIP] && (uintptr_t)registers[REG_RSP] == (uintptr_t)(slot + 1);
}

void machine_undo_wild_call(ucontext_t *context, const void *faulted)
{
    greg_t *registers = context->uc_mcontext.gregs;
    if ((uintptr_t)registers[REG_RIP] != (uintptr_t)faulted)
        return;
    registers[REG_RIP] = (greg_t)*as_pointer((uintptr_t)registers[REG_RSP]) - 1;
    registers[REG_RSP] += sizeof(void *);
}

bool machine_may_have_written(const ucontext_t *context)
{
    return context->uc_mcontext.gregs[REG_ERR] & FAULT_WAS_WRITE;
}

void machine_restore_arithmetic(const ucontext_t *context)
{
    /* Valgrind neither resets these registers nor saves them. */
    if (!context->uc_mcontext.fpregs || poison_is_emulated())
        return;
    uint32_t sse = context->uc_mcontext.fpregs->mxcsr & ~(uint32_t)SSE_FLAGS;
    __asm__ volatile("ldmxcsr %0\nfldcw %1" : : "m"(sse), "m"(context->uc_mcontext.fpregs->cwd));
}

#else

void **machine_return_slot(uintptr_t pointer, uintptr_t address)
{
    (void)pointer, (void)address;
    return 0;
}

bool machine_returned_through(const ucontext_t *context, void *const *slot)
{
    (void)context, (void)slot;
    return false;
}

void machine_undo_wild_call(ucontext_t *context, const void *faulted)
{
    (void)context, (void)faulted;
}

bool machine_may_have_written(const ucontext_t *context)
{
    (void)context;
    return true;
}

void machine_restore_arithmetic(const ucontext_t *context)
{
    (void)context;
}

#endif
