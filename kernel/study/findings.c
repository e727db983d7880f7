#include "kernel/study/findings.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/output/estimates.h"
#include "kernel/output/figures.h"

/* ---- Packing -------------------------------------------------------------------------------- */

struct packer {
    struct buffer *bytes;
    const struct comparison *comparison;
    const struct alternative *named; /* the last one whose name has been packed */
    struct buffer name;
};

static void put_real(struct buffer *bytes, double value)
{
    buffer_put(bytes, &value, sizeof value);
}

/* The kernel's own error, or else that of the first scenario that failed. */
static char *describe_error(const char *error, const struct outcomes *outcomes, struct buffer *name)
{
    for (size_t i = 0; !error && i < outcomes->count; i++) {
        const struct outcome *outcome = outcomes->items[i];
        if (outcome->ended == ENDED_FAILED && outcome->depth)
            return memory_format("scenario %s: %s",
                                 answers_name(&outcomes->answers, outcome_path(outcome), name),
                                 outcome_error(outcome));
        if (outcome->ended == ENDED_FAILED)
            error = outcome_error(outcome);
    }
    return memory_format("%s", error ? error : "");
}

static uint64_t digest_in(const char *statistics)
{
    json_t *object = json_loads(statistics, 0, NULL);
    uint64_t digest = strtoull(json_text_of(json_object_get(object, "digest")), NULL, 16);
    json_decref(object);
    return digest;
}

/* Returns their number. A study that stopped early has made no comparison, and has none. */
static size_t pack_measures(struct packer *packer)
{
    const struct outcomes *outcomes = packer->comparison->outcomes;
    size_t measures = outcomes ? outcomes->measures.count : 0, count = 0;
    for (size_t i = 0; i < measures; i++)
        count += outcomes->measures.items[i].fields;
    buffer_put_word(packer->bytes, count);
    for (struct estimate at = {0}; at.measure < measures; at.measure++)
        for (at.field = 0; at.field < outcomes->measures.items[at.measure].fields; at.field++)
            buffer_put_text(packer->bytes, estimate_name(packer->comparison, &at, &packer->name));
    return count;
}

static void pack_scenario(struct packer *packer, const struct outcomes *outcomes,
                          const struct outcome *outcome, size_t measures)
{
    struct buffer *bytes = packer->bytes;
    bool whole = outcome_is_whole(outcome);
    buffer_put_text(bytes, answers_name(&outcomes->answers, outcome_path(outcome), &packer->name));
    buffer_put_word(bytes, outcome->ended);
    buffer_put_text(bytes, outcome->ended == ENDED_FAILED ? outcome_error(outcome) : "");
    buffer_put_word(bytes, whole ? outcome->digest : 0);
    buffer_put_word(bytes, whole ? outcome->events : 0);
    put_real(bytes, outcome->ended == ENDED_CHECKPOINT ? INFINITY : outcome->time);
    put_real(bytes, outcome->weight);
    double *values = buffer_extend(bytes, measures * sizeof *values);
    if (measures)
        estimates_read(packer->comparison, whole ? outcome : NULL, values);
}

/* An alternative's estimates come together, one for each measure, so its name is packed once. */
static void pack_estimate(void *context, const struct estimate *estimate)
{
    struct packer *packer = context;
    if (packer->named != estimate->alternative)
        buffer_put_text(packer->bytes,
                        alternative_name(packer->comparison, estimate->alternative, &packer->name));
    packer->named = estimate->alternative;
    buffer_put_word(packer->bytes, estimate->value.count);
    for (int column = 0; column < ESTIMATE_COLUMNS; column++)
        put_real(packer->bytes, estimate_column(estimate, column));
}

void findings_pack(struct buffer *bytes, int status, const char *error, const char *statistics,
                   const struct results *results)
{
    const struct outcomes *outcomes = &results->outcomes;
    const struct comparison *expected = &results->expectations.comparison;
    struct packer packer = {bytes, .comparison = &results->comparison};
    char *message = describe_error(error, outcomes, &packer.name);
    buffer_put_word(bytes, (uint64_t)status);
    buffer_put_text(bytes, message);
    free(message);
    buffer_put_word(bytes, statistics ? digest_in(statistics) : 0);
    buffer_put_text(bytes, statistics ? statistics : "");

    size_t measures = pack_measures(&packer);
    buffer_put_word(bytes, outcomes->count);
    for (size_t i = 0; i < outcomes->count; i++)
        pack_scenario(&packer, outcomes, outcomes->items[i], measures);
    buffer_put_word(bytes, (results->comparison.count + expected->count) * measures);
    estimates_list(packer.comparison, outcomes->measures.count, true, pack_estimate, &packer);
    packer.comparison = expected;
    estimates_list(expected, outcomes->measures.count, true, pack_estimate, &packer);
    buffer_release(&packer.name);
}

