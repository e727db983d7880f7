#include "kernel/base/fenced.h"

#include <sys/mman.h>
#include <unistd.h>

#include "kernel/base/memory.h"
#include "kernel/base/poison.h"

enum {
    FENCE_BYTES = 8 << 20, /* catches an index that is a million words out, and takes no memory */
    LEAST_ROOM = 1 << 20   /* bytes; all smaller sizes share one mapping */
};

static size_t span(size_t room)
{
    return FENCE_BYTES + room + FENCE_BYTES;
}

static _Noreturn void refused(size_t size)
{
    memory_give_up("the system refused %zu bytes of memory for guarding a handler; raise the "
                   "job's limit (ulimit -v), or check a smaller model",
                   size);
}

void fenced_release(struct fenced *fenced)
{
    if (fenced->bytes) {
        /* AddressSanitizer would keep the poison for whatever is mapped here next. */
        unpoison(fenced->bytes, fenced->room);
        munmap(fenced->bytes - FENCE_BYTES, span(fenced->room));
    }
    *fenced = (struct fenced){0};
}

void fenced_resize(struct fenced *fenced, size_t least)
{
    size_t page = (size_t)getpagesize();
    size_t size = (least + page - 1) & ~(page - 1), room = MAX(size, LEAST_ROOM);
    if (size && room != fenced->room) {
        fenced_release(fenced);
        char *start = mmap(NULL, span(room), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start == MAP_FAILED)
            refused(span(room));
        *fenced = (struct fenced){start + FENCE_BYTES, 0, room};
    }
    size_t low = MIN(size, fenced->size), high = MAX(size, fenced->size);
    int access = size > low ? PROT_READ | PROT_WRITE : PROT_NONE;
    if (low != high && mprotect(fenced->bytes + low, high - low, access) != 0)
        refused(size);
    fenced->size = size;
}

bool fenced_covers(const struct fenced *fenced, const void *address)
{
    return (uintptr_t)address - ((uintptr_t)fenced->bytes - FENCE_BYTES) < span(fenced->room);
}
