#include "kernel/output/outcomes.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/hash.h"
#include "kernel/output/figures.h"

static json_t *json_digest(uint64_t digest)
{
    return json_sprintf("%016" PRIx64, digest);
}

static int compare_metrics(const void *a, const void *b)
{
    return strcmp(metric_name(*(const struct effect *const *)a),
                  metric_name(*(const struct effect *const *)b));
}

/* `metrics` is sorted by name. */
static json_t *scenario_metrics(const struct model *model, const struct scenario *scenario,
                                const struct effect_list *metrics)
{
    json_t *totals = json_object();
    const char *name = NULL;
    metric_sum sum = 0;
    for (size_t i = 0; !scenario->failure && i < metrics->count; i++) {
        const struct effect *metric = metrics->items[i];
        if (!scenario_is_in(model, scenario, metric->set))
            continue;
        if (!name || strcmp(name, metric_name(metric)) != 0)
            sum = 0;
        name = metric_name(metric);
        sum = metric_add(sum, metric_value(metric));
        json_t *key = json_text(name);
        json_object_set_new(totals, json_string_value(key),
                            json_real(ldexp((double)sum, -METRIC_FRACTION_BITS)));
        json_decref(key);
    }
    return totals;
}

/* A run ended as the first of these that any of its scenarios did. */
enum ended { CHECKPOINT, FAILED, END_TIME, STOPPED, DRAINED, DROPPED };
static const char *const ENDED_NAMES[] = {"checkpoint", "failed",  "end-time",
                                          "stopped",    "drained", "dropped"};

static enum ended how_it_ended(const struct scenario *scenario)
{
    if (scenario->failure)
        return scenario->failure->kind == EFFECT_DROP ? DROPPED : FAILED;
    if (scenario->stop != TIME_NEVER)
        return STOPPED;
    return scenario->tally.pending ? END_TIME : DRAINED;
}

static uint64_t scenario_digest(const struct scenario *scenario)
{
    return hash_bytes(&scenario->tally.events, sizeof(uint64_t), scenario->tally.digest);
}

static json_t *describe_scenario(const struct model *model, const struct scenario *scenario,
                                 enum ended ended, const struct effect_list *metrics)
{
    bool whole = ended != CHECKPOINT && !scenario->failure;
    ramify_time time =
        scenario->failure ? scenario->failure->place.time : MIN(scenario->stop, model->end);
    json_t *result = json_pack(
        "{so ss so so so sO so}", "name", json_text(scenario->name), "ended", ENDED_NAMES[ended],
        "digest", whole ? json_digest(scenario_digest(scenario)) : json_null(), "events",
        whole ? json_integer((json_int_t)scenario->tally.events) : json_null(), "time",
        ended == CHECKPOINT ? json_null() : json_time(model, time), "path", scenario->path,
        "metrics", whole ? scenario_metrics(model, scenario, metrics) : json_object());
    if (ended == FAILED)
        json_object_set_new(result, "error", json_text(scenario->failure->bytes));
    return result;
}

void outcomes_add(const struct output *output, const struct scenario_list *scenarios, bool saved,
                  json_t *statistics)
{
    struct effect_list metrics = {0};
    for (size_t i = 0; i < output->totals.metrics.count; i++)
        *APPEND(&metrics) = output->totals.metrics.items[i];
    if (metrics.count)
        qsort(metrics.items, metrics.count, sizeof(struct effect *), compare_metrics);
    json_t *list = json_array();
    enum ended ended = DROPPED;
    uint64_t digest = 0, alone = 0, whole = 0;
    for (size_t i = 0; i < scenarios->count; i++) {
        const struct scenario *scenario = &scenarios->items[i];
        enum ended how = saved ? CHECKPOINT : how_it_ended(scenario);
        json_t *result = describe_scenario(output->model, scenario, how, &metrics);
        json_array_append_new(list, result);
        ended = MIN(ended, how);
        if (json_object_get(result, "error") && !json_object_get(statistics, "error"))
            json_object_set(statistics, "error", json_object_get(result, "error"));
        alone += scenario->tally.events;
        if (!scenario->failure && !saved) {
            digest = hash_bytes(scenario->name, strlen(scenario->name),
                                digest ^ scenario_digest(scenario));
            whole++;
        }
    }
    json_object_set_new(statistics, "ended", json_string(ENDED_NAMES[ended]));
    json_object_set_new(statistics, "digest", whole ? json_digest(digest) : json_null());
    figures_set(json_object_get(statistics, "events"), "alone", alone);
    json_object_set_new(statistics, "scenarios", list);
    free(metrics.items);
}
