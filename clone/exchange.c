/* A set for another rank or a checkpoint: its variables in the writer's order, then its nodes,
 * children first, then its root. The reader may order the variables differently, so it builds the
 * set up again by selection. Its batch may be a part of the writer's, and it then keeps that part.
 */
#include <stdlib.h>

#include "clone/cloner.h"

struct spelling {
    struct map numbers; /* of the nodes, by handle; 0 and 1 are all and none */
    struct set_list nodes;
};

static uint64_t number_nodes(const struct diagrams *diagrams, struct spelling *spelling, set_id set)
{
    uint64_t number = set <= SET_NONE ? set : map_get(&spelling->numbers, set);
    if (number || set == SET_ALL)
        return number;
    number_nodes(diagrams, spelling, diagrams->nodes.items[set].low);
    number_nodes(diagrams, spelling, diagrams->nodes.items[set].high);
    *APPEND(&spelling->nodes) = set;
    map_set(&spelling->numbers, set, spelling->nodes.count + SET_NONE);
    return spelling->nodes.count + SET_NONE;
}

static int compare_indices(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

static void write_variables(const struct cloner *cloner, struct buffer *buffer,
                            const struct set_list *nodes)
{
    uint32_t *used = memory_zeroed(nodes->count, sizeof *used);
    for (size_t i = 0; i < nodes->count; i++)
        used[i] = cloner->levels.items[cloner->diagrams.nodes.items[nodes->items[i]].level];
    qsort(used, nodes->count, sizeof *used, compare_indices);
    size_t count = 0;
    for (size_t i = 0; i < nodes->count; i++)
        if (!count || used[i] != used[count - 1])
            used[count++] = used[i];
    buffer_put_word(buffer, count);
    for (size_t i = 0; i < count; i++)
        buffer_put_word(buffer, cloner->variables.items[used[i]].key);
    free(used);
}

void exchange_write_set(void *owner, struct buffer *buffer, set_id set)
{
    const struct cloner *cloner = owner;
    const struct diagrams *diagrams = &cloner->diagrams;
    struct spelling spelling = {0};
    uint64_t root = number_nodes(diagrams, &spelling, set);
    write_variables(cloner, buffer, &spelling.nodes);
    buffer_put_word(buffer, spelling.nodes.count);
    for (size_t i = 0; i < spelling.nodes.count; i++) {
        struct node node = diagrams->nodes.items[spelling.nodes.items[i]];
        const struct variable *variable =
            &cloner->variables.items[cloner->levels.items[node.level]];
        buffer_put_word(buffer, variable->key);
        buffer_put_word(buffer, node.level - variable->level + (uint32_t)variable->fixed);
        buffer_put_word(buffer, number_nodes(diagrams, &spelling, node.low));
        buffer_put_word(buffer, number_nodes(diagrams, &spelling, node.high));
    }
    buffer_put_word(buffer, root);
    map_release(&spelling.numbers);
    free(spelling.nodes.items);
}

static set_id read_node(struct cloner *cloner, struct reader *reader,
                        const struct set_list *earlier)
{
    struct diagrams *diagrams = &cloner->diagrams;
    const struct variable *variable = variable_find(cloner, reader_word(reader));
    int bits = variable ? variable->fixed + variable->bits : 0;
    int bit = (int)reader_below(reader, (uint64_t)bits);
    set_id low = earlier->items[reader_below(reader, earlier->count)];
    set_id high = earlier->items[reader_below(reader, earlier->count)];
    if (!variable || reader->failed)
        return SET_NONE;
    if (bit < variable->fixed)
        return variable->range.first >> (bits - 1 - bit) & 1 ? high : low;
    uint32_t level = variable->level + (uint32_t)(bit - variable->fixed);
    set_id condition = diagram_node(diagrams, level, SET_NONE, SET_ALL);
    return diagram_select(diagrams, condition, high, low);
}

set_id exchange_read_set(void *owner, struct reader *reader)
{
    struct cloner *cloner = owner;
    for (uint64_t count = reader_word(reader); count && !reader->failed; count--)
        if (!variable_find(cloner, reader_word(reader)))
            reader_fail(reader);
    struct set_list sets = {0};
    *APPEND(&sets) = SET_ALL;
    *APPEND(&sets) = SET_NONE;
    for (uint64_t count = reader_word(reader); count && !reader->failed; count--) {
        set_id set = read_node(cloner, reader, &sets);
        *APPEND(&sets) = set;
    }
    set_id root = sets.items[reader_below(reader, sets.count)];
    free(sets.items);
    return root;
}