/* ---- Unpacking ------------------------------------------------------------------------------ */

struct findings {
    ramify_results results;
    char *bytes; /* in which the texts and the values lie */
};

static double read_real(struct reader *reader)
{
    double value;
    reader_get(reader, &value, sizeof value);
    return value;
}

static void unpack_measures(ramify_results *results, struct reader *reader)
{
    results->measure_count = reader_word(reader);
    const char **measures = memory_zeroed(results->measure_count, sizeof *measures);
    for (size_t i = 0; i < results->measure_count; i++)
        measures[i] = reader_text(reader);
    results->measures = measures;
}

static void unpack_scenarios(ramify_results *results, struct reader *reader)
{
    results->scenario_count = reader_word(reader);
    ramify_scenario *scenario = memory_zeroed(results->scenario_count, sizeof *scenario);
    results->scenarios = scenario;
    for (size_t i = 0; i < results->scenario_count; i++, scenario++) {
        scenario->name = reader_text(reader);
        scenario->ended = ENDED_NAMES[reader_below(reader, ENDED_KINDS)];
        scenario->error = reader_text(reader);
        scenario->digest = reader_word(reader);
        scenario->events = reader_word(reader);
        scenario->time = read_real(reader);
        scenario->weight = read_real(reader);
        scenario->values = reader_view(reader, results->measure_count * sizeof(double));
    }
}

static void unpack_estimates(ramify_results *results, struct reader *reader)
{
    results->estimate_count = reader_word(reader);
    ramify_estimate *estimate = memory_zeroed(results->estimate_count, sizeof *estimate);
    results->estimates = estimate;
    for (size_t i = 0; i < results->estimate_count; i++, estimate++) {
        size_t measure = i % results->measure_count;
        estimate->scenario = measure ? estimate[-1].scenario : reader_text(reader);
        estimate->measure = results->measures[measure];
        estimate->count = reader_word(reader);
        estimate->mean = read_real(reader);
        estimate->low = read_real(reader);
        estimate->high = read_real(reader);
        estimate->difference = read_real(reader);
        estimate->difference_low = read_real(reader);
        estimate->difference_high = read_real(reader);
    }
}

ramify_results *findings_unpack(struct buffer *bytes)
{
    struct findings *findings = memory_zeroed(1, sizeof *findings);
    struct reader reader = {bytes->data, .left = bytes->size};
    findings->bytes = bytes->data;
    *bytes = (struct buffer){0};
    ramify_results *results = &findings->results;
    results->status = (int)reader_word(&reader);
    results->error = reader_text(&reader);
    results->digest = reader_word(&reader);
    results->statistics = reader_text(&reader);
    unpack_measures(results, &reader);
    unpack_scenarios(results, &reader);
    unpack_estimates(results, &reader);
    return results;
}

void ramify_results_free(ramify_results *results)
{
    if (!results)
        return;
    free((void *)results->measures);
    free((void *)results->scenarios);
    free((void *)results->estimates);
    free(((struct findings *)results)->bytes);
    free(results);
}

/* ---- Looking up ----------------------------------------------------------------------------- */

static int compare_name(const void *name, const void *scenario)
{
    return strcmp(name, ((const ramify_scenario *)scenario)->name);
}

const ramify_scenario *ramify_find_scenario(const ramify_results *results, const char *scenario)
{
    return bsearch(scenario, results->scenarios, results->scenario_count,
                   sizeof *results->scenarios, compare_name);
}

/* Returns `measure_count` if there is none of that name. */
static size_t find_measure(const ramify_results *results, const char *name)
{
    size_t measure = 0;
    while (measure < results->measure_count && strcmp(results->measures[measure], name) != 0)
        measure++;
    return measure;
}

double ramify_find_value(const ramify_results *results, const char *scenario, const char *measure)
{
    const ramify_scenario *found = ramify_find_scenario(results, scenario);
    size_t at = find_measure(results, measure);
    return found && at < results->measure_count ? found->values[at] : NAN;
}

const ramify_estimate *ramify_find_estimate(const ramify_results *results, const char *scenario,
                                            const char *measure)
{
    size_t step = results->measure_count, at = find_measure(results, measure);
    for (size_t i = at; at < step && i < results->estimate_count; i += step)
        if (strcmp(results->estimates[i].scenario, scenario) == 0)
            return &results->estimates[i];
    return NULL;
}
