#include "kernel/output/comparison.h"

#include <stdlib.h>

#include "kernel/output/figures.h"

static struct path unseeded_path(const struct comparison *comparison,
                                 const struct replicate *member)
{
    return (struct path){member->unseeded, member->unseeded,
                         member->outcome->depth - (comparison->seeds > 0)};
}

static int compare_alternatives(const struct comparison *comparison, const struct replicate *a,
                                const struct replicate *b)
{
    return answers_compare(&comparison->outcomes->answers, unseeded_path(comparison, a),
                           unseeded_path(comparison, b));
}

/* The order of the seeds decides how sums are rounded, so it must not be that of their arrival. */
static int compare_members(const void *left, const void *right, void *comparison)
{
    const struct replicate *a = left, *b = right;
    int order = compare_alternatives(comparison, a, b);
    return order ? order : (a->place > b->place) - (a->place < b->place);
}

static bool has_seeds(const struct outcomes *outcomes)
{
    for (size_t i = 0; i < outcomes->count; i++) {
        const struct outcome *outcome = outcomes->items[i];
        if (!outcome->depth ||
            outcomes->answers.items[*outcome->path].answer.option != OPTION_OF_SEED)
            return false;
    }
    return outcomes->count;
}

static void take_out_seeds(struct comparison *comparison)
{
    const struct outcomes *outcomes = comparison->outcomes;
    size_t total = 0;
    for (size_t i = 0; i < outcomes->count; i++)
        total += outcomes->items[i]->depth;
    uint32_t *next = comparison->numbers = memory_zeroed(total, sizeof *next);
    uint32_t *seeds = memory_zeroed(outcomes->answers.count, sizeof *seeds); /* from 1 */
    for (size_t i = 0; i < outcomes->count; i++) {
        struct path path = outcome_path(outcomes->items[i]);
        uint32_t root = *path.from_root;
        if (!seeds[root]) {
            seeds[root] = (uint32_t)++comparison->seeds;
            uint64_t seed = strtoull(outcomes->answers.items[root].answer.choice, NULL, 10);
            comparison->last_seed = MAX(comparison->last_seed, seed);
        }
        comparison->members[i].seed = seeds[root] - 1;
        comparison->members[i].unseeded = next;
        for (size_t at = 0; at < path.depth; at++)
            if (path.by_name[at] != root)
                *next++ = path.by_name[at];
    }
    free(seeds);
    qsort_r(comparison->members, outcomes->count, sizeof *comparison->members, compare_members,
            comparison);
}

static void group_members(struct comparison *comparison)
{
    const struct replicate *members = comparison->members;
    for (uint32_t i = 0; i < comparison->outcomes->count; i++) {
        if (!i || !comparison->seeds ||
            compare_alternatives(comparison, &members[i - 1], &members[i]) != 0)
            *APPEND(comparison) =
                (struct alternative){unseeded_path(comparison, &members[i]), .first = i};
        comparison->items[comparison->count - 1].count++;
    }
}

static void find_baseline(struct comparison *comparison, const struct baseline *baseline)
{
    const struct answer_table *answers = &comparison->outcomes->answers;
    bool *allowed = memory_zeroed(answers->count, sizeof *allowed);
    for (size_t i = 0; i < answers->count; i++)
        allowed[i] = baseline_allows(baseline, &answers->items[i].answer);
    comparison->baselines = memory_zeroed(MAX(comparison->seeds, 1), sizeof(struct outcome *));
    for (size_t i = 0; i < comparison->count; i++) {
        struct alternative *alternative = &comparison->items[i];
        size_t depth = 0;
        while (depth < alternative->path.depth && allowed[alternative->path.by_name[depth]])
            depth++;
        if (depth < alternative->path.depth)
            continue;
        alternative->is_baseline = true;
        if (!comparison->baseline || depth > comparison->baseline->path.depth)
            comparison->baseline = alternative;
        const struct replicate *member = &comparison->members[alternative->first];
        for (const struct replicate *end = member + alternative->count; member < end; member++)
            if (outcome_is_whole(member->outcome))
                comparison->baselines[member->seed] = member->outcome;
    }
    free(allowed);
}

void comparison_make(struct comparison *comparison, const struct outcomes *outcomes,
                     const struct baseline *baseline, double warmup)
{
    *comparison =
        (struct comparison){outcomes, .warmup = warmup,
                            .members = memory_zeroed(outcomes->count, sizeof *comparison->members)};
    for (uint32_t i = 0; i < outcomes->count; i++)
        comparison->members[i] =
            (struct replicate){outcomes->items[i], outcome_path(outcomes->items[i]).by_name, 0, i};
    if (has_seeds(outcomes))
        take_out_seeds(comparison);
    group_members(comparison);
    find_baseline(comparison, baseline);
}

const char *alternative_name(const struct comparison *comparison,
                             const struct alternative *alternative, struct buffer *name)
{
    return answers_name(&comparison->outcomes->answers, alternative->path, name);
}

static bool is_used(const struct comparison *comparison, const struct baseline *baseline,
                    const struct answer *given)
{
    const struct known_answer *answers = comparison->outcomes->answers.items;
    for (size_t i = 0; i < comparison->count; i++) {
        struct path path = comparison->items[i].path;
        for (size_t at = 0; comparison->items[i].is_baseline && at < path.depth; at++)
            if (baseline_answer(baseline, answers[path.by_name[at]].answer.decision) == given)
                return true;
    }
    return false;
}

void comparison_add(const struct comparison *comparison, const struct baseline *baseline,
                    json_t *statistics)
{
    struct buffer name = {0};
    if (comparison->baseline)
        alternative_name(comparison, comparison->baseline, &name);
    json_object_set_new(statistics, "baseline", name.data ? json_text(name.data) : json_null());
    json_object_set_new(statistics, "estimates", json_array());
    for (int i = 0; name.data && i < baseline->count; i++)
        if (!is_used(comparison, baseline, &baseline->answers[i]))
            json_array_append_new(
                json_object_get(statistics, "warnings"),
                json_sprintf("--baseline answers the decision %s, which was never asked on the way "
                             "to it, so the baseline is %s; take a name from --stats or --summary",
                             baseline->answers[i].decision, name.data));
    buffer_release(&name);
}

void comparison_release(struct comparison *comparison)
{
    free(comparison->items);
    free(comparison->members);
    free(comparison->numbers);
    free(comparison->baselines);
    *comparison = (struct comparison){0};
}
