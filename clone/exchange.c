/* A set for another rank or a checkpoint: its variables in the writer's order, then its nodes,
 * children first, then its root. The reader may order the variables differently, so it builds the
 * set up again by selection. Its batch may be a part of the writer's, and it then keeps that part.
 *
 * A node starts with its variable's key and the number of its first bit. An inner node goes on with
 * the numbers of its children. A leaf, which checkpoint format 1 does not have, has LEAF in the
 * second word, and goes on with the number of its entries and then those. */
#include <stdlib.h>

#include "clone/cloner.h"

static const uint64_t LEAF = (uint64_t)1 << 32;

struct spelling {
    struct map numbers; /* of the nodes, by handle; 0 and 1 are all and none */
    struct set_list nodes;
};

static uint64_t number_nodes(const struct diagrams *diagrams, struct spelling *spelling, set_id set)
{
    uint64_t number = set <= SET_NONE ? set : map_get(&spelling->numbers, set);
    if (number || set == SET_ALL)
        return number;
    if (!diagrams->nodes.items[set].is_leaf) {
        number_nodes(diagrams, spelling, diagrams->nodes.items[set].low);
        number_nodes(diagrams, spelling, diagrams->nodes.items[set].high);
    }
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
        uint64_t bit = node.level - variable->level + (uint32_t)variable->fixed;
        buffer_put_word(buffer, node.is_leaf ? bit | LEAF : bit);
        if (node.is_leaf) {
            buffer_put_word(buffer, node.entry_count);
            buffer_put(buffer, leaf_table(diagrams, &node).entries,
                       node.entry_count * sizeof(truth_entry));
        } else {
            buffer_put_word(buffer, number_nodes(diagrams, &spelling, node.low));
            buffer_put_word(buffer, number_nodes(diagrams, &spelling, node.high));
        }
    }
    buffer_put_word(buffer, root);
    map_release(&spelling.numbers);
    free(spelling.nodes.items);
}

/* The table is over the variable's last `bits` bits, and the batch may have fixed some of them. */
static set_id read_leaf(struct cloner *cloner, struct reader *reader,
                        const struct variable *variable, int bits)
{
    struct draft written, kept;
    draft_begin(&written, MAX(bits - WORD_BITS, 0));
    uint64_t least_index = 0;
    for (uint64_t count = reader_below(reader, MOST_ENTRIES + 1); count; count--) {
        truth_entry entry = reader_word(reader);
        if (entry_index(entry) < least_index || entry_index(entry) >> written.order) {
            reader_fail(reader);
            return SET_NONE;
        }
        draft_add(&written, entry_index(entry), (uint32_t)entry);
        least_index = entry_index(entry) + 1;
    }
    draft_slice(&kept, draft_table(&written), variable->range.first & ((1U << bits) - 1),
                MIN(bits, variable->bits));
    return diagram_leaf(&cloner->diagrams, variable->level + (uint32_t)variable->bits, &kept);
}

static set_id read_node(struct cloner *cloner, struct reader *reader,
                        const struct set_list *earlier)
{
    struct diagrams *diagrams = &cloner->diagrams;
    const struct variable *variable = variable_find(cloner, reader_word(reader));
    int bits = variable ? variable->fixed + variable->bits : 0;
    uint64_t word = reader_word(reader);
    if (!variable || (word & ~LEAF) >= (uint64_t)bits) {
        reader_fail(reader);
        return SET_NONE;
    }
    int bit = (int)(word & ~LEAF);
    if (word & LEAF)
        return read_leaf(cloner, reader, variable, bits - bit);
    set_id low = earlier->items[reader_below(reader, earlier->count)];
    set_id high = earlier->items[reader_below(reader, earlier->count)];
    if (bit < variable->fixed)
        return variable->range.first >> (bits - 1 - bit) & 1 ? high : low;
    uint32_t level = variable->level + (uint32_t)(bit - variable->fixed);
    return diagram_select(diagrams, diagram_node(diagrams, level, SET_NONE, SET_ALL), high, low);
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
