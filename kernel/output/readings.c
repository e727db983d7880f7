#include "kernel/output/readings.h"

#include <stdlib.h>

static int compare_names(const void *a, const void *b)
{
    return strcmp(metric_name(*(const struct effect *const *)a),
                  metric_name(*(const struct effect *const *)b));
}

/* One metric's exact total in each group of the index. */
struct group_sums {
    int first, end; /* the words of the grid that any of them needs */
    uint64_t *words;
    bool *reported;
};

static struct sum sum_at(const struct group_sums *sums, size_t group)
{
    return (struct sum){sums->words + group * (size_t)(sums->end - sums->first), sums->first,
                        sums->end};
}

static struct group_sums add_up(const struct effect **terms, size_t count,
                                const struct scenario_index *index)
{
    struct group_sums sums = {.first = SUM_WORDS};
    for (size_t i = 0; i < count; i++) {
        sums.first = MIN(sums.first, metric_sum(terms[i]).first);
        /* One more word has room for the carries of any number of terms. */
        sums.end = MAX(sums.end, MIN(metric_sum(terms[i]).end + 1, SUM_WORDS));
    }
    sums.words = memory_zeroed(index->count * (size_t)(sums.end - sums.first), sizeof *sums.words);
    sums.reported = memory_zeroed(index->count, sizeof *sums.reported);
    struct group_list cover = {0};
    for (size_t i = 0; i < count; i++) {
        scenario_index_cover(index, terms[i]->set, &cover);
        for (size_t j = 0; j < cover.count; j++) {
            sum_add(sum_at(&sums, cover.items[j]), metric_sum(terms[i]));
            sums.reported[cover.items[j]] = true;
        }
    }
    free(cover.items);
    for (size_t group = 1; group < index->count; group++)
        if (sums.reported[index->groups[group].parent]) {
            sum_add(sum_at(&sums, group), sum_at(&sums, index->groups[group].parent));
            sums.reported[group] = true;
        }
    return sums;
}

const char *const *reading_fields(enum reading_kind kind)
{
    (void)kind;
    static const char *const total[] = {"total", NULL};
    return total;
}

void readings_list(const struct output *output, const struct scenario_list *scenarios,
                   reading_taker *take, void *context)
{
    size_t count = output->totals.metrics.sums.count;
    const struct effect **terms = memory_zeroed(count, sizeof(struct effect *));
    for (size_t i = 0; i < count; i++)
        terms[i] = output->totals.metrics.sums.items[i];
    qsort(terms, count, sizeof(struct effect *), compare_names);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_names(&terms[first], &terms[end]) == 0)
            end++;
        struct group_sums sums = add_up(terms + first, end - first, &scenarios->index);
        for (size_t i = 0; i < scenarios->count; i++) {
            const struct effect *failure = scenarios->items[i].failure;
            uint32_t leaf = scenarios->index.leaves[i];
            if (!sums.reported[leaf] || (failure && failure->kind == EFFECT_DROP))
                continue;
            double total = sum_round(sum_at(&sums, leaf));
            take(context, i, &(struct reading){metric_name(terms[first]), READING_SUM, &total});
        }
        free(sums.words);
        free(sums.reported);
    }
    free(terms);
}
