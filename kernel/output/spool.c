#include "kernel/output/spool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/output/totals.h"

enum { RUN_BYTES = 8 << 20, READ_BYTES = 32 << 10 };

/* Most lines differ in their times, and this is the inner loop of every sort and merge. */
HOT int compare_lines(const struct effect *a, const struct effect *b)
{
    if (a->place.time != b->place.time)
        return a->place.time < b->place.time ? -1 : 1;
    return place_compare(&a->place, &b->place);
}

static int compare_effects(const void *a, const void *b)
{
    return compare_lines(*(const struct effect *const *)a, *(const struct effect *const *)b);
}

static void sort_recent(struct spool *spool)
{
    struct effect_list order = {0};
    for (size_t at = 0; spool->unsorted && at < spool->recent.size;) {
        struct effect *effect = (void *)(spool->recent.data + at);
        *APPEND(&order) = effect;
        at += effect_size(effect);
    }
    spool->unsorted = false;
    if (!order.count)
        return;
    qsort(order.items, order.count, sizeof(struct effect *), compare_effects);
    struct buffer sorted = {0};
    buffer_reserve(&sorted, spool->recent.size);
    for (size_t i = 0; i < order.count; i++) {
        spool->last = sorted.size;
        buffer_append(&sorted, order.items[i], effect_size(order.items[i]));
    }
    free(order.items);
    buffer_release(&spool->recent);
    spool->recent = sorted;
}

#define CANNOT_SPOOL                                                                               \
    "cannot spool records in %s: %s; set TMPDIR to a writable folder with more room"

static void give_up(struct spool *spool)
{
    console_abort(spool->console, STATUS_FAILED, CANNOT_SPOOL, temporary_folder(), strerror(errno));
}

static bool make_file(struct spool *spool)
{
    if (!spool->has_file)
        spool->file = file_temporary(temporary_folder());
    return spool->has_file = spool->file >= 0;
}

void spool_prepare(struct spool *spool, ramify_setup *setup)
{
    /* A full disk may still take an empty file. */
    if (!make_file(spool) || pwrite(spool->file, "", 1, 0) != 1)
        ramify_refuse(setup, CANNOT_SPOOL, temporary_folder(), strerror(errno));
}

void spool_allow_overflow(struct spool *spool)
{
    spool->may_overflow = true;
}

static void write_run(struct spool *spool)
{
    sort_recent(spool);
    if (make_file(spool) && file_write(spool->file, spool->recent.data, spool->recent.size)) {
        uint64_t end = spool->runs.count ? spool->runs.items[spool->runs.count - 1] : 0;
        *APPEND(&spool->runs) = end + spool->recent.size;
    } else if (spool->may_overflow) {
        console_say(spool->console, "warning", CANNOT_SPOOL ". This run keeps the rest in memory",
                    temporary_folder(), strerror(errno));
        spool->overflows = true;
        return;
    } else {
        give_up(spool);
    }
    spool->recent.size = 0;
}

/* For a line that lies at the end of `recent`, but is not counted in it yet. */
static void count_line(struct spool *spool, const struct effect *line)
{
    struct spool_extent *extent = &spool->extent;
    ramify_time time = line->place.time;
    spool->unsorted = spool->unsorted ||
                      (spool->recent.size &&
                       compare_lines((const void *)(spool->recent.data + spool->last), line) > 0);
    spool->last = spool->recent.size;
    spool->recent.size += effect_size(line);
    extent->earliest = extent->bytes ? MIN(extent->earliest, time) : time;
    extent->latest = extent->bytes ? MAX(extent->latest, time) : time;
    extent->bytes += effect_size(line);
}

static void append(struct spool *spool, const struct effect *line)
{
    size_t size = effect_size(line);
    const struct effect *copy = memmove(buffer_extend(&spool->recent, size), line, size);
    spool->recent.size -= size;
    count_line(spool, copy);
}

void spool_add(struct spool *spool, const struct effect *effect)
{
    append(spool, effect);
    if (spool->recent.size >= MIN(RUN_BYTES, spool->room) && !spool->overflows)
        write_run(spool);
}

