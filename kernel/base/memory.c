#include "kernel/base/memory.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#ifdef HAVE_JEMALLOC
#include <jemalloc/jemalloc.h>
#endif

enum { HUGE_PAGE = 2 << 20 }; /* bytes in a transparent huge page on x86-64 */

void memory_give_up(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("ramify: error: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    quick_exit(EXIT_FAILURE); /* the kernel's at_quick_exit() hook ends the other ranks */
}

static _Noreturn void exhausted(size_t size)
{
    memory_give_up(
        "the system refused %zu bytes of memory; use more nodes or a smaller model, or set "
        "--memory below the job's limit",
        size);
}

void *memory_zeroed(size_t count, size_t size)
{
    void *memory = calloc(MAX(count, 1), MAX(size, 1));
    if (!memory)
        exhausted(count * size);
    return memory;
}

void *memory_resize(void *memory, size_t size)
{
    memory = realloc(memory, MAX(size, 1));
    if (!memory)
        exhausted(size);
    return memory;
}

char *memory_format_list(const char *format, va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        exhausted(strlen(format));
    return text;
}

char *memory_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = memory_format_list(format, arguments);
    va_end(arguments);
    return text;
}

struct size_text memory_size_text(size_t bytes)
{
    struct size_text size;
    bool small = bytes < 1 << 20;
    snprintf(size.text, sizeof size.text, "%.1f %s", (double)bytes / (small ? 0x1p10 : 0x1p20),
             small ? "KiB" : "MiB");
    return size;
}

void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    size_t wanted = MAX(needed, 2 * *capacity + 4);
    items = memory_resize(items, wanted * size);
    memset((char *)items + *capacity * size, 0, (wanted - *capacity) * size);
    *capacity = wanted;
    return items;
}

/* Linux gives huge pages only to whole, aligned ranges, so a large size is rounded up. */
static size_t mapped_size(size_t size)
{
    return size < HUGE_PAGE ? MAX(size, 1) : (size + HUGE_PAGE - 1) & ~(size_t)(HUGE_PAGE - 1);
}

void *pages_map(size_t size)
{
    size = mapped_size(size);
    size_t slack = size < HUGE_PAGE ? 0 : HUGE_PAGE;
    char *pages = mmap(NULL, size + slack, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED)
        exhausted(size);
    if (!slack)
        return pages;
    size_t skipped = -(uintptr_t)pages & (HUGE_PAGE - 1);
    if (skipped)
        munmap(pages, skipped);
    munmap(pages + skipped + size, slack - skipped);
#ifdef MADV_HUGEPAGE
    madvise(pages + skipped, size, MADV_HUGEPAGE);
#endif
    return pages + skipped;
}

void pages_unmap(void *pages, size_t size)
{
    if (pages)
        munmap(pages, mapped_size(size));
}

void *pages_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    enum { LEAST_BYTES = 16 << 10 };
    if (items && needed <= *capacity)
        return items;
    size_t old = *capacity * size;
    *capacity = MAX(MAX(needed, 2 * *capacity), LEAST_BYTES / size);
    void *pages = pages_map(*capacity * size);
#ifdef MREMAP_FIXED
    if (old >= HUGE_PAGE && mremap(items, mapped_size(old), mapped_size(old),
                                   MREMAP_MAYMOVE | MREMAP_FIXED, pages) != MAP_FAILED)
        return pages;
#endif
    if (items)
        memcpy(pages, items, old);
    pages_unmap(items, old);
    return pages;
}

/* NULL if blocks of this size are not kept. Without jemalloc none are: malloc() is quick already,
 * and a memory checker then sees every block. */
static struct pool_bin *bin_for(struct pool *pool, size_t size)
{
#ifdef HAVE_JEMALLOC
    if (size - 1 < (size_t)POOL_BINS * POOL_STEP)
        return &pool->bins[(size - 1) / POOL_STEP];
#endif
    (void)pool, (void)size;
    return NULL;
}

#ifdef HAVE_JEMALLOC
/* A block must hold any size of its step. */
static size_t whole_steps(size_t size)
{
    return (size + POOL_STEP - 1) / POOL_STEP * POOL_STEP;
}
#endif

__attribute__((noinline)) static void *allocate(size_t size)
{
#ifdef HAVE_JEMALLOC
    void *memory = mallocx(whole_steps(size), 0);
#else
    void *memory = malloc(size);
#endif
    if (!memory)
        exhausted(size);
    return memory;
}

static void deallocate(void *memory, size_t size)
{
#ifdef HAVE_JEMALLOC
    sdallocx(memory, whole_steps(size), 0);
#else
    (void)size;
    free(memory);
#endif
}

void *pool_get(struct pool *pool, size_t size)
{
    struct pool_bin *bin = bin_for(pool, size);
    pool->used += size;
    pool->peak = MAX(pool->peak, pool->used);
    return bin && bin->count ? bin->items[--bin->count] : allocate(size);
}

void pool_put(struct pool *pool, void *memory, size_t size)
{
    struct pool_bin *bin = bin_for(pool, size);
    pool->used -= size;
    if (bin && bin->count < POOL_BIN_BLOCKS)
        bin->items[bin->count++] = memory;
    else
        deallocate(memory, size);
}

void pool_release(struct pool *pool)
{
    for (size_t i = 0; i < POOL_BINS; i++)
        for (struct pool_bin *bin = &pool->bins[i]; bin->count;)
            deallocate(bin->items[--bin->count], (i + 1) * POOL_STEP);
}
