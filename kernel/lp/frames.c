#include "kernel/lp/frames.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <setjmp.h>
#include <string.h>
#include <unwind.h>

#include "kernel/base/memory.h"
#include "kernel/base/poison.h"
#include "kernel/lp/format.h"
#include "kernel/lp/machine.h"

enum {
    /* No call to the kernel or a library goes so deep. If the last of them is the model's, it is in
     * a recursion, whose other frames would take a large part of a second to read. */
    MOST_FRAMES = 256,
    MOST_SEGMENTS = 32,
    BELOW_STACK = 4096 /* bytes under the stack pointer that a function or a probe may touch */
};

enum owner { MODEL, KERNEL, C_LIBRARY, OTHER_LIBRARY, SANITIZER, UNWINDER };

static const struct {
    const char *name;
    enum owner owner;
} LIBRARIES[] = {{"libc.so", C_LIBRARY},
                 {"libpthread", C_LIBRARY},
                 {"ld-linux", OTHER_LIBRARY},
                 {"libmpi", OTHER_LIBRARY},
                 {"libgcc_s", UNWINDER}};

/* Most string functions need no entry, since they have no frame. */
static const char *const SIMPLE_CALLS[] = {
    "strstr",   "strdup",    "strtod",         "strtol",          "sprintf", "__sprintf_chk",
    "snprintf", "vsnprintf", "__snprintf_chk", "__vsnprintf_chk", "qsort",   "qsort_r"};
/* These hold the lock of stderr for a time, but not when they raise their signal. */
static const char *const RAISING_CALLS[] = {"abort", "raise", "__assert_fail"};
static const char *const ALLOCATING_CALLS[] = {"malloc", "calloc", "realloc", "free"};

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Written once. The signal handler cannot ask the dynamic linker, which takes a lock. */
static struct {
    struct segment {
        uintptr_t start, end;
        enum owner owner;
    } segments[MOST_SEGMENTS];
    size_t segment_count;
    uintptr_t simple[COUNT(SIMPLE_CALLS)], raising[COUNT(RAISING_CALLS)],
        allocating[COUNT(ALLOCATING_CALLS)];
    bool usable;
} known;

struct stack {
    struct frame {
        uintptr_t address, function, pointer;
        enum owner owner;
    } frames[MOST_FRAMES]; /* from the innermost */
    size_t count;
    bool complete; /* the last one is at a CODE_EXIT */
};

static _Thread_local jmp_buf *reading __attribute__((tls_model("initial-exec")));

static enum owner owner_by_name(const char *path)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    for (size_t i = 0; i < COUNT(LIBRARIES); i++)
        if (strncmp(name, LIBRARIES[i].name, strlen(LIBRARIES[i].name)) == 0)
            return LIBRARIES[i].owner;
    return MODEL;
}

/* An allocator that is linked into the program makes all of that a library. A sanitizer's is the
 * exception, since it reports misuse before it is damaged. */
static int note_object(struct dl_phdr_info *object, size_t size, void *allocate)
{
    (void)size;
    for (int i = 0; i < object->dlpi_phnum && known.segment_count < MOST_SEGMENTS; i++) {
        const ElfW(Phdr) *header = &object->dlpi_phdr[i];
        uintptr_t start = object->dlpi_addr + header->p_vaddr, allocator = (uintptr_t)allocate;
        struct segment segment = {start, start + header->p_memsz, owner_by_name(object->dlpi_name)};
        if (segment.owner == MODEL && allocator >= start && allocator < segment.end)
            segment.owner = !poison_is_watched() ? OTHER_LIBRARY
                            : *object->dlpi_name ? SANITIZER
                                                 : MODEL;
        if (header->p_type == PT_LOAD && header->p_flags & PF_X && segment.owner != MODEL) {
            known.segments[known.segment_count++] = segment;
            known.usable |= segment.owner == C_LIBRARY;
        }
    }
    return 0;
}

static void look_up(void *library, const char *const *names, uintptr_t *addresses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        addresses[i] = (uintptr_t)dlsym(library, names[i]);
}

static enum owner owner_of(uintptr_t address)
{
    if (code_is_kernel(address))
        return KERNEL;
    for (size_t i = 0; i < known.segment_count; i++)
        if (address >= known.segments[i].start && address < known.segments[i].end)
            return known.segments[i].owner;
    return MODEL;
}

/* The frames before the interrupted one are the signal handler's. A return address may lie past the
 * end of its function, so it is looked up one byte earlier. */
