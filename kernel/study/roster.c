#include "kernel/study/roster.h"

#include <stdlib.h>

#include "kernel/transport/wrapper.h"

static int excluded_below(const struct roster *roster, int rank)
{
    size_t count = 0;
    while (count < roster->excluded.count && roster->excluded.items[count] < rank)
        count++;
    return (int)count;
}

bool roster_has(const struct roster *roster, int rank)
{
    return excluded_below(roster, rank) == excluded_below(roster, rank + 1);
}

bool roster_exclude(struct roster *roster, int rank)
{
    if (!roster_has(roster, rank))
        return false;
    int *at = APPEND(&roster->excluded);
    for (; at > roster->excluded.items && at[-1] > rank; at--)
        *at = at[-1];
    *at = rank;
    return true;
}

int roster_place(const struct roster *roster, int rank)
{
    return rank - excluded_below(roster, rank);
}

int roster_rank(const struct roster *roster, int place)
{
    for (size_t i = 0; i < roster->excluded.count && roster->excluded.items[i] <= place; i++)
        place++;
    return place;
}

void roster_copy(struct roster *to, const struct roster *from)
{
    to->ranks = from->ranks;
    to->excluded.count = 0;
    for (size_t i = 0; i < from->excluded.count; i++)
        *APPEND(&to->excluded) = from->excluded.items[i];
}

void roster_release(struct roster *roster)
{
    free(roster->excluded.items);
}

/* With the ranks in a circle, node by node, a rank's keeper is as far ahead as the largest node is
 * wide. */
static struct partners across_nodes(const struct roster *roster, const struct transport *transport)
{
    const int *nodes = transport->nodes;
    int size = roster_size(roster), own = 0, widest = 1;
    int *circle = memory_zeroed((size_t)size, sizeof *circle);
    for (int place = 0; place < size; place++)
        circle[place] = roster_rank(roster, place);
    transport_sort_by_node(transport, circle, size);
    for (int i = 0, width = 0; i < size; i++) {
        width = i && nodes[circle[i]] == nodes[circle[i - 1]] ? width + 1 : 1;
        widest = MAX(widest, width);
        own = circle[i] == transport->rank ? i : own;
    }
    int ahead = widest < size ? widest : 1;
    struct partners partners = {circle[(own + ahead) % size], circle[(own + size - ahead) % size]};
    free(circle);
    return partners;
}

struct partners roster_partners(const struct roster *roster, const struct transport *transport)
{
    if (transport->nodes)
        return across_nodes(roster, transport);
    int size = roster_size(roster), own = roster_place(roster, transport->rank);
    return (struct partners){roster_rank(roster, (own + 1) % size),
                             roster_rank(roster, (own + size - 1) % size)};
}
