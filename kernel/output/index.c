#include "kernel/output/index.h"

#include <stdlib.h>

struct builder {
    struct scenario_index *index;
    size_t words;
    uint32_t *order; /* of the scenarios, by their answers from the first bit on */
};

static uint32_t first_difference(const struct builder *builder, uint32_t a, uint32_t b)
{
    const uint64_t **answers = builder->index->answers;
    for (size_t word = 0; word < builder->words; word++)
        if (answers[a][word] != answers[b][word])
            return 64 * (uint32_t)word +
                   (uint32_t)__builtin_ctzll(answers[a][word] ^ answers[b][word]);
    return LEVEL_OF_LEAF;
}

static bool bit_of(const struct builder *builder, uint32_t scenario, uint32_t level)
{
    return builder->index->answers[scenario][level / 64] >> level % 64 & 1;
}

static int compare_answers(const void *left, const void *right, void *builder)
{
    uint32_t a = *(const uint32_t *)left,
             level = first_difference(builder, a, *(const uint32_t *)right);
    return level == LEVEL_OF_LEAF ? 0 : bit_of(builder, a, level) ? 1 : -1;
}

static void add_group(struct builder *builder, uint32_t parent, uint32_t first, uint32_t end)
{
    struct scenario_index *index = builder->index;
    const uint32_t *order = builder->order;
    uint32_t group = (uint32_t)index->count++;
    uint32_t level = first_difference(builder, order[first], order[end - 1]);
    index->groups[group] = (struct scenario_group){parent, end - first, level, order[first]};
    if (level == LEVEL_OF_LEAF) {
        index->leaves[order[first]] = group;
        return;
    }
    uint32_t middle = first + 1;
    while (!bit_of(builder, order[middle], level))
        middle++;
    add_group(builder, group, first, middle);
    add_group(builder, group, middle, end);
}

struct scenario_index scenario_index_build(const struct model *model, const uint64_t **answers,
                                           size_t count, size_t words)
{
    struct scenario_index index = {model, answers, memory_zeroed(count, sizeof *index.leaves),
                                   memory_zeroed(2 * count, sizeof *index.groups), 0};
    struct builder builder = {&index, words, memory_zeroed(count, sizeof *builder.order)};
    for (uint32_t i = 0; i < count; i++)
        builder.order[i] = i;
    qsort_r(builder.order, count, sizeof *builder.order, compare_answers, &builder);
    add_group(&builder, 0, 0, (uint32_t)count);
    free(builder.order);
    return index;
}

static void cover_below(const struct scenario_index *index, uint32_t at, set_id set,
                        struct group_list *cover)
{
    const struct set_operations *sets = &index->model->sets;
    const struct scenario_group *group = &index->groups[at];
    if (set != SET_ALL && set != SET_NONE)
        set = sets->given(sets->owner, set, index->answers[group->scenario], group->level);
    if (set == SET_ALL) {
        *APPEND(cover) = at;
    } else if (set != SET_NONE) {
        cover_below(index, at + 1, set, cover);
        cover_below(index, at + 2 * group[1].size, set, cover);
    }
}

void scenario_index_cover(const struct scenario_index *index, set_id set, struct group_list *cover)
{
    cover->count = 0;
    cover_below(index, 0, set, cover);
}

void scenario_index_release(struct scenario_index *index)
{
    free(index->answers);
    free(index->leaves);
    free(index->groups);
}
