#include "kernel/result/statistics.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "kernel/base/hash.h"
#include "kernel/run/kernel.h"

static const char *const COUNTER_NAMES[COUNTERS] = {
    "executed",  "speculative",   "rolled_back", "rollbacks", "anti_messages",
    "snapshots", "coasted",       "held",        "data",      "sync",
    "null",      "remote_events", "migrations",  "forwarded", "overtaken"};

void figures_set(json_t *figures, const char *name, uint64_t value)
{
    json_object_set_new(figures, name, json_integer((json_int_t)value));
}

static json_int_t figure(const json_t *ranks, size_t rank, const char *name)
{
    return json_integer_value(json_object_get(json_array_get(ranks, rank), name));
}

json_int_t figures_sum(const json_t *ranks, const char *name)
{
    json_int_t sum = 0;
    for (size_t i = 0; i < json_array_size(ranks); i++)
        sum += figure(ranks, i, name);
    return sum;
}

static json_int_t figures_extreme(const json_t *ranks, const char *name, bool largest)
{
    json_int_t extreme = figure(ranks, 0, name);
    for (size_t i = 1; i < json_array_size(ranks); i++)
        if ((figure(ranks, i, name) > extreme) == largest)
            extreme = figure(ranks, i, name);
    return extreme;
}

json_t *statistics_describe(struct rank *rank)
{
    json_t *figures = json_object();
    for (int i = 0; i < COUNTERS; i++)
        figures_set(figures, COUNTER_NAMES[i], rank->counters[i]);
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    figures_set(figures, "peak_rss", (uint64_t)usage.ru_maxrss * 1024);
    figures_set(figures, "peak", rank->memory.peak);
    figures_set(figures, "lps", rank->directory.residents);
    figures_set(figures, "peers", rank->wire.peers.count);
    figures_set(figures, "smallest_delay", (uint64_t)rank->handler.smallest_delay);
    figures_set(figures, "run_ns", (uint64_t)(1e9 * rank->finish.seconds));
    figures_set(figures, "events_ns", rank->timing.events);
    figures_set(figures, "communication_ns", rank->timing.communication);
    figures_set(figures, "waiting_ns", rank->timing.waiting);
    EACH_FEATURE (feature, rank, describe)
        feature->describe(feature, figures);
    return figures;
}

