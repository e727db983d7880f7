#include "kernel/result/statistics.h"

#include <sys/resource.h>

#include "kernel/result/outcomes.h"
#include "kernel/run/kernel.h"

static const char *const COUNTER_NAMES[COUNTERS] = {
    "executed",  "speculative",   "rolled_back", "rollbacks", "anti_messages",
    "snapshots", "coasted",       "held",        "data",      "sync",
    "null",      "remote_events", "migrations",  "forwarded", "overtaken"};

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
    json_t *events = json_pack("{sI}", "committed", (json_int_t)totals_events(&rank->totals));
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
    outcomes_add(rank, scenarios, statistics);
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
