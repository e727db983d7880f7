/* An agenda is a priority queue of events with inline payloads, each under a name by which it can
 * be replaced or removed: a binary heap, with a hash table of the names if it is large. It holds an
 * LP's timers by their numbers, and a rank's earliest timers by their LPs. NULL is an empty agenda.
 *
 * Its events are all sent by LPs to themselves, so their order does not depend on the seed. */
#ifndef KERNEL_EVENT_AGENDA_H
#define KERNEL_EVENT_AGENDA_H

#include "kernel/event/event.h"

/* Up to so many items, a search costs less than keeping a hash table. */
enum { AGENDA_MOST_UNHASHED = 8 };

struct appointment {
    struct event event;
    uint32_t name;
    uint32_t cell; /* where the hash table points to it */
};

struct agenda {
    uint32_t count, capacity;
    struct appointment items[]; /* the heap, followed by any hash table */
};

static inline uint32_t agenda_count(const struct agenda *agenda)
{
    return agenda ? agenda->count : 0;
}

const struct event *agenda_find_among_many(const struct agenda *agenda, uint32_t name);

/* These two give NULL if there is none. The pointer lasts until the agenda changes. */
static inline const struct event *agenda_first(const struct agenda *agenda)
{
    return agenda_count(agenda) ? &agenda->items->event : NULL;
}

HOT const struct event *agenda_find(const struct agenda *agenda, uint32_t name)
{
    if (!agenda)
        return NULL;
    if (UNLIKELY(agenda->count > AGENDA_MOST_UNHASHED))
        return agenda_find_among_many(agenda, name);
    for (const struct appointment *item = agenda->items + agenda->count; item != agenda->items;)
        if ((--item)->name == name)
            return &item->event;
    return NULL;
}

void agenda_put_among_others(struct pool *pool, struct agenda **place, uint32_t name,
                             const struct event *event);

/* Replaces the event under this name, if there is one. With NULL for `event`, it only removes. */
HOT void agenda_put(struct pool *pool, struct agenda **place, uint32_t name,
                    const struct event *event)
{
    if (event && agenda_count(*place) == 1 && (*place)->items->name == name)
        (*place)->items->event = *event;
    else
        agenda_put_among_others(pool, place, name, event);
}

/* A quicker way to add to a small agenda that has room, and has neither this name nor this time.
 * Returns the place that the caller must fill with an event of that time. In any other case it
 * changes nothing and returns NULL. */
HOT struct event *agenda_try_adding(struct agenda *agenda, uint32_t name, ramify_time time)
{
    if (!agenda || agenda->count == agenda->capacity || agenda->capacity > AGENDA_MOST_UNHASHED)
        return NULL;
    struct appointment *items = agenda->items, *hole = items + agenda->count;
    for (const struct appointment *item = items; item != hole; item++)
        if (UNLIKELY(item->name == name || item->event.time == time))
            return NULL;
    for (size_t at = agenda->count++; at && time < items[at = (at - 1) / 2].event.time;) {
        *hole = items[at];
        hole = &items[at];
    }
    hole->name = name;
    return &hole->event;
}

void agenda_pop_and_sift(struct pool *pool, struct agenda **place);

/* The same as removing the first event's name, but quicker. */
HOT void agenda_pop(struct pool *pool, struct agenda **place)
{
    struct agenda *agenda = *place;
    if (agenda->count > 2 || agenda->capacity > AGENDA_MOST_UNHASHED)
        agenda_pop_and_sift(pool, place);
    else if (--agenda->count)
        agenda->items[0] = agenda->items[1];
}

struct agenda *agenda_copy(struct pool *pool, const struct agenda *agenda);
void agenda_destroy(struct pool *pool, struct agenda *agenda);
size_t agenda_bytes(const struct agenda *agenda);
/* These two depend on the events and their names, and not on how the agenda came by them. */
bool agenda_equal(const struct agenda *a, const struct agenda *b);
uint64_t agenda_hash(const struct agenda *agenda);

#endif
