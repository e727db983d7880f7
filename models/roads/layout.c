/* Numbers the LPs so that the kernel's default partition, into blocks of equal length, is a good
 * one. A breadth-first sweep across the network is cut into districts with about equal traffic, and
 * idle LPs pad them to one length. No district ends between nodes that a link joins in no time, as
 * it joins most zones to their streets: that would leave two ranks with no lookahead. */
#include "models/roads/layout.h"

#include <string.h>

#include "models/common/arrays.h"

/* The blocks end where districts do if the number of ranks divides this. */
enum { DISTRICTS = 48 };
/* Every link weighs this share of the mean traffic more than its own, which bounds the padding. */
#define BASE_WEIGHT 0.125

struct sweep {
    const struct network *network;
    struct adjacency adjacent[2]; /* by direction */
    uint32_t *order;              /* of the nodes */
    uint32_t count;
    bool *seen;   /* by node */
    bool *joined; /* by place in `order`: the node must share a district with the one before */
};

static uint32_t degree(const struct sweep *sweep, uint32_t node, enum direction direction)
{
    return sweep->adjacent[direction].first[node + 1] - sweep->adjacent[direction].first[node];
}

/* The link number `i` among those that enter the node and then those that leave it, or NULL. */
static const struct link *link_at(const struct sweep *sweep, uint32_t node, uint32_t i)
{
    for (int direction = ENTERING; direction <= LEAVING; direction++) {
        const struct adjacency *adjacent = &sweep->adjacent[direction];
        if (i < degree(sweep, node, direction))
            return &sweep->network->links[adjacent->links[adjacent->first[node] + i]];
        i -= degree(sweep, node, direction);
    }
    return NULL;
}

static uint32_t other_end(const struct link *link, uint32_t node)
{
    return link->from == node ? link->to : link->from;
}

static void append(struct sweep *sweep, uint32_t node, bool joined)
{
    if (sweep->seen[node])
        return;
    sweep->seen[node] = true;
    sweep->joined[sweep->count] = joined;
    sweep->order[sweep->count++] = node;
}

/* Appends a node, and all that links join to it in no time. */
static void append_group(struct sweep *sweep, uint32_t node)
{
    uint32_t at = sweep->count;
    for (append(sweep, node, false); at < sweep->count; at++) {
        const struct link *link;
        for (uint32_t i = 0; (link = link_at(sweep, sweep->order[at], i)); i++)
            if (link->free_flow == 0)
                append(sweep, other_end(link, sweep->order[at]), true);
    }
}

static void sweep_from(struct sweep *sweep, uint32_t start)
{
    uint32_t nodes = sweep->network->node_count, unseen = 0;
    memset(sweep->seen, 0, nodes * sizeof *sweep->seen);
    sweep->count = 0;
    append_group(sweep, start);
    for (uint32_t at = 0; at < nodes; at++) {
        while (at == sweep->count) /* the network falls into parts */
            append_group(sweep, unseen++);
        const struct link *link;
        for (uint32_t i = 0; (link = link_at(sweep, sweep->order[at], i)); i++)
            append_group(sweep, other_end(link, sweep->order[at]));
    }
}

/* A link belongs to the district of its first node. Leaves its place within the district in
 * `places`, and returns the length of the longest district. */
static uint32_t cut(const struct sweep *sweep, const double *volumes, uint32_t *districts,
                    uint32_t *places)
{
    const struct adjacency *leaving = &sweep->adjacent[LEAVING];
    uint32_t links = sweep->network->link_count;
    double total = 0, passed = 0;
    for (uint32_t link = 0; link < links; link++)
        total += volumes[link];
    uint32_t lengths[DISTRICTS] = {DISPATCHER_LP + 1}, district = 0, longest = 0;
    for (uint32_t at = 0; at < sweep->count; at++) {
        uint32_t node = sweep->order[at];
        while (!sweep->joined[at] && district + 1 < DISTRICTS &&
               passed * DISTRICTS > (district + 1) * (1 + BASE_WEIGHT))
            district++;
        for (uint32_t i = leaving->first[node]; i < leaving->first[node + 1]; i++) {
            uint32_t link = leaving->links[i];
            districts[link] = district;
            places[link] = lengths[district]++;
            passed += volumes[link] / total + BASE_WEIGHT / links;
        }
        longest = lengths[district] > longest ? lengths[district] : longest;
    }
    return longest;
}

struct layout layout_make(ramify_setup *setup, const struct network *network, const double *volumes)
{
    uint32_t nodes = network->node_count, links = network->link_count;
    struct sweep sweep = {.network = network,
                          .adjacent = {[ENTERING] = network_adjacency(setup, network, ENTERING),
                                       [LEAVING] = network_adjacency(setup, network, LEAVING)},
                          .order = ramify_setup_array(setup, NULL, nodes, sizeof *sweep.order),
                          .seen = ramify_setup_array(setup, NULL, nodes, sizeof *sweep.seen),
                          .joined = ramify_setup_array(setup, NULL, nodes, sizeof *sweep.joined)};
    /* The first sweep ends at the network's edge. Starting there gives shorter borders. */
    sweep_from(&sweep, 0);
    sweep_from(&sweep, sweep.order[nodes - 1]);

    struct layout layout = {.lp_of = ramify_setup_array(setup, NULL, links, sizeof(ramify_id))};
    uint32_t *districts = ramify_setup_array(setup, NULL, links, sizeof *districts);
    uint32_t length = cut(&sweep, volumes, districts, layout.lp_of);
    ramify_set_lps(setup, (int64_t)DISTRICTS * length);
    ramify_id lps = DISTRICTS * length;
    layout.link_of = ramify_setup_array(setup, NULL, lps, sizeof *layout.link_of);
    for (ramify_id lp = 0; lp < lps; lp++)
        layout.link_of[lp] = NO_LINK;
    for (uint32_t link = 0; link < links; link++) {
        layout.lp_of[link] += districts[link] * length;
        layout.link_of[layout.lp_of[link]] = link;
    }
    array_free(setup, districts);
    array_free(setup, sweep.order);
    array_free(setup, sweep.seen);
    array_free(setup, sweep.joined);
    adjacency_free(setup, &sweep.adjacent[ENTERING]);
    adjacency_free(setup, &sweep.adjacent[LEAVING]);
    return layout;
}
