#include "kernel/output/outcomes.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "kernel/base/hash.h"
#include "kernel/output/figures.h"
#include "kernel/output/readings.h"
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

struct metric_keys {
    json_t *results;
    json_t *keys, *taken; /* the UTF-8 key of each name, and the keys in use */
    json_t *overflowed;
};

static void reserve_key(void *context, size_t scenario, const struct reading *reading)
{
    (void)scenario;
    json_object_set_new(((struct metric_keys *)context)->taken, reading->name, json_true());
}

/* Names that are not UTF-8 lose bytes, and may then read alike. The later ones get a number. */
static const char *key_of(struct metric_keys *keys, const char *name)
{
    if (json_object_get(keys->taken, name) && !json_object_get(keys->keys, name))
        return name;
    if (!json_object_get(keys->keys, name)) {
        json_t *plain = json_text(name), *key = json_incref(plain);
        for (size_t number = 2; json_object_get(keys->taken, json_string_value(key)); number++) {
            json_decref(key);
            key = json_sprintf("%s (%zu)", json_string_value(plain), number);
        }
        json_object_set_new(keys->taken, json_string_value(key), json_true());
        json_object_set_new_nocheck(keys->keys, name, key);
        json_decref(plain);
    }
    return json_string_value(json_object_get(keys->keys, name));
}

static json_t *object_in(json_t *result, const char *key)
{
    if (!json_object_get(result, key))
        json_object_set_new(result, key, json_object());
    return json_object_get(result, key);
}

static void describe_total(void *context, size_t scenario, const struct reading *reading)
{
    struct metric_keys *keys = context;
    json_t *result = json_array_get(keys->results, scenario);
    const char *key = key_of(keys, reading->name);
    double total = *reading->values;
    if (isfinite(total)) {
        bool failed = json_object_get(result, "error");
        json_object_set_new(object_in(result, failed ? "incomplete_metrics" : "metrics"), key,
                            json_real(total));
    } else {
        json_object_set_new(object_in(result, "overflowed_metrics"), key,
                            json_string(total < 0 ? "-inf" : "inf"));
        json_object_set_new(keys->overflowed, key, json_true());
    }
}

static void describe_metrics(const struct output *output, const struct scenario_list *scenarios,
                             json_t *results, json_t *warnings)
{
    struct metric_keys keys = {results, json_object(), json_object(), json_object()};
    readings_list(output, scenarios, reserve_key, &keys);
    readings_list(output, scenarios, describe_total, &keys);
    const char *key;
    json_t *unused;
    json_object_foreach (keys.overflowed, key, unused)
        json_array_append_new(
            warnings, json_sprintf("the total of the metric %s overflows: its magnitude is over "
                                   "%g, the largest double; report it in a larger unit",
                                   key, DBL_MAX));
    json_decref(keys.keys);
    json_decref(keys.taken);
    json_decref(keys.overflowed);
}

void outcomes_add(const struct output *output, const struct scenario_list *scenarios, bool saved,
                  json_t *statistics)
{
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
    json_object_set_new(statistics, "ended", json_string(ENDED_NAMES[ended]));
    json_object_set_new(statistics, "digest", whole ? json_digest(digest) : json_null());
    figures_set(json_object_get(statistics, "events"), "alone", alone);
    json_object_set_new(statistics, "scenarios", list);
    json_t *warnings = warnings_describe(output, scenarios);
    if (!saved)
        describe_metrics(output, scenarios, list, warnings);
    json_object_set_new(statistics, "warnings", warnings);
}
