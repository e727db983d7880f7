/* Freeing nodes by mark and sweep. Everything is done in place, so a sweep needs no memory, and the
 * nodes that are left keep their handles. */
#include <string.h>

#include "clone/diagram.h"

static void mark_children(const struct diagrams *diagrams, struct set_marks *marks, set_id set)
{
    const struct node *node = &diagrams->nodes.items[set];
    for (int side = 0; side < 2 && !node->is_leaf; side++) {
        set_id child = side ? node->high : node->low;
        if (!set_is_marked(marks, child)) {
            set_mark(marks, child);
            mark_children(diagrams, marks, child);
        }
    }
}

size_t diagrams_mark_below(const struct diagrams *diagrams, struct set_marks *marks)
{
    set_mark(marks, SET_ALL);
    set_mark(marks, SET_NONE);
    for (size_t word = 0; word < marks->capacity; word++)
        for (uint64_t left = marks->words[word]; left; left &= left - 1)
            mark_children(diagrams, marks, (set_id)(64 * word) + (set_id)__builtin_ctzll(left));
    size_t count = 0;
    for (size_t word = 0; word < marks->capacity; word++)
        count += (size_t)__builtin_popcountll(marks->words[word]);
    return count;
}

/* A cell that stays is filed again, since a gap before it would hide it. Starting from an empty
 * cell, each finds its place at or before where it was. */
static void sweep_table(struct diagrams *diagrams, const struct set_marks *marks)
{
    size_t start = 0, mask = diagrams->table_size - 1;
    while (diagrams->unique[start].set)
        start++;
    for (size_t at = start; at <= start + mask; at++) {
        struct unique cell = diagrams->unique[at & mask];
        diagrams->unique[at & mask].set = 0;
        if (set_is_marked(marks, cell.set) & (cell.set != 0))
            diagrams_file_cell(diagrams, cell);
    }
}

static void sweep_entries(struct diagrams *diagrams, const struct set_marks *marks)
{
    enum { AHEAD = 512 }; /* entries; passing them outlasts a cache miss */
    truth_entry *entries = diagrams->entries.items;
    size_t kept = 0;
    for (size_t at = 0, size; at < diagrams->entries.count; at += size) {
        __builtin_prefetch(entries + MIN(at + AHEAD, diagrams->entries.count));
        set_id leaf = (set_id)entries[at];
        size = 1 + entry_index(entries[at] & ~END_OF_TABLE);
        if (!set_is_marked(marks, leaf))
            continue;
        if (kept != at) {
            memmove(entries + kept, entries + at, size * sizeof *entries);
            diagrams->nodes.items[leaf].first_entry = (uint32_t)kept + 1;
        }
        kept += size;
    }
    entries[kept] = END_OF_TABLE;
    diagrams->entries.count = kept;
}

/* The lowest handles are used again first, which keeps the tables by handle short. */
static void sweep_nodes(struct diagrams *diagrams, const struct set_marks *marks)
{
    while (!set_is_marked(marks, (set_id)diagrams->nodes.count - 1))
        diagrams->nodes.count--;
    diagrams->used = 0;
    diagrams->first_free = 0;
    for (set_id set = (set_id)diagrams->nodes.count; --set > SET_NONE;)
        if (set_is_marked(marks, set)) {
            diagrams->used++;
        } else {
            diagrams->nodes.items[set] = (struct node){UINT32_MAX, .low = diagrams->first_free};
            diagrams->first_free = set;
        }
}

void diagrams_sweep(struct diagrams *diagrams, const struct set_marks *marks)
{
    sweep_table(diagrams, marks);
    sweep_entries(diagrams, marks);
    sweep_nodes(diagrams, marks);
    memset(diagrams->recent, 0, RECENT_LEAVES * sizeof *diagrams->recent);
    memset(diagrams->memos, 0, diagrams->memo_count * sizeof *diagrams->memos);
}
