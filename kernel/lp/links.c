#include "kernel/lp/links.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"

void ramify_link(ramify_setup *setup, ramify_id to, double lookahead)
{
    struct rank *rank = setup->rank;
    struct links *links = &rank->links;
    if (!links->open)
        ramify_refuse(setup, "ramify_link() was called outside the model's links callback");
    if (to >= rank->plan.lps)
        ramify_refuse(setup, "LP %u declares a link to LP %u, but the LPs are 0 to %u",
                      links->asking, to, rank->plan.lps - 1);
    ramify_time ticks = plan_setup_ticks(setup, lookahead, "a link's lookahead");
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

const struct link_list *links_ask(struct rank *rank, ramify_id id)
{
    struct links *links = &rank->links;
    struct link_list *answer = &links->answer;
    answer->count = 0;
    links->asking = id;
    links->open = true;
    rank->plan.model->links(&rank->setup, rank->plan.data, id);
    links->open = false;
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

static void load_row(struct rank *rank, ramify_id id)
{
    struct links *links = &rank->links;
    if (links->rows[id].end)
        return;
    const struct link_list *answer = links_ask(rank, id);
    struct link_list *stored = &links->stored;
    if (stored->count + answer->count >= UINT32_MAX)
        ramify_refuse(&rank->setup, "one rank would hold over 4 billion links; use more ranks");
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

static void reach_part(struct reach *reach, struct map *places, int part, ramify_time lookahead)
{
    size_t place = map_get(places, (uint64_t)part);
    if (!place) {
        *APPEND(&reach->parts) = (struct link){(ramify_id)part, lookahead};
        map_set(places, (uint64_t)part, place = reach->parts.count);
    }
    struct link *link = &reach->parts.items[place - 1];
    link->lookahead = MIN(link->lookahead, lookahead);
    reach->least = MIN(reach->least, lookahead);
}

static void survey_rows(struct rank *rank)
{
    const struct directory *directory = &rank->directory;
    struct links *links = &rank->links;
    if (!links->rows)
        links->rows = pages_map(directory->lps * sizeof *links->rows);
    struct map places = {0};
    /* Rows first, since the model's callback may refuse. */
    for (uint32_t slot = 0; slot < directory->used; slot++)
        load_row(rank, directory_id(directory, slot));
    for (uint32_t slot = 0; directory->parts > 1 && slot < directory->used; slot++) {
        ramify_id id = directory_id(directory, slot);
        if (!directory_is_local(directory, id))
            continue;
        struct link_list row = links_from(links, id);
        for (size_t i = 0; i < row.count; i++) {
            struct link link = row.items[i];
            if (!directory_is_local(directory, link.to))
                reach_part(&rank->reach, &places, directory_owner(directory, link.to),
                           link.lookahead);
        }
    }
    map_release(&places);
}

void links_survey(struct rank *rank)
{
    const struct plan *plan = &rank->plan;
    const struct directory *directory = &rank->directory;
    struct reach *reach = &rank->reach;
    bool unlinked = !plan->model->links || plan->dimensions;
    if (unlinked)
        rank->links.least = MIN(rank->links.least, plan->lookahead);
    reach->everyone = unlinked && directory->residents && directory->residents < plan->lps;
    reach->least = reach->everyone ? plan->lookahead : TIME_NEVER;
    reach->parts.count = 0;
    if (plan->model->links)
        survey_rows(rank);
}

bool reach_at(const struct rank *rank, size_t index, struct link *link)
{
    const struct reach *reach = &rank->reach;
    if (reach->everyone) {
        size_t part = index + (index >= (size_t)rank->directory.part);
        *link = (struct link){(ramify_id)part, reach->least};
        return part < (size_t)rank->directory.parts;
    }
    if (index < reach->parts.count)
        *link = reach->parts.items[index];
    return index < reach->parts.count;
}

void links_release(struct rank *rank)
{
    pages_unmap(rank->links.rows, rank->plan.lps * sizeof *rank->links.rows);
    free(rank->links.stored.items);
    free(rank->links.answer.items);
    free(rank->reach.parts.items);
}
