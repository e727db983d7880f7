#include "kernel/output/expectations.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/output/estimates.h"

/* Decisions in different branches of chance multiply, so strategies can outnumber scenarios without
 * bound. So many more are allowed, which take a second or so. */
enum { MOST_EXTRA_STRATEGIES = 1 << 16 };

static const uint32_t NO_ANSWER = UINT32_MAX;

/* A scenario that agrees with the strategy so far. */
struct candidate {
    uint32_t place;  /* among the outcomes */
    uint32_t answer; /* to the decision that is being settled, or NO_ANSWER */
};

struct search {
    struct expectations *expectations;
    const struct comparison *scenarios;
    struct {
        uint32_t *items;
        size_t count, capacity;
    } strategy;
    bool *adopted; /* by answer: the strategy has it */
    uint32_t mean; /* the answer that ends an expectation's name */
    size_t fields; /* of all measures */
    double *values;
    struct weighted_sum {
        long double sum, weight;
    } * sums;
};

static const struct outcome *outcome_of(const struct search *search, struct candidate candidate)
{
    return search->scenarios->outcomes->items[candidate.place];
}

static const struct answer *answer_at(const struct search *search, uint32_t number)
{
    return &search->expectations->outcomes.answers.items[number].answer;
}

/* Returns false if a scenario that has some weight has no result. */
static bool add_up(struct search *search, const struct candidate *candidates, size_t count)
{
    memset(search->sums, 0, search->fields * sizeof *search->sums);
    for (size_t i = 0; i < count; i++) {
        const struct outcome *outcome = outcome_of(search, candidates[i]);
        if (outcome->weight == 0)
            continue;
        if (!outcome_is_whole(outcome))
            return false;
        estimates_read(search->scenarios, outcome, search->values);
        for (size_t field = 0; field < search->fields; field++)
            if (!isnan(search->values[field])) {
                search->sums[field].sum += (long double)outcome->weight * search->values[field];
                search->sums[field].weight += outcome->weight;
            }
    }
    return true;
}

static void put_means(const struct search *search, struct outcome *outcome)
{
    const struct outcomes *outcomes = &search->expectations->outcomes;
    const struct weighted_sum *next = search->sums;
    struct measured *reading = outcome_readings(outcome);
    for (uint32_t measure = 0; measure < outcomes->measures.count; measure++) {
        *reading = (struct measured){measure, outcomes->measures.items[measure].fields};
        for (uint32_t field = 0; field < reading->count; field++, next++)
            reading->values[field] = next->weight > 0 ? (double)(next->sum / next->weight) : NAN;
        reading = (void *)(reading->values + reading->count);
    }
    outcome->reading_bytes = (uint32_t)((char *)reading - (char *)outcome_readings(outcome));
}

static int compare_decisions(const void *a, const void *b, void *search)
{
    return strcmp(answer_at(search, *(const uint32_t *)a)->decision,
                  answer_at(search, *(const uint32_t *)b)->decision);
}

static void add_expectation(struct search *search, const struct candidate *candidates, size_t count)
{
    struct outcomes *outcomes = &search->expectations->outcomes;
    size_t own = search->strategy.count, depth = own + 1;
    struct outcome *outcome =
        memory_zeroed(1, sizeof *outcome + 2 * depth * sizeof *outcome->path +
                             outcomes->measures.count * sizeof(struct measured) +
                             search->fields * sizeof(double));
    *outcome = (struct outcome){.weight = 1, .ended = ENDED_DROPPED, .depth = (uint32_t)depth};
    for (size_t i = 0; i < depth; i++)
        outcome->path[i] = outcome->path[depth + i] =
            i < own ? search->strategy.items[i] : search->mean;
    qsort_r(outcome->path + depth, own, sizeof *outcome->path, compare_decisions, search);
    if (add_up(search, candidates, count)) {
        outcome->ended = ENDED_DRAINED;
        put_means(search, outcome);
    } else {
        search->expectations->incomplete++;
    }
    *APPEND(outcomes) = outcome;
}

/* The first decision on some candidate's path that is left neither to chance nor to the strategy so
 * far. NULL if there is none. */
static const char *open_decision(const struct search *search, const struct candidate *candidates,
                                 size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct path path = outcome_path(outcome_of(search, candidates[i]));
        for (const uint32_t *number = path.from_root; number < path.from_root + path.depth;
             number++)
            if (!search->adopted[*number] && !answer_at(search, *number)->by_chance)
                return answer_at(search, *number)->decision;
    }
    return NULL;
}

