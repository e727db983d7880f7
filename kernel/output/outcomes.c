#include "kernel/output/outcomes.h"

#include <inttypes.h>
#include <string.h>

#include "kernel/base/hash.h"
#include "kernel/output/figures.h"
#include "kernel/output/metrics_json.h"
#include "kernel/output/warnings.h"

static json_t *json_digest(uint64_t digest)
{
    return json_sprintf("%016" PRIx64, digest);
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
                                 enum ended ended)
{
    bool whole = ended != CHECKPOINT && !scenario->failure;
    ramify_time time =
        scenario->failure ? scenario->failure->place.time : MIN(scenario->stop, model->end);
    json_t *result = json_pack(
        "{so ss so so so sO so}", "name", json_text(scenario->name), "ended", ENDED_NAMES[ended],
        "digest", whole ? json_digest(scenario_digest(scenario)) : json_null(), "events",
        whole ? json_integer((json_int_t)scenario->tally.events) : json_null(), "time",
        ended == CHECKPOINT ? json_null() : json_time(model, time), "path", scenario->path,
        "metrics", json_object());
    if (ended == FAILED) {
        json_object_set_new(result, "incomplete_metrics", json_object());
        json_object_set_new(result, "error", json_text(scenario->failure->bytes));
    }
    return result;
}

void outcomes_add(const struct output *output, const struct scenario_list *scenarios, bool saved,
                  json_t *statistics)
{
    struct metric_columns metrics = metric_columns_of(&output->totals.metrics);
    json_t *list = json_array();
    enum ended ended = DROPPED;
    uint64_t digest = 0, alone = 0, whole = 0;
    for (size_t i = 0; i < scenarios->count; i++) {
        const struct scenario *scenario = &scenarios->items[i];
        enum ended how = saved ? CHECKPOINT : how_it_ended(scenario);
        json_t *result = describe_scenario(output->model, scenario, how);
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
    if (!saved)
        metric_columns_describe(&metrics, scenarios, list);
    json_object_set_new(statistics, "ended", json_string(ENDED_NAMES[ended]));
    json_object_set_new(statistics, "digest", whole ? json_digest(digest) : json_null());
    figures_set(json_object_get(statistics, "events"), "alone", alone);
    json_object_set_new(statistics, "scenarios", list);
    json_t *warnings = warnings_describe(output, scenarios);
    metric_columns_warn(&metrics, warnings);
    json_object_set_new(statistics, "warnings", warnings);
    metric_columns_release(&metrics);
}
