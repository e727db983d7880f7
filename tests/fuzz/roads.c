#include "tests/fuzz/roads.h"

#include "models/roads/routes.h"
#include "tests/fuzz/targets.h"

static const struct scales unscaled = {1, 1};

static void check_route(const struct network *network, const uint32_t *next,
                        const struct flow *flow)
{
    uint32_t node = flow->origin;
    ramify_time time = 0;
    for (uint32_t steps = 0; next[node] != NO_LINK; steps++) {
        const struct link *link = &network->links[next[node]];
        fuzz_require(steps < network->node_count, "a route has no circle");
        fuzz_require(link->from == node && link->capacity > 0, "a route follows open links");
        fuzz_require(steps == 0 || node >= network->first_thru, "a route passes through no zone");
        time += link->free_flow;
        node = link->to;
    }
    fuzz_require(node == flow->origin || (node == flow->destination && time == flow->free_flow),
                 "a route ends at its destination, in its free-flow time");
}

static void check_routes(ramify_setup *setup, const struct network *network, struct demand demand)
{
    const uint32_t *next = routes_find(setup, network, &demand).next;
    for (size_t i = 0; i < demand.count; i++) {
        if (i > 0 && demand.flows[i].destination != demand.flows[i - 1].destination)
            next += network->node_count;
        check_route(network, next, &demand.flows[i]);
    }
}

void read_tntp_network(ramify_setup *setup, const char *path)
{
    struct network network = network_read(setup, path, unscaled);
    fuzz_require(network.link_count > 0, "there is a link");
    for (uint32_t i = 0; i < network.link_count; i++) {
        const struct link *link = &network.links[i];
        fuzz_require(link->from < network.node_count && link->to < network.node_count,
                     "a link joins two nodes");
        fuzz_require(link->capacity >= 0 && link->free_flow >= 0, "a link's numbers are 0 or more");
    }
    /* Every other node sends a trip to the first. As in a trips file, there must be one. */
    if (network.node_count == 1)
        return;
    struct demand demand = {
        ramify_setup_array(setup, NULL, network.node_count, sizeof(struct flow)),
        network.node_count - 1, 0};
    for (uint32_t node = 1; node < network.node_count; node++)
        demand.flows[node - 1] = (struct flow){.origin = node, .trips = 1};
    check_routes(setup, &network, demand);
}

void read_tntp_trips(ramify_setup *setup, const char *path)
{
    struct network network = city_network(setup, unscaled);
    struct demand demand = demand_read(setup, path, &network);
    fuzz_require(demand.count > 0, "there is a trip");
    for (const struct flow *flow = demand.flows; flow < demand.flows + demand.count; flow++)
        fuzz_require(flow->origin < network.node_count && flow->destination < network.node_count &&
                         flow->origin != flow->destination && flow->trips > 0,
                     "a flow has trips between two nodes");
    check_routes(setup, &network, demand);
}