struct spool spool_take(struct spool *spool, ramify_time until)
{
    struct spool empty = {spool->console, .room = spool->room}, taken = *spool;
    if (!spool->extent.bytes || spool->extent.earliest >= until)
        return empty;
    *spool = empty;
    if (taken.runs.count)
        return taken;
    spool->has_file = taken.has_file;
    spool->file = taken.file;
    taken.has_file = false;
    if (taken.extent.latest < until)
        return taken;
    size_t end = taken.recent.size;
    taken.recent.size = taken.extent.bytes = 0;
    taken.unsorted = false;
    for (size_t at = 0; at < end;) {
        const struct effect *line = (const void *)(taken.recent.data + at);
        at += effect_size(line);
        append(line->place.time < until ? &taken : spool, line);
    }
    return taken;
}

void spool_release(struct spool *spool)
{
    if (spool->has_file)
        close(spool->file);
    free(spool->runs.items);
    buffer_release(&spool->recent);
}

struct source {
    struct spool *spool;
    const char *next; /* in `bytes`, or in the spool's own buffer */
    size_t left;
    struct buffer bytes;
    uint64_t offset, end; /* what is still in the file */
};

struct spool_cursor {
    bool started;
    size_t count;
    struct source heap[]; /* by each source's next effect */
};

static const struct effect *head(const struct source *source)
{
    return (const void *)source->next;
}

static bool have(struct source *source, size_t needed)
{
    struct spool *spool = source->spool;
    if (source->left >= needed)
        return true;
    if (source->offset == source->end)
        return false;
    source->offset -= source->left;
    source->left = MIN(MAX(needed, READ_BYTES), source->end - source->offset);
    source->bytes.size = 0;
    char *room = buffer_extend(&source->bytes, source->left);
    source->next = room;
    if (!file_read_at(spool->file, room, source->left, source->offset)) {
        give_up(spool);
        return false;
    }
    source->offset += source->left;
    return true;
}

static bool load_head(struct source *source)
{
    if (have(source, sizeof(struct effect)) && have(source, effect_size(head(source))))
        return true;
    buffer_release(&source->bytes);
    return false;
}

static bool source_before(const struct source *a, const struct source *b)
{
    return compare_lines(head(a), head(b)) < 0;
}

static void sift_down(struct spool_cursor *cursor, size_t at)
{
    struct source *heap = cursor->heap;
    for (size_t child; (child = 2 * at + 1) < cursor->count; at = child) {
        child += child + 1 < cursor->count && source_before(&heap[child + 1], &heap[child]);
        if (!source_before(&heap[child], &heap[at]))
            break;
        struct source moved = heap[at];
        heap[at] = heap[child];
        heap[child] = moved;
    }
}

static void add_sources(struct spool_cursor *cursor, struct spool *spool)
{
    sort_recent(spool);
    if (spool->recent.size)
        cursor->heap[cursor->count++] =
            (struct source){spool, spool->recent.data, .left = spool->recent.size};
    for (size_t i = 0; i < spool->runs.count; i++) {
        struct source *source = &cursor->heap[cursor->count];
        *source = (struct source){spool, .offset = i ? spool->runs.items[i - 1] : 0,
                                  .end = spool->runs.items[i]};
        cursor->count += load_head(source);
    }
}

struct spool_cursor *spool_open(struct spool spools[LINE_KINDS], unsigned kinds)
{
    size_t sources = 0;
    for (int kind = 0; kind < LINE_KINDS; kind++)
        sources += spools[kind].runs.count + 1;
    struct spool_cursor *cursor =
        memory_zeroed(1, sizeof *cursor + sources * sizeof(struct source));
    for (int kind = 0; kind < LINE_KINDS; kind++)
        if (kinds >> kind & 1)
            add_sources(cursor, &spools[kind]);
    for (size_t i = cursor->count / 2; i--;)
        sift_down(cursor, i);
    return cursor;
}

const struct effect *spool_next(struct spool_cursor *cursor)
{
    struct source *first = cursor->heap;
    if (cursor->started && cursor->count) {
        size_t size = effect_size(head(first));
        first->next += size;
        first->left -= size;
        if (!load_head(first))
            *first = cursor->heap[--cursor->count];
        sift_down(cursor, 0);
    }
    cursor->started = true;
    return cursor->count ? head(first) : NULL;
}

void spool_close(struct spool_cursor *cursor)
{
    for (size_t i = 0; cursor && i < cursor->count; i++)
        buffer_release(&cursor->heap[i].bytes);
    free(cursor);
}