/* JSON must be UTF-8, and a model's text need not be. */
static json_t *json_text(const char *text)
{
    json_t *string = json_string(text);
    if (string)
        return string;
    char *plain = memory_format("%s", text);
    for (char *c = plain; *c; c++)
        if ((unsigned char)*c > 127)
            *c = '?';
    string = json_string(plain);
    free(plain);
    return string;
}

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
static json_t *scenario_metrics(struct rank *rank, const struct scenario *scenario,
                                const struct effect_list *metrics)
{
    json_t *totals = json_object();
    const char *name = NULL;
    metric_sum sum = 0;
    for (size_t i = 0; !scenario->failure && i < metrics->count; i++) {
        const struct effect *metric = metrics->items[i];
        if (!scenario_is_in(rank, scenario, metric->set))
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

static enum ended how_it_ended(const struct rank *rank, const struct scenario *scenario)
{
    if (rank->finish.saved)
        return CHECKPOINT;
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

static json_t *describe_scenario(struct rank *rank, const struct scenario *scenario,
                                 const struct effect_list *metrics)
{
    enum ended ended = how_it_ended(rank, scenario);
    bool whole = ended != CHECKPOINT && !scenario->failure;
    ramify_time time =
        scenario->failure ? scenario->failure->place.time : MIN(scenario->stop, rank->plan.end);
    json_t *result = json_pack(
        "{so ss so so so sO so}", "name", json_text(scenario->name), "ended", ENDED_NAMES[ended],
        "digest", whole ? json_digest(scenario_digest(scenario)) : json_null(), "events",
        whole ? json_integer((json_int_t)scenario->tally.events) : json_null(), "time",
        ended == CHECKPOINT ? json_null() : json_time(rank, time), "path", scenario->path,
        "metrics", whole ? scenario_metrics(rank, scenario, metrics) : json_object());
    if (ended == FAILED)
        json_object_set_new(result, "error", json_text(scenario->failure->bytes));
    return result;
}

static void add_scenarios(struct rank *rank, const struct scenario_list *scenarios,
                          json_t *statistics)
{
    struct effect_list metrics = {0};
    for (size_t i = 0; i < rank->ledger.metrics.count; i++)
        *APPEND(&metrics) = rank->ledger.metrics.items[i];
    if (metrics.count)
        qsort(metrics.items, metrics.count, sizeof(struct effect *), compare_metrics);
    json_t *list = json_array();
    enum ended ended = DROPPED;
    uint64_t digest = 0, alone = 0, whole = 0;
    for (size_t i = 0; i < scenarios->count; i++) {
        const struct scenario *scenario = &scenarios->items[i];
        json_t *result = describe_scenario(rank, scenario, &metrics);
        json_array_append_new(list, result);
        ended = MIN(ended, how_it_ended(rank, scenario));
        if (json_object_get(result, "error") && !json_object_get(statistics, "error"))
            json_object_set(statistics, "error", json_object_get(result, "error"));
        alone += scenario->tally.events;
        if (!scenario->failure && !rank->finish.saved) {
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

static json_t *describe_run(struct rank *rank)
{
    const struct options *options = &rank->options;
    return json_pack("{si so ss si sI ss sn sI so so}", "format", 1, "model",
                     json_text(rank->plan.model->name), "sync", sync_name(options->sync), "ranks",
                     rank->transport->size, "seed", (json_int_t)options->seed, "ended", "failed",
                     "digest", "lps", (json_int_t)rank->plan.lps, "end",
                     json_time(rank, rank->plan.end), "partition", json_text(options->partition));
}

json_t *statistics_of_failure(struct rank *rank)
{
    json_t *statistics = describe_run(rank);
    json_object_set_new(statistics, "error", json_text(rank->trouble));
    json_object_set_new(statistics, "scenarios", json_array());
    return statistics;
}

/* `names` ends with NULL. */
static void add_sums(json_t *object, const json_t *ranks, const char *const *names)
{
    for (; *names; names++)
        json_object_set_new(object, *names, json_integer(figures_sum(ranks, *names)));
}

static json_t *describe_ranks(const json_t *ranks)
{
    json_t *list = json_array();
    for (size_t i = 0; i < json_array_size(ranks); i++)
        json_array_append_new(
            list, json_pack("{sI sI sI sI sI s{sf sf sf}}", "rank", (json_int_t)i, "lps",
                            figure(ranks, i, "lps"), "executed", figure(ranks, i, "executed"),
                            "rolled_back", figure(ranks, i, "rolled_back"), "peers",
                            figure(ranks, i, "peers"), "seconds", "events",
                            1e-9 * (double)figure(ranks, i, "events_ns"), "communication",
                            1e-9 * (double)figure(ranks, i, "communication_ns"), "waiting",
                            1e-9 * (double)figure(ranks, i, "waiting_ns")));
    return list;
}

json_t *statistics_build(struct rank *rank, const struct scenario_list *scenarios)
{
    const json_t *ranks = rank->finish.ranks;
    json_t *statistics = describe_run(rank);
    json_t *events = json_pack("{sI}", "committed", (json_int_t)ledger_events(&rank->ledger));
    json_t *messages = json_pack("{sI}", "reductions", (json_int_t)rank->rounds.reduction.started);
    add_sums(events, ranks, (const char *[]){"executed", "speculative", "rolled_back", NULL});
    add_sums(messages, ranks, (const char *[]){"data", "sync", "null", "remote_events", NULL});
    json_object_update_new(
        statistics, json_pack("{s{sf sf} so so s{si si si} s{so so} s{sI sI} si}", "seconds",
                              "setup", 1e-9 * (double)(rank->timing.started - rank->timing.created),
                              "run", 1e-9 * (double)figures_extreme(ranks, "run_ns", true),
                              "events", events, "messages", messages, "clones", "active", 0,
                              "passive", 0, "merged", 0, "lookahead", "declared",
                              json_time(rank, rank->rounds.last.lookahead), "smallest_delay",
                              json_time(rank, figures_extreme(ranks, "smallest_delay", false)),
                              "memory", "peak_bytes", figures_extreme(ranks, "peak", true),
                              "peak_rss_bytes", figures_sum(ranks, "peak_rss"), "checkpoints", 0));
    add_sums(statistics, ranks,
             (const char *[]){"migrations", "rollbacks", "anti_messages", "snapshots", "coasted",
                              "held", NULL});
    add_scenarios(rank, scenarios, statistics);
    json_t *types = json_array();
    for (int i = 0; i < rank->plan.type_count; i++)
        json_array_append_new(types, json_pack("{so si sn}", "name",
                                               json_text(rank->plan.model->types[i].name), "clones",
                                               0, "first_clone"));
    json_object_set_new(statistics, "lp_types", types);
    json_object_set_new(statistics, "per_rank", describe_ranks(ranks));
    json_object_set_new(statistics, "timeline", sampler_samples(&rank->progress.timeline));
    EACH_FEATURE (feature, rank, report)
        feature->report(feature, ranks, statistics);
    return statistics;
}
