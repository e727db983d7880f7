/* The links out of LPs, fetched from the model as they are needed. */
#ifndef KERNEL_MODEL_LINKS_H
#define KERNEL_MODEL_LINKS_H

#include "kernel/model/model.h"

struct link {
    ramify_id to;
    ramify_time lookahead;
} __attribute__((packed, aligned(4)));

struct link_list {
    struct link *items;
    size_t count, capacity;
};

struct links {
    const struct model *model;
    struct link_row {
        uint32_t end, count; /* `end` is 0 until the row is loaded, and then 1 past its last link */
    } * rows;                /* by LP */
    struct link_list stored, answer;
    ramify_id asking;

    ramify_time least; /* the least lookahead between any two LPs, of the rows loaded */
};

/* A view of a loaded row. */
HOT struct link_list links_from(const struct links *links, ramify_id id)
{
    struct link_row row = links->rows[id];
    return (struct link_list){row.count ? links->stored.items + (row.end - 1 - row.count) : NULL,
                              row.count, 0};
}

/* The lookahead from a local LP to another, or -1 if it has no such link. */
HOT ramify_time links_lookahead(const struct links *links, ramify_id from, ramify_id to)
{
    if (!links->rows)
        return -1;
    struct link_list row = links_from(links, from);
    if (!row.count)
        return -1;
    const struct link *link = row.items;
    for (size_t count = row.count; count > 1; count -= count / 2)
        link += link[count / 2].to <= to ? count / 2 : 0;
    return link->to == to ? link->lookahead : -1;
}

void links_init(struct links *links, const struct model *model);
/* Calls the model: an LP's links to others, sorted and distinct. Valid until the next call. */
const struct link_list *links_ask(struct links *links, ramify_id id);
/* Keeps an LP's row for links_from(). The model's callback may refuse. */
void links_load(struct links *links, ramify_id id);
void links_release(struct links *links);

#endif
