#include "kernel/model/links.h"

#include <math.h>
#include <stdlib.h>

void ramify_link(ramify_setup *setup, ramify_id to, double lookahead)
{
    struct links *links = setup->model->asking;
    if (!links)
        ramify_refuse(setup, "ramify_link() was called outside the model's links callback");
    if (to >= links->model->lps)
        ramify_refuse(setup, "LP %u declares a link to LP %u, but the LPs are 0 to %u",
                      links->asking, to, links->model->lps - 1);
    /* Rounding needs no warning: delays are rounded alike, and a link changes no result. */
    ramify_time ticks = model_ticks_within(setup, lookahead, INFINITY, "a link's lookahead");
    if (to != links->asking)
        *APPEND(&links->answer) = (struct link){to, ticks};
}

static int compare_links(const void *left, const void *right)
{
    const struct link *a = left, *b = right;
    if (a->to != b->to)
        return a->to < b->to ? -1 : 1;
    return (a->lookahead > b->lookahead) - (a->lookahead < b->lookahead);
}

const struct link_list *links_ask(struct links *links, ramify_id id)
{
    ramify_setup *setup = links->model->setup;
    struct link_list *answer = &links->answer;
    answer->count = 0;
    links->asking = id;
    setup->model->asking = links;
    links->model->declared->links(setup, links->model->data, id);
    setup->model->asking = NULL;
    size_t ordered = 1;
    while (ordered < answer->count && answer->items[ordered - 1].to < answer->items[ordered].to)
        ordered++;
    if (ordered < answer->count)
        qsort(answer->items, answer->count, sizeof *answer->items, compare_links);
    size_t kept = 0;
    for (size_t i = 0; i < answer->count; i++)
        if (!kept || answer->items[i].to != answer->items[kept - 1].to)
            answer->items[kept++] = answer->items[i];
    answer->count = kept;
    return answer;
}

void links_load(struct links *links, ramify_id id)
{
    if (links->rows[id].end)
        return;
    const struct link_list *answer = links_ask(links, id);
    struct link_list *stored = &links->stored;
    if (stored->count + answer->count >= UINT32_MAX)
        ramify_refuse(links->model->setup,
                      "one rank would hold over 4 billion links; use more ranks");
    if (stored->count + answer->count > stored->capacity) {
        stored->capacity = 2 * stored->capacity + answer->count;
        stored->items = memory_resize(stored->items, stored->capacity * sizeof *stored->items);
    }
    for (size_t i = 0; i < answer->count; i++) {
        stored->items[stored->count++] = answer->items[i];
        links->least = MIN(links->least, answer->items[i].lookahead);
    }
    links->rows[id] = (struct link_row){(uint32_t)stored->count + 1, (uint32_t)answer->count};
}

void links_init(struct links *links, const struct model *model)
{
    bool any_to_any = !model->declared->links || model->dimensions;
    *links = (struct links){.model = model, .least = any_to_any ? model->lookahead : TIME_NEVER};
    if (model->declared->links)
        links->rows = pages_map(model->lps * sizeof *links->rows);
}

void links_release(struct links *links)
{
    if (links->rows)
        pages_unmap(links->rows, links->model->lps * sizeof *links->rows);
    free(links->stored.items);
    free(links->answer.items);
}
