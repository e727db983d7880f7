#include "kernel/event/order.h"

#include <stdlib.h>
#include <string.h>

HOT void sift_up(struct event *items, size_t hole, const struct event *event, uint32_t salt)
{
    while (hole && event_before(event, &items[(hole - 1) / 2], salt)) {
        items[hole] = items[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    items[hole] = *event;
}

void event_heap_push(struct event_list *heap, const struct event *event, uint32_t salt)
{
    if (heap->count == heap->capacity) {
        heap->capacity = 2 * heap->capacity + 8;
        heap->items = memory_resize(heap->items, heap->capacity * sizeof *event);
    }
    sift_up(heap->items, heap->count++, event, salt);
}

void event_heap_pop(struct event_list *heap, uint32_t salt)
{
    struct event *items = heap->items;
    size_t count = --heap->count;
    if (!count)
        return;
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += child + 1 < count && event_before(&items[child + 1], &items[child], salt);
        items[hole] = items[child];
        hole = child;
    }
    sift_up(items, hole, &items[count], salt);
}

void events_insertion_sort(struct event *events, size_t count, uint32_t salt)
{
    for (size_t i = 1; i < count; i++) {
        if (!event_before(&events[i], &events[i - 1], salt))
            continue;
        struct event event = events[i];
        size_t hole = i;
        do {
            events[hole] = events[hole - 1];
        } while (--hole && event_before(&event, &events[hole - 1], salt));
        events[hole] = event;
    }
}

/* The sort keys, most significant first. A radix sort takes two; the rest need comparisons. */
enum field { BY_TIME, BY_DEPTH_AND_LP, BY_COMPARISON };
enum { MOST_RADIX_BITS = 14 }; /* per pass, so that its 128 KiB of counters stay in the cache */

HOT uint64_t key_of(const struct event *event, enum field field)
{
    if (field == BY_TIME)
        return (uint64_t)event->time;
    return (uint64_t)event_vtime(event).depth << 32 | event->to;
}

static int compare(const void *a, const void *b, void *salt)
{
    return event_compare(a, b, *(const uint32_t *)salt);
}

/* A radix sort that leaves only short runs unsorted. Each level settles four key bits or more. */
static void distribute(struct event *events, struct event *scratch, size_t count, enum field field,
                       uint32_t salt)
{
    uint64_t low = 0, high = 0;
    for (; field != BY_COMPARISON; field++) {
        low = high = key_of(events, field);
        for (size_t i = 1; i < count; i++) {
            low = MIN(low, key_of(&events[i], field));
            high = MAX(high, key_of(&events[i], field));
        }
        if (low != high)
            break;
    }
    if (field == BY_COMPARISON) {
        qsort_r(events, count, sizeof *events, compare, &salt);
        return;
    }
    int shift = MAX(bit_width(high - low) - MIN(bit_width(count) + 1, MOST_RADIX_BITS), 0);
    size_t slots = ((high - low) >> shift) + 1;
    size_t *ends = memory_zeroed(slots + 1, sizeof *ends);
    for (size_t i = 0; i < count; i++)
        ends[((key_of(&events[i], field) - low) >> shift) + 1]++;
    size_t longest = 0;
    for (size_t i = 1; i <= slots; i++) {
        longest = MAX(longest, ends[i]);
        ends[i] += ends[i - 1];
    }
    for (size_t i = 0; i < count; i++)
        scratch[ends[(key_of(&events[i], field) - low) >> shift]++] = events[i];
    memcpy(events, scratch, count * sizeof *events);
    for (size_t i = 0, start = 0; longest > SORT_SHORT_RUN && i < slots; start = ends[i++])
        if (ends[i] - start > SORT_SHORT_RUN)
            distribute(events + start, scratch, ends[i] - start, field, salt);
    free(ends);
}

void events_sort(struct event *events, size_t count, uint32_t salt)
{
    if (count > SORT_SHORT_RUN) {
        struct event *scratch = memory_resize(NULL, count * sizeof *scratch);
        distribute(events, scratch, count, BY_TIME, salt);
        free(scratch);
    }
    events_insertion_sort(events, count, salt);
}
