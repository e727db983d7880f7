/* An index over a run's scenarios, to find those in a set at a cost that goes by how intricate the
 * set is, not by how many it holds.
 *
 * It is a binary trie over the bits of the scenarios' answers, and each of its nodes stands for the
 * group of scenarios below it. A set of few scenarios, or of all but a few, is a union of few
 * groups. So a total is added to those groups, and one pass then hands each group's down to its
 * leaves. */
#ifndef KERNEL_OUTPUT_INDEX_H
#define KERNEL_OUTPUT_INDEX_H

#include "kernel/model/model.h"

/* Groups are stored in preorder: the root is 0, and a parent comes before its children. */
struct scenario_group {
    uint32_t parent;
    uint32_t size;     /* scenarios; the group and those below it take 2 * size - 1 places */
    uint32_t level;    /* the first bit in which their answers differ; LEVEL_OF_LEAF if size is 1 */
    uint32_t scenario; /* one of them */
};

struct scenario_index {
    const struct model *model;
    const uint64_t **answers; /* by scenario */
    uint32_t *leaves;         /* by scenario: its group of one */
    struct scenario_group *groups;
    size_t count; /* of groups */
};

struct group_list {
    uint32_t *items;
    size_t count, capacity;
};

/* Takes over `answers`, which are distinct and have so many words each. */
struct scenario_index scenario_index_build(const struct model *model, const uint64_t **answers,
                                           size_t count, size_t words);
/* Replaces `cover` by disjoint groups that together hold just the scenarios of the set. */
void scenario_index_cover(const struct scenario_index *index, set_id set, struct group_list *cover);
void scenario_index_release(struct scenario_index *index);

#endif
