#include "clone/overlap.h"

#include <stdlib.h>

#include "kernel/model/sets.h"

/* Beside the decisions at the samples' roots, so many of the earliest are tried. */
enum { EARLIEST_CANDIDATES = 8, MOST_CANDIDATES = 16 };

struct overlap overlap_at(struct cloner *cloner, struct sample_of_sets sample,
                          const struct variable *variable)
{
    set_id front = variable_block(cloner, variable, variable->range.first, variable->bits - 1);
    double in[2] = {sample.shared, sample.shared}, all = sample.shared + (double)sample.count;
    for (size_t i = 0; i < sample.count; i++) {
        set_id part = set_intersect(cloner->model, sample.sets[i], front);
        in[0] += part != SET_NONE;
        in[1] += part != sample.sets[i];
    }
    return (struct overlap){variable, MAX(in[0], in[1]) / all, (in[0] + in[1]) / all - 1};
}

/* A scenario's copies must stay in one batch, which adds up their results. */
static size_t add_candidate(const struct cloner *cloner, uint32_t *candidates, size_t count,
                            size_t level)
{
    if (level_is_of_split(cloner, level))
        return count;
    uint32_t variable = cloner->levels.items[level];
    size_t at = 0;
    while (at < count && candidates[at] != variable)
        at++;
    if (at == count && count < MOST_CANDIDATES)
        candidates[count++] = variable;
    return count;
}

struct overlap overlap_least(struct cloner *cloner, struct sample_of_sets sample)
{
    struct overlap best = {NULL, 1, 1};
    uint32_t candidates[MOST_CANDIDATES];
    size_t count = 0;
    for (size_t level = 0;
         sample.count && level < cloner->levels.count && count < EARLIEST_CANDIDATES; level++)
        count = add_candidate(cloner, candidates, count, level);
    for (size_t i = 0; i < sample.count; i++)
        if (sample.sets[i] > SET_NONE)
            count = add_candidate(cloner, candidates, count,
                                  diagram_level(&cloner->diagrams, sample.sets[i]));
    for (size_t i = 0; i < count; i++) {
        struct overlap overlap =
            overlap_at(cloner, sample, &cloner->variables.items[candidates[i]]);
        if (overlap.larger + overlap.both < best.larger + best.both)
            best = overlap;
    }
    return best;
}

uint32_t overlap_slice_width(struct cloner *cloner, struct sample_of_sets sample,
                             const struct variable *variable, double most)
{
    struct pieces {
        struct piece {
            set_id set;
            uint32_t first; /* the option that its slice starts with */
        } * items;
        size_t count, capacity;
    } pieces = {0};
    for (size_t i = 0; i < sample.count; i++)
        *APPEND(&pieces) = (struct piece){sample.sets[i], variable->range.first};
    double allowed = most * (sample.shared + (double)sample.count);
    int bits = variable->bits;
    for (; bits > 0; bits--) {
        uint32_t half = (uint32_t)1 << (bits - 1);
        for (size_t i = pieces.count; i--;) {
            struct piece piece = pieces.items[i];
            set_id front = set_intersect(cloner->model, piece.set,
                                         variable_block(cloner, variable, piece.first, bits - 1));
            struct piece back = {set_subtract(cloner->model, piece.set, front), piece.first + half};
            pieces.items[i] = front == SET_NONE ? back : (struct piece){front, piece.first};
            if (front != SET_NONE && back.set != SET_NONE && back.first < variable->range.end)
                *APPEND(&pieces) = back;
        }
        uint32_t slices = 1 + (variable->range.end - variable->range.first - 1) / half;
        if ((double)pieces.count + sample.shared * slices > allowed)
            break;
    }
    free(pieces.items);
    return (uint32_t)1 << MIN(bits, variable->bits - 1);
}

/* A systematic sample: it takes the set in which each `stride`-th byte lies. */
struct drawing {
    set_id *sets;
    size_t count, room, stride, bytes;
};

static void draw(struct drawing *drawing, set_id set, size_t bytes)
{
    for (drawing->bytes += bytes; drawing->bytes >= drawing->stride;
         drawing->bytes -= drawing->stride)
        if (drawing->count < drawing->room)
            drawing->sets[drawing->count++] = set;
}

static bool draw_event(void *drawing, const struct event *event)
{
    draw(drawing, event->set, sizeof *event + (event->form & FORM_BLOB ? event_size(event) : 0));
    return false;
}

static size_t bytes_of(const struct model *model, const struct virtual_lp *self)
{
    size_t bytes = sizeof(struct member) + virtual_size(model, self->type) +
                   agenda_bytes(heap_timers(self->heap));
    for (uint32_t i = heap_entries(self->heap); i--;)
        bytes += heap_entry(self->heap, i).block ? heap_entry(self->heap, i).block->size : 0;
    return bytes;
}

/* The diagrams and the history are left out, since they shrink with the rest. */
struct sample_of_sets overlap_sample_memory(struct cloner *cloner, set_id *sets, size_t room)
{
    struct engine *engine = cloner->engine;
    const struct directory *directory = &engine->directory;
    size_t bytes = engine_memory(engine) - history_bytes(&engine->history) - cloner->bytes;
    struct drawing drawing = {sets, 0, room, bytes / room + 1, 0};
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        const struct physical_lp *lp = directory_slot(directory, slot);
        for (uint32_t i = 0; lp->detour & LP_CLONED && i < lp->family->count; i++)
            draw(&drawing, lp->family->members[i].set,
                 bytes_of(cloner->model, lp->family->members[i].self));
    }
    pending_sift(&engine->pending, draw_event, &drawing);
    return (struct sample_of_sets){sets, drawing.count, (double)(room - drawing.count)};
}
