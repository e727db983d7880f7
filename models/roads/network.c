/* Finds a network's nodes by number, and its links by node. */
#include "models/roads/network.h"

#include "models/common/arrays.h"

uint32_t network_find_node(const struct network *network, int64_t number)
{
    /* Most files number their nodes from 1 without a gap. */
    if (number >= 1 && number <= network->node_count && network->node_numbers[number - 1] == number)
        return (uint32_t)(number - 1);
    uint32_t low = 0, high = network->node_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (network->node_numbers[middle] < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low < network->node_count && network->node_numbers[low] == number ? low : NO_NODE;
}

static uint32_t node_at(const struct link *link, enum direction direction)
{
    return direction == ENTERING ? link->to : link->from;
}

struct adjacency network_adjacency(ramify_setup *setup, const struct network *network,
                                   enum direction direction)
{
    uint32_t *first = ramify_setup_array(setup, NULL, network->node_count + 1, sizeof *first);
    uint32_t *links = ramify_setup_array(setup, NULL, network->link_count, sizeof *links);
    for (uint32_t link = 0; link < network->link_count; link++)
        first[node_at(&network->links[link], direction)]++;
    for (uint32_t node = 0; node < network->node_count; node++)
        first[node + 1] += first[node];
    for (uint32_t link = network->link_count; link-- > 0;)
        links[--first[node_at(&network->links[link], direction)]] = link;
    return (struct adjacency){first, links};
}

void adjacency_free(ramify_setup *setup, struct adjacency *adjacency)
{
    array_free(setup, adjacency->first);
    array_free(setup, adjacency->links);
}
