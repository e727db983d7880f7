#include "kernel/event/agenda.h"

#include <string.h>

#include "kernel/base/hash.h"

/* An agenda never shrinks below this, so that one timer that is set again allocates nothing. */
enum { LEAST_CAPACITY = 2 };
enum { CELLS_PER_ITEM = 4 }; /* so that a probe seldom meets another name */

static size_t size_for(uint32_t capacity)
{
    return sizeof(struct agenda) +
           capacity * (sizeof(struct appointment) + CELLS_PER_ITEM * sizeof(uint32_t));
}

/* A cell holds an index into the heap plus 1, or 0 if it is free. Collisions take the next cell. */
HOT uint32_t *cells_of(const struct agenda *agenda)
{
    return (uint32_t *)(agenda->items + agenda->capacity);
}

HOT uint32_t cell_mask(const struct agenda *agenda)
{
    return CELLS_PER_ITEM * agenda->capacity - 1;
}

HOT uint32_t home_cell(const struct agenda *agenda, uint32_t name)
{
    return (uint32_t)(name * HASH_MULTIPLIER >> 32) & cell_mask(agenda);
}

/* The cell of a name, or the free one where it belongs. */
HOT uint32_t probe(const struct agenda *agenda, uint32_t name)
{
    const uint32_t *cells = cells_of(agenda);
    uint32_t cell = home_cell(agenda, name);
    while (cells[cell] && agenda->items[cells[cell] - 1].name != name)
        cell = (cell + 1) & cell_mask(agenda);
    return cell;
}

/* Frees a cell, and moves back the names that a probe could then no longer reach. */
HOT void free_cell(struct agenda *agenda, uint32_t hole)
{
    uint32_t *cells = cells_of(agenda), mask = cell_mask(agenda);
    for (uint32_t cell = hole; cells[cell = (cell + 1) & mask];) {
        struct appointment *item = &agenda->items[cells[cell] - 1];
        if (((cell - home_cell(agenda, item->name)) & mask) >= ((cell - hole) & mask)) {
            cells[hole] = cells[cell];
            item->cell = hole;
            hole = cell;
        }
    }
    cells[hole] = 0;
}

HOT void move_item(struct agenda *agenda, uint32_t to, uint32_t from)
{
    agenda->items[to] = agenda->items[from];
    cells_of(agenda)[agenda->items[to].cell] = to + 1;
}

/* Moves a hole in the heap up or down to where `event` belongs, and returns that place. */
HOT uint32_t sift(struct agenda *agenda, uint32_t hole, const struct event *event)
{
    const struct appointment *items = agenda->items;
    for (; hole && event_before(event, &items[(hole - 1) / 2].event, 0); hole = (hole - 1) / 2)
        move_item(agenda, hole, (hole - 1) / 2);
    for (uint32_t child; (child = 2 * hole + 1) < agenda->count; hole = child) {
        child += child + 1 < agenda->count &&
                 event_before(&items[child + 1].event, &items[child].event, 0);
        if (!event_before(&items[child].event, event, 0))
            break;
        move_item(agenda, hole, child);
    }
    return hole;
}

static struct agenda *rebuild(struct pool *pool, const struct agenda *old, uint32_t capacity)
{
    struct agenda *agenda = memset(pool_get(pool, size_for(capacity)), 0, size_for(capacity));
    *agenda = (struct agenda){agenda_count(old), capacity};
    for (uint32_t i = 0; i < agenda->count; i++) {
        agenda->items[i] = old->items[i];
        agenda->items[i].cell = probe(agenda, old->items[i].name);
        cells_of(agenda)[agenda->items[i].cell] = i + 1;
    }
    return agenda;
}

__attribute__((noinline)) static void resize(struct pool *pool, struct agenda **place,
                                             uint32_t capacity)
{
    struct agenda *old = *place;
    *place = rebuild(pool, old, capacity);
    agenda_destroy(pool, old);
}

const struct event *agenda_find(const struct agenda *agenda, uint32_t name)
{
    uint32_t index = agenda ? cells_of(agenda)[probe(agenda, name)] : 0;
    return index ? &agenda->items[index - 1].event : NULL;
}

static void remove_name(struct pool *pool, struct agenda **place, uint32_t name)
{
    struct agenda *agenda = *place;
    uint32_t cell = probe(agenda, name), index = cells_of(agenda)[cell];
    if (!index)
        return;
    free_cell(agenda, cell);
    uint32_t last = --agenda->count;
    if (index - 1 != last)
        move_item(agenda, sift(agenda, index - 1, &agenda->items[last].event), last);
    /* The wide margin keeps a small agenda from resizing whenever a few timers come and go. */
    if (UNLIKELY(agenda->count + LEAST_CAPACITY < agenda->capacity / 4))
        resize(pool, place, agenda->capacity / 2);
}

static void add_name(struct pool *pool, struct agenda **place, uint32_t name,
                     const struct event *event)
{
    if (UNLIKELY(!*place || (*place)->count == (*place)->capacity))
        resize(pool, place, *place ? 2 * (*place)->capacity : LEAST_CAPACITY);
    struct agenda *agenda = *place;
    uint32_t *cells = cells_of(agenda), cell = probe(agenda, name);
    uint32_t index = sift(agenda, cells[cell] ? cells[cell] - 1 : agenda->count++, event);
    agenda->items[index] = (struct appointment){*event, name, cell};
    cells[cell] = index + 1;
}

void agenda_put(struct pool *pool, struct agenda **place, uint32_t name, const struct event *event)
{
    if (event)
        add_name(pool, place, name, event);
    else if (*place)
        remove_name(pool, place, name);
}

struct agenda *agenda_copy(struct pool *pool, const struct agenda *agenda)
{
    if (!agenda_count(agenda))
        return NULL;
    return memcpy(pool_get(pool, agenda_bytes(agenda)), agenda, agenda_bytes(agenda));
}

void agenda_destroy(struct pool *pool, struct agenda *agenda)
{
    if (agenda)
        pool_put(pool, agenda, agenda_bytes(agenda));
}

size_t agenda_bytes(const struct agenda *agenda)
{
    return agenda ? size_for(agenda->capacity) : 0;
}

bool agenda_equal(const struct agenda *a, const struct agenda *b)
{
    if (agenda_count(a) != agenda_count(b))
        return false;
    for (uint32_t i = 0; i < agenda_count(a); i++) {
        const struct event *twin = agenda_find(b, a->items[i].name);
        if (!twin || memcmp(twin, &a->items[i].event, sizeof *twin) != 0)
            return false;
    }
    return true;
}

uint64_t agenda_hash(const struct agenda *agenda)
{
    uint64_t sum = 0;
    for (uint32_t i = 0; i < agenda_count(agenda); i++)
        sum += hash_bytes(&agenda->items[i].event, sizeof(struct event), agenda->items[i].name);
    return sum;
}
