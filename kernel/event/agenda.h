/* An agenda is a priority queue of events with inline payloads, each under a name by which it can
 * be replaced or removed: a binary heap, with a hash table of the names if it is large. It holds an
 * LP's timers by their numbers, and a rank's earliest timers by their LPs. NULL is an empty agenda.
 *
 * Its events are all sent by LPs to themselves, so their order does not depend on the seed. */
#ifndef KERNEL_EVENT_AGENDA_H
#define KERNEL_EVENT_AGENDA_H

#include "kernel/event/event.h"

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

/* These two give NULL if there is none. The pointer lasts until the agenda changes. */
static inline const struct event *agenda_first(const struct agenda *agenda)
{
    return agenda_count(agenda) ? &agenda->items->event : NULL;
}

const struct event *agenda_find(const struct agenda *agenda, uint32_t name);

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

/* The same as removing the first event's name, but quicker. */
void agenda_pop(struct pool *pool, struct agenda **place);

struct agenda *agenda_copy(struct pool *pool, const struct agenda *agenda);
void agenda_destroy(struct pool *pool, struct agenda *agenda);
size_t agenda_bytes(const struct agenda *agenda);
/* These two depend on the events and their names, and not on how the agenda came by them. */
bool agenda_equal(const struct agenda *a, const struct agenda *b);
uint64_t agenda_hash(const struct agenda *agenda);

#endif
