#include "kernel/event/agenda.h"

#include <string.h>

#include "kernel/base/hash.h"

/* An agenda never shrinks below this, so that one timer that is set again allocates nothing. */
enum { LEAST_CAPACITY = 2 };
enum { CELLS_PER_ITEM = 4 }; /* so that a probe seldom meets another name */

HOT bool is_hashed(uint32_t capacity)
{
    return capacity > AGENDA_MOST_UNHASHED;
}

static size_t size_for(uint32_t capacity)
{
    size_t cells = is_hashed(capacity) ? CELLS_PER_ITEM * sizeof(uint32_t) : 0;
    return sizeof(struct agenda) + capacity * (sizeof(struct appointment) + cells);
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

/* The index of a name, or the count if it is absent. `hashed` is a constant wherever it is passed.
 */
HOT uint32_t index_of(const struct agenda *agenda, uint32_t name, bool hashed)
{
    uint32_t index = 0;
    if (hashed)
        return MIN(cells_of(agenda)[probe(agenda, name)] - 1, agenda->count);
    while (index < agenda->count && agenda->items[index].name != name)
        index++;
    return index;
}

HOT void move_item(struct agenda *agenda, uint32_t to, uint32_t from, bool hashed)
{
    agenda->items[to] = agenda->items[from];
    if (hashed)
        cells_of(agenda)[agenda->items[to].cell] = to + 1;
}

/* The order of event_compare(), in which the senders do not matter here. Without a call to that,
 * the operations below need no stack frames. */
HOT bool is_before(const struct event *a, const struct event *b)
{
    if (LIKELY(a->time != b->time))
        return a->time < b->time;
    if (MIN(a->origin, 0) != MIN(b->origin, 0))
        return MIN(a->origin, 0) > MIN(b->origin, 0);
    if (a->to != b->to)
        return a->to < b->to;
    if (a->priority != b->priority)
        return a->priority < b->priority;
    return a->origin != b->origin ? a->origin < b->origin : a->ordinal < b->ordinal;
}

/* Moves a hole in the heap up or down to where `event` belongs, and returns that place. */
HOT uint32_t sift(struct agenda *agenda, uint32_t hole, const struct event *event, bool hashed)
{
    const struct appointment *items = agenda->items;
    for (; hole && is_before(event, &items[(hole - 1) / 2].event); hole = (hole - 1) / 2)
        move_item(agenda, hole, (hole - 1) / 2, hashed);
    for (uint32_t child; (child = 2 * hole + 1) < agenda->count; hole = child) {
        child +=
            child + 1 < agenda->count && is_before(&items[child + 1].event, &items[child].event);
        if (!is_before(&items[child].event, event))
            break;
        move_item(agenda, hole, child, hashed);
    }
    return hole;
}

HOT void remove_at(struct agenda *agenda, uint32_t index, bool hashed)
{
    if (hashed)
        free_cell(agenda, agenda->items[index].cell);
    uint32_t last = --agenda->count;
    if (index != last)
        move_item(agenda, sift(agenda, index, &agenda->items[last].event, hashed), last, hashed);
}

/* There must be room for one more. */
HOT void put(struct agenda *agenda, uint32_t name, const struct event *event, bool hashed)
{
    uint32_t cell = hashed ? probe(agenda, name) : 0, index = index_of(agenda, name, hashed);
    agenda->count += index == agenda->count;
    index = sift(agenda, index, event, hashed);
    agenda->items[index] = (struct appointment){*event, name, cell};
    if (hashed)
        cells_of(agenda)[cell] = index + 1;
}

static void resize(struct pool *pool, struct agenda **place, uint32_t capacity)
{
    struct agenda *old = *place;
    struct agenda *agenda = *place =
        memset(pool_get(pool, size_for(capacity)), 0, size_for(capacity));
    *agenda = (struct agenda){agenda_count(old), capacity};
    for (uint32_t i = 0; i < agenda->count; i++) {
        agenda->items[i] = old->items[i];
        if (is_hashed(capacity)) {
            agenda->items[i].cell = probe(agenda, old->items[i].name);
            cells_of(agenda)[agenda->items[i].cell] = i + 1;
        }
    }
    agenda_destroy(pool, old);
}

/* Only a hashed agenda shrinks, so a small one does not resize as a few timers come and go. */
__attribute__((noinline)) static void remove_hashed(struct pool *pool, struct agenda **place,
                                                    uint32_t index)
{
    remove_at(*place, index, true);
    if ((*place)->count < (*place)->capacity / 4)
        resize(pool, place, (*place)->capacity / 2);
}

HOT uint32_t find(const struct agenda *agenda, uint32_t name)
{
    return is_hashed(agenda->capacity) ? index_of(agenda, name, true)
                                       : index_of(agenda, name, false);
}

const struct event *agenda_find_among_many(const struct agenda *agenda, uint32_t name)
{
    uint32_t index = index_of(agenda, name, true);
    return index < agenda->count ? &agenda->items[index].event : NULL;
}

HOT void remove_index(struct pool *pool, struct agenda **place, uint32_t index)
{
    if (is_hashed((*place)->capacity))
        remove_hashed(pool, place, index);
    else
        remove_at(*place, index, false);
}

void agenda_pop_and_sift(struct pool *pool, struct agenda **place)
{
    remove_index(pool, place, 0);
}

__attribute__((noinline)) static void put_generally(struct pool *pool, struct agenda **place,
                                                    uint32_t name, const struct event *event)
{
    if (!event) {
        uint32_t index = *place ? find(*place, name) : 0;
        if (index < agenda_count(*place))
            remove_index(pool, place, index);
        return;
    }
    if (!*place || (*place)->count == (*place)->capacity)
        resize(pool, place, *place ? 2 * (*place)->capacity : LEAST_CAPACITY);
    if (is_hashed((*place)->capacity))
        put(*place, name, event, true);
    else
        put(*place, name, event, false);
}

void agenda_put_among_others(struct pool *pool, struct agenda **place, uint32_t name,
                             const struct event *event)
{
    struct agenda *agenda = *place;
    if (event && agenda && agenda->count < agenda->capacity && !is_hashed(agenda->capacity))
        put(agenda, name, event, false);
    else
        put_generally(pool, place, name, event);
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
