#include "replica/copies.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

/* The maps hold words. */
static struct copy *copy_at(const struct map *map, uint64_t key)
{
    return (struct copy *)(uintptr_t)map_get(map, key); // NOLINT(performance-no-int-to-ptr)
}

static uint64_t hash_of(const struct event *event)
{
    uint64_t hash = hash_word((uint64_t)event->time) + (uint64_t)event->origin;
    hash = hash_word(hash) + ((uint64_t)event->sender << 32 | event->to);
    return hash_word(hash) + event->ordinal;
}

static void heap_push(struct copy_list *heap, struct copy *copy)
{
    *APPEND(heap) = copy;
    size_t hole = heap->count - 1;
    for (; hole && vtime_before(copy->cause, heap->items[(hole - 1) / 2]->cause);
         hole = (hole - 1) / 2)
        heap->items[hole] = heap->items[(hole - 1) / 2];
    heap->items[hole] = copy;
}

static struct copy *heap_pop(struct copy_list *heap)
{
    struct copy **items = heap->items, *first = items[0], *last = items[--heap->count];
    size_t hole = 0;
    for (size_t child; (child = 2 * hole + 1) < heap->count; hole = child) {
        child +=
            child + 1 < heap->count && vtime_before(items[child + 1]->cause, items[child]->cause);
        if (!vtime_before(items[child]->cause, last->cause))
            break;
        items[hole] = items[child];
    }
    items[hole] = last;
    return first;
}

struct copy *copies_find_or_add(struct pool *pool, struct source *source, const struct event *event,
                                struct vtime cause)
{
    uint64_t hash = hash_of(event);
    struct copy *first = copy_at(&source->by_content, hash);
    for (struct copy *copy = first; copy; copy = copy->same_hash)
        if (event_same_key(&copy->event, event) && copy->cause.depth == cause.depth &&
            event_same_content(&copy->event, event)) {
            event_release(pool, event);
            return copy;
        }
    struct copy *copy = pool_get(pool, sizeof *copy);
    *copy = (struct copy){.event = *event,
                          .cause = cause,
                          .sent = {SET_NONE, SET_NONE},
                          .hash = hash,
                          .same_hash = first};
    copy->event.set = SET_NONE;
    map_set(&source->by_content, hash, (uintptr_t)copy);
    heap_push(&source->unsettled, copy);
    return copy;
}

void copies_add_token(struct source *source, struct copy *copy, uint32_t token, set_id set)
{
    *APPEND(&copy->tentative) = (struct tentative){token, set};
    map_set(&source->by_token, token, (uintptr_t)copy);
}

struct copy *copies_take_token(struct source *source, uint32_t token, set_id *set)
{
    struct copy *copy = copy_at(&source->by_token, token);
    if (!copy)
        return NULL;
    struct tentative *tentative = copy->tentative.items;
    while (tentative->token != token)
        tentative++;
    *set = tentative->set;
    *tentative = copy->tentative.items[--copy->tentative.count];
    map_set(&source->by_token, token, 0);
    return copy;
}

static bool is_discarded(const struct copy *copy)
{
    return copy->event.form & FORM_ANTI;
}

struct copy *copies_settle_first(struct source *source)
{
    struct copy *copy = heap_pop(&source->unsettled);
    source->discarded -= is_discarded(copy);
    copy->settled = true;
    source->settled++;
    *(source->oldest ? &source->newest->newer : &source->oldest) = copy;
    return source->newest = copy;
}

static void destroy(struct pool *pool, struct source *source, struct copy *copy)
{
    struct copy *before = copy_at(&source->by_content, copy->hash);
    if (before == copy) {
        map_set(&source->by_content, copy->hash, (uintptr_t)copy->same_hash);
    } else {
        while (before->same_hash != copy)
            before = before->same_hash;
        before->same_hash = copy->same_hash;
    }
    for (size_t i = 0; i < copy->tentative.count; i++)
        map_set(&source->by_token, copy->tentative.items[i].token, 0);
    free(copy->tentative.items);
    event_release(pool, &copy->event);
    pool_put(pool, copy, sizeof *copy);
}

void copies_drop_oldest(struct pool *pool, struct source *source)
{
    struct copy *copy = source->oldest;
    source->oldest = copy->newer;
    source->settled--;
    destroy(pool, source, copy);
}

/* The heap cannot find an item, so discarded ones wait there until they are half of it. */
void copies_discard(struct pool *pool, struct source *source, struct copy *copy)
{
    event_release(pool, &copy->event);
    copy->event.form = FORM_ANTI;
    struct copy_list *heap = &source->unsettled;
    if (copy->settled || 2 * ++source->discarded <= heap->count)
        return;
    size_t count = heap->count;
    source->discarded = heap->count = 0;
    for (size_t i = 0; i < count; i++)
        if (is_discarded(heap->items[i]))
            destroy(pool, source, heap->items[i]);
        else
            heap_push(heap, heap->items[i]);
}

static void mark_copy(const struct copy *copy, struct set_marks *marks)
{
    set_mark(marks, copy->event.set);
    set_mark(marks, copy->sent[CON]);
    set_mark(marks, copy->sent[OPT]);
    for (size_t i = 0; i < copy->tentative.count; i++)
        set_mark(marks, copy->tentative.items[i].set);
}

void copies_mark_sets(const struct source *source, struct set_marks *marks)
{
    for (size_t i = 0; i < source->unsettled.count; i++)
        mark_copy(source->unsettled.items[i], marks);
    for (const struct copy *copy = source->oldest; copy; copy = copy->newer)
        mark_copy(copy, marks);
}

void copies_release(struct pool *pool, struct source *source)
{
    while (source->unsettled.count)
        copies_settle_first(source);
    while (source->oldest)
        copies_drop_oldest(pool, source);
    free(source->unsettled.items);
    map_release(&source->by_content);
    map_release(&source->by_token);
}