static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument)
{
    struct stack *stack = argument;
    int interrupted = 0;
    uintptr_t address = _Unwind_GetIPInfo(context, &interrupted);
    if (!stack->count && !interrupted)
        return _URC_NO_REASON;
    if (!address)
        return _URC_END_OF_STACK;
    stack->frames[stack->count++] =
        (struct frame){address, _Unwind_GetRegionStart(context), _Unwind_GetCFA(context),
                       owner_of(address - !interrupted)};
    stack->complete = code_is_exit(address - !interrupted);
    return stack->complete || stack->count == MOST_FRAMES ? _URC_END_OF_STACK : _URC_NO_REASON;
}

static void survey(void)
{
    void *library = dlopen("libc.so.6", RTLD_LAZY | RTLD_NOLOAD);
    if (!library)
        return;
    look_up(library, SIMPLE_CALLS, known.simple, COUNT(known.simple));
    look_up(library, RAISING_CALLS, known.raising, COUNT(known.raising));
    look_up(library, ALLOCATING_CALLS, known.allocating, COUNT(known.allocating));
    dlclose(library);
    dl_iterate_phdr(note_object, dlsym(RTLD_DEFAULT, "malloc"));
    known.usable &= code_is_marked();
    /* The unwinder sets itself up on first use, which a signal handler must not be. */
    _Unwind_Backtrace(add_frame, &(struct stack){.count = 0});
}

bool frames_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, survey);
    return known.usable;
}

void frames_catch(void)
{
    if (reading)
        _longjmp(*reading, 1);
}

static void read_stack(struct stack *stack)
{
    jmp_buf failed;
    reading = &failed;
    if (!_setjmp(failed))
        _Unwind_Backtrace(add_frame, stack);
    reading = NULL;
}

static bool is_among(const struct frame *frame, const uintptr_t *functions, size_t count)
{
    while (count--)
        if (frame->function == functions[count])
            return true;
    return false;
}

/* `call` is the outermost frame that is not the model's. */
static bool is_simple(const struct stack *stack, const struct frame *call, bool raised)
{
    for (const struct frame *inner = stack->frames; inner < call; inner++)
        if ((inner->owner != C_LIBRARY && inner->owner != MODEL) ||
            is_among(inner, known.allocating, COUNT(known.allocating)))
            return false;
    if (raised)
        return is_among(call, known.raising, COUNT(known.raising));
    /* vsnprintf() may hand over to a function that has no name to look up. */
    return is_among(call, known.simple, COUNT(known.simple)) ||
           call[1].function == (uintptr_t)format_argument_list;
}

static struct standing judge(const struct stack *stack, const siginfo_t *details)
{
    const struct frame *first = stack->frames, *last = first + stack->count - 1;
    uintptr_t address = (uintptr_t)details->si_addr;
    struct standing standing = {STANDS_FREE, .overflows = details->si_signo == SIGSEGV &&
                                                          details->si_code > 0 &&
                                                          address >= first->pointer - BELOW_STACK &&
                                                          address < last->pointer};
    /* A sanitizer wraps memcpy() and the like, so a bad pointer may fault in its code. */
    bool sees_through =
        !standing.overflows && (details->si_code > 0 || details->si_signo == SIGABRT);
    const struct frame *call = NULL;
    for (const struct frame *frame = first; frame < last; frame++)
        if (frame->owner != MODEL && !(frame->owner == SANITIZER && sees_through))
            call = frame;
    /* A function with no frame calls no other, so it can neither take a lock nor be under one. */
    if (!call || (call == first && call->owner == C_LIBRARY &&
                  call[1].pointer - call->pointer <= sizeof(void *)))
        return standing;
    if (call->owner == UNWINDER)
        return (struct standing){STANDS_ELSEWHERE};
    standing.place =
        is_simple(stack, call, details->si_code <= 0) ? STANDS_IN_SIMPLE_CALL : STANDS_IN_CALL;
    standing.return_slot = machine_return_slot(call[1].pointer, call[1].address);
    return standing;
}

struct standing frames_read(const siginfo_t *details, ucontext_t *context)
{
    struct stack stack = {.count = 0};
    mcontext_t registers = context->uc_mcontext;
    if (details->si_signo == SIGSEGV && details->si_code > 0)
        machine_undo_wild_call(context, details->si_addr);
    read_stack(&stack);
    context->uc_mcontext = registers;
    bool recurses = stack.count == MOST_FRAMES && stack.frames[MOST_FRAMES - 1].owner == MODEL;
    return stack.complete || recurses ? judge(&stack, details)
                                      : (struct standing){STANDS_ELSEWHERE};
}
