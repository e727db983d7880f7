/* Allocation. Nothing here returns NULL: a rank that the system refuses memory ends the job. */
#ifndef KERNEL_BASE_MEMORY_H
#define KERNEL_BASE_MEMORY_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "kernel/base/code.h" /* marks the including file's code as the kernel's */

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define HOT static inline __attribute__((always_inline))

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

enum { CACHE_LINE = 64 }; /* bytes */

static inline size_t align8(size_t size)
{
    return (size + 7) & ~(size_t)7;
}

/* The number of bits needed to write `value`. */
static inline int bit_width(uint64_t value)
{
    return value ? 64 - __builtin_clzll(value) : 0;
}

/* Prints the error, and ends the job. */
_Noreturn void memory_give_up(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The caller releases what these return with free(). */
void *memory_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_resize(void *memory, size_t size) __attribute__((returns_nonnull));
char *memory_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
char *memory_format_list(const char *format, va_list arguments) __attribute__((returns_nonnull));

struct size_text {
    char text[32];
};

/* A size for a message, in MiB, or in KiB if it is below 1 MiB. */
struct size_text memory_size_text(size_t bytes);

/* Returns `items` with room for at least `needed` of them. New room is zeroed. */
void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));

/* The place for one more item in any struct with `items`, `count` and `capacity`. */
#define APPEND(list)                                                                               \
    ((list)->items =                                                                               \
         memory_grow((list)->items, &(list)->capacity, (list)->count + 1, sizeof *(list)->items),  \
     &(list)->items[(list)->count++])

/* Zeroed memory that costs nothing until it is touched. A large range asks for huge pages. */
void *pages_map(size_t size) __attribute__((returns_nonnull));
void pages_unmap(void *pages, size_t size);
/* Like memory_grow(), for a table that may get large: it moves pages instead of copying
 * them, and touches no new room.
 * The caller releases `*capacity` items with pages_unmap(). */
void *pages_grow(void *items, size_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));

/* No one buffer, such as the history or the spool, takes more than an eighth of --memory. */
enum { BUFFER_SHARE = 8 };

/* A pool keeps a few small blocks for reuse, since jemalloc's mallocx() has no fast path. Their
 * sizes go in steps of POOL_STEP bytes, and together they take under 70 kB. */
enum { POOL_STEP = 16, POOL_BINS = 16, POOL_BIN_BLOCKS = 31 };

/* Payloads, heap blocks and clones come from a pool, which counts them for --memory. */
struct pool {
    size_t used;
    size_t peak; /* since the memory guard last looked */
    struct pool_bin {
        size_t count;
        void *items[POOL_BIN_BLOCKS];
    } bins[POOL_BINS];
};

void *pool_get(struct pool *pool, size_t size) __attribute__((returns_nonnull));
void pool_put(struct pool *pool, void *memory, size_t size);
/* Frees the blocks that it keeps for reuse. */
void pool_release(struct pool *pool);

#endif
