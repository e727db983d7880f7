/* Runs Dijkstra's algorithm backwards from each destination. Times are whole ticks, so every rank
 * breaks ties in the same way. */
#include "models/roads/routes.h"

#include "models/common/arrays.h"

#define UNREACHED INT64_MAX

struct label {
    ramify_time time; /* to the destination */
    uint32_t node;
};

struct search {
    const struct network *network;
    struct adjacency entering;
    struct label *heap; /* a node's outdated labels stay in it until they reach the top */
    size_t heap_size;
    ramify_time *times; /* by node */
    double *passing;    /* by node: trips an hour */
    uint32_t *settled;  /* nodes, nearest first */
    uint32_t settled_count;
};

static void push(struct search *search, struct label label)
{
    size_t at = search->heap_size++;
    for (; at > 0 && label.time < search->heap[(at - 1) / 2].time; at = (at - 1) / 2)
        search->heap[at] = search->heap[(at - 1) / 2];
    search->heap[at] = label;
    search->times[label.node] = label.time;
}

static struct label pop(struct search *search)
{
    struct label *heap = search->heap;
    struct label top = heap[0], last = heap[--search->heap_size];
    size_t at = 0;
    for (size_t child = 1; child < search->heap_size; child = 2 * at + 1) {
        child += heap[child + 1].time < heap[child].time;
        if (heap[child].time >= last.time)
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return top;
}

/* Only a strictly shorter path replaces another, so links that take no time make no circle. */
static void relax_links_into(struct search *search, struct label label, uint32_t *next)
{
    const struct adjacency *entering = &search->entering;
    for (uint32_t i = entering->first[label.node]; i < entering->first[label.node + 1]; i++) {
        const struct link *link = &search->network->links[entering->links[i]];
        if (link->capacity > 0 && link->free_flow < search->times[link->from] - label.time) {
            next[link->from] = entering->links[i];
            push(search, (struct label){label.time + link->free_flow, link->from});
        }
    }
}

static void grow_tree(struct search *search, uint32_t destination, uint32_t *next)
{
    for (uint32_t node = 0; node < search->network->node_count; node++) {
        search->times[node] = UNREACHED;
        search->passing[node] = 0;
        next[node] = NO_LINK;
    }
    search->settled_count = 0;
    push(search, (struct label){0, destination});
    while (search->heap_size) {
        struct label label = pop(search);
        if (label.time > search->times[label.node])
            continue;
        search->settled[search->settled_count++] = label.node;
        if (label.node >= search->network->first_thru || label.node == destination)
            relax_links_into(search, label, next);
    }
}

/* Passes the trips down the tree, from its leaves. */
static void load_tree(struct search *search, const uint32_t *next, double *volumes)
{
    for (uint32_t i = search->settled_count - 1; i > 0; i--) {
        uint32_t node = search->settled[i];
        volumes[next[node]] += search->passing[node];
        search->passing[search->network->links[next[node]].to] += search->passing[node];
    }
}

/* Returns the flow's free-flow time. */
static ramify_time start_flow(struct routes *routes, struct search *search, const struct flow *flow,
                              uint32_t first_link)
{
    if (first_link == NO_LINK) {
        if (routes->unreachable.count++ == 0 || flow->line < routes->unreachable.first.line)
            routes->unreachable.first = *flow;
        routes->unreachable.trips += flow->trips;
        return UNREACHED;
    }
    search->passing[flow->origin] += flow->trips;
    routes->first_departure[first_link + 1]++;
    routes->trips += flow->trips;
    routes->minutes += flow->trips * (double)search->times[flow->origin] / TICKS_PER_MINUTE;
    return search->times[flow->origin];
}

/* Returns the number of destinations. */
static uint32_t sort_by_destination(ramify_setup *setup, struct demand *demand, uint32_t nodes)
{
    size_t *starts = ramify_setup_array(setup, NULL, nodes + 1, sizeof *starts);
    struct flow *sorted = ramify_setup_array(setup, NULL, demand->count, sizeof *sorted);
    uint32_t destinations = 0;
    for (size_t i = 0; i < demand->count; i++)
        destinations += starts[demand->flows[i].destination + 1]++ == 0;
    for (uint32_t node = 0; node < nodes; node++)
        starts[node + 1] += starts[node];
    for (size_t i = 0; i < demand->count; i++)
        sorted[starts[demand->flows[i].destination]++] = demand->flows[i];
    array_free(setup, starts);
    array_free(setup, demand->flows);
    demand->flows = sorted;
    return destinations;
}

static void grow_trees(ramify_setup *setup, struct routes *routes, const struct network *network,
                       struct demand *demand)
{
    size_t nodes = network->node_count;
    struct search search = {
        .network = network,
        .entering = network_adjacency(setup, network, ENTERING),
        .heap = ramify_setup_array(setup, NULL, network->link_count + 1, sizeof *search.heap),
        .times = ramify_setup_array(setup, NULL, nodes, sizeof *search.times),
        .passing = ramify_setup_array(setup, NULL, nodes, sizeof *search.passing),
        .settled = ramify_setup_array(setup, NULL, nodes, sizeof *search.settled)};
    struct flow *flow = demand->flows, *end = flow + demand->count;
    for (uint32_t *next = routes->next; flow < end; next += nodes) {
        uint32_t destination = flow->destination;
        grow_tree(&search, destination, next);
        for (; flow < end && flow->destination == destination; flow++)
            flow->free_flow = start_flow(routes, &search, flow, next[flow->origin]);
        load_tree(&search, next, routes->volumes);
    }
    adjacency_free(setup, &search.entering);
    array_free(setup, search.heap);
    array_free(setup, search.times);
    array_free(setup, search.passing);
    array_free(setup, search.settled);
}

/* Until now, `first_departure[link + 1]` has counted the link's departures. */
static void list_departures(ramify_setup *setup, struct routes *routes,
                            const struct network *network, const struct demand *demand)
{
    size_t *first = routes->first_departure;
    for (uint32_t link = 0; link < network->link_count; link++)
        first[link + 1] += first[link];
    routes->departures = ramify_setup_array(setup, NULL, demand->count, sizeof(struct departure));
    uint32_t *listed = ramify_setup_array(setup, NULL, network->link_count, sizeof *listed);
    uint32_t tree = 0;
    for (const struct flow *flow = demand->flows; flow < demand->flows + demand->count; flow++) {
        tree += flow > demand->flows && flow->destination != flow[-1].destination;
        uint32_t link = routes->next[(size_t)tree * network->node_count + flow->origin];
        if (link == NO_LINK)
            continue;
        struct departure *departure = &routes->departures[first[link] + listed[link]];
        double earlier = listed[link]++ ? departure[-1].cumulative : 0;
        *departure = (struct departure){earlier + flow->trips, flow->free_flow, tree};
    }
    array_free(setup, listed);
}

struct routes routes_find(ramify_setup *setup, const struct network *network, struct demand *demand)
{
    struct routes routes = {.tree_count = sort_by_destination(setup, demand, network->node_count)};
    routes.next = ramify_setup_array(setup, NULL, (size_t)routes.tree_count * network->node_count,
                                     sizeof *routes.next);
    routes.first_departure =
        ramify_setup_array(setup, NULL, network->link_count + 1, sizeof(size_t));
    routes.volumes = ramify_setup_array(setup, NULL, network->link_count, sizeof *routes.volumes);
    grow_trees(setup, &routes, network, demand);
    list_departures(setup, &routes, network, demand);
    return routes;
}