static uint32_t answer_to(const struct search *search, struct candidate candidate,
                          const char *decision)
{
    struct path path = outcome_path(outcome_of(search, candidate));
    for (size_t i = 0; i < path.depth; i++)
        if (strcmp(answer_at(search, path.from_root[i])->decision, decision) == 0)
            return path.from_root[i];
    return NO_ANSWER;
}

/* The places are in name order, so the order of the sums does not depend on the batches. */
static int compare_candidates(const void *left, const void *right)
{
    const struct candidate *a = left, *b = right;
    if (a->answer != b->answer)
        return a->answer < b->answer ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

/* Completes the strategy in every way. A scenario that never asks a decision agrees with each of
 * its answers. Returns false if there are too many ways. */
static bool explore(struct search *search, struct candidate *candidates, size_t count)
{
    const char *decision = open_decision(search, candidates, count);
    if (!decision) {
        add_expectation(search, candidates, count);
        return search->expectations->outcomes.count <=
               search->scenarios->outcomes->count + MOST_EXTRA_STRATEGIES;
    }
    size_t asking = 0;
    for (size_t i = 0; i < count; i++)
        asking += (candidates[i].answer = answer_to(search, candidates[i], decision)) != NO_ANSWER;
    qsort(candidates, count, sizeof *candidates, compare_candidates);
    struct candidate *agreeing = memory_zeroed(count, sizeof *agreeing);
    bool fits = true;
    for (size_t at = 0; fits && at < asking;) {
        uint32_t answer = candidates[at].answer;
        size_t kept = count - asking;
        memcpy(agreeing, candidates + asking, kept * sizeof *agreeing);
        while (at < asking && candidates[at].answer == answer)
            agreeing[kept++] = candidates[at++];
        *APPEND(&search->strategy) = answer;
        search->adopted[answer] = true;
        fits = explore(search, agreeing, kept);
        search->adopted[answer] = false;
        search->strategy.count--;
    }
    free(agreeing);
    return fits;
}

void expectations_make(struct expectations *expectations, const struct comparison *scenarios,
                       const struct baseline *baseline)
{
    const struct outcomes *all = scenarios->outcomes;
    struct outcomes *means = &expectations->outcomes;
    if (!answers_have_chances(&all->answers))
        return;
    means->measures = all->measures;
    for (size_t i = 0; i < all->answers.count; i++)
        answers_number(&means->answers, all->answers.items[i].answer);
    struct search search = {
        expectations, scenarios, .adopted = memory_zeroed(all->answers.count, sizeof(bool)),
        .mean = answers_number(&means->answers, (struct answer){MEAN_DECISION, MEAN_CHOICE,
                                                                .option = OPTION_OF_MEAN})};
    for (size_t i = 0; i < all->measures.count; i++)
        search.fields += all->measures.items[i].fields;
    search.values = memory_zeroed(search.fields, sizeof *search.values);
    search.sums = memory_zeroed(search.fields, sizeof *search.sums);
    struct candidate *candidates = memory_zeroed(all->count, sizeof *candidates);
    for (uint32_t i = 0; i < all->count; i++)
        candidates[i].place = i;
    if (explore(&search, candidates, all->count)) {
        outcomes_sort(means);
        comparison_make(&expectations->comparison, means, baseline, scenarios->warmup);
    } else {
        expectations_release(expectations);
        expectations->passed_limit = all->count + MOST_EXTRA_STRATEGIES;
    }
    free(candidates);
    free(search.strategy.items);
    free(search.adopted);
    free(search.values);
    free(search.sums);
}

void expectations_warn(const struct expectations *expectations, json_t *statistics)
{
    if (expectations->passed_limit)
        json_array_append_new(
            json_object_get(statistics, "warnings"),
            json_sprintf("there are no means by weight, because the decisions without chances can "
                         "be combined in over %zu ways; fix some with --choose, or use each "
                         "scenario's weight in --stats",
                         expectations->passed_limit));
}

/* The measures belong to the scenarios' outcomes. */
void expectations_release(struct expectations *expectations)
{
    comparison_release(&expectations->comparison);
    for (size_t i = 0; i < expectations->outcomes.count; i++)
        free(expectations->outcomes.items[i]);
    free(expectations->outcomes.items);
    answers_release(&expectations->outcomes.answers);
    *expectations = (struct expectations){0};
}
