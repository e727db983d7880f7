#include "kernel/run/statistics.h"

#include <inttypes.h>
#include <sys/resource.h>

#include "kernel/output/figures.h"
#include "kernel/output/outcomes.h"
#include "kernel/run/crash.h"

void statistics_stop_clock(struct rank *rank)
{
    struct timekeeper *time = &rank->time;
    uint64_t now = time_read_clock(time);
    if (time->phase == PHASE_RUN)
        rank->progress.stopped = now;
}

void statistics_collect(struct rank *rank)
{
    statistics_stop_clock(rank);
    bool has_lps = rank->assignment.order.task == TASK_BATCH;
    const struct engine *engine = &rank->engine;
    const struct counts *counts = &engine->counts;
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    const struct {
        const char *name;
        uint64_t value;
    } all[] = {
        {"executed", counts->executed},
        {"speculative", counts->speculative},
        {"rolled_back", counts->rolled_back},
        {"rollbacks", counts->rollbacks},
        {"anti_messages", counts->anti_messages},
        {"snapshots", counts->snapshots},
        {"coasted", counts->coasted},
        {"held", counts->held},
        {"crashes", engine->handler.crashes},
        {"remote_events", counts->remote_events},
        {"data", rank->wire.messages[FRAME_OF_DATA]},
        {"sync", time_sync_messages(&rank->time)},
        {"null", rank->time.nulls.sent},
        {"most_rss", (uint64_t)usage.ru_maxrss * 1024},
        {"most_bytes", engine->memory.peak},
        {"most_lps", engine->directory.residents},
        {"most_peers", has_lps ? rank->wire.peers.count : 0},
        {"least_delay", (uint64_t)engine->handler.smallest_delay},
        {"least_lookahead", has_lps ? (uint64_t)rank->time.rounds.last.lookahead : TIME_NEVER},
        {"reductions", rank->time.rounds.reduction.started},
        {"runs", has_lps && wire_is_first(&rank->wire)},
        {"most_run_ns", rank->progress.stopped - rank->progress.started},
        {"events_ns", counts->event_nanoseconds},
        {"communication_ns", counts->communication_nanoseconds},
        {"waiting_ns", counts->waiting_nanoseconds}};
    json_t *figures = json_object();
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        figures_set(figures, all[i].name, all[i].value);
    crash_describe(rank, figures);
    EACH_ACTIVE (feature, rank->active, describe)
        feature->type->describe(feature, figures);
    figures_merge(rank->figures, figures);
    json_decref(figures);
    rank->assignment.verdict.peak_bytes = engine->memory.peak;
}

static json_t *describe_run(struct rank *rank)
{
    return json_pack("{si so ss si sI so ss sn sI so so so}", "format", 1, "model",
                     json_text(rank->model.declared->name), "sync", rank->settings.mode->name,
                     "ranks", rank->wire.transport->size, "seed",
                     (json_int_t)rank->first_model.settings.seed, "seed_text",
                     json_sprintf("%" PRIu64, rank->first_model.settings.seed), "ended", "failed",
                     "digest", "lps", (json_int_t)rank->model.lps, "end",
                     json_time(&rank->model, rank->model.end), "warmup",
                     json_time(&rank->model, rank->model.warmup), "partition",
                     json_text(rank->settings.partition.how));
}

json_t *statistics_of_failure(struct rank *rank)
{
    json_t *statistics = describe_run(rank);
    json_object_set_new(statistics, "error", json_text(rank->console.error));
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
                            figure(ranks, i, "most_lps"), "executed", figure(ranks, i, "executed"),
                            "rolled_back", figure(ranks, i, "rolled_back"), "peers",
                            figure(ranks, i, "most_peers"), "seconds", "events",
                            1e-9 * (double)figure(ranks, i, "events_ns"), "communication",
                            1e-9 * (double)figure(ranks, i, "communication_ns"), "waiting",
                            1e-9 * (double)figure(ranks, i, "waiting_ns")));
    return list;
}

json_t *statistics_build(struct rank *rank)
{
    const json_t *ranks = rank->finish.ranks;
    json_t *statistics = describe_run(rank);
    json_t *events = json_pack("{sI}", "committed", (json_int_t)rank->results.outcomes.committed);
    json_t *messages = json_pack("{sI}", "reductions", figure(ranks, 0, "reductions"));
    add_sums(events, ranks, (const char *[]){"executed", "speculative", "rolled_back", NULL});
    add_sums(messages, ranks, (const char *[]){"data", "sync", "null", "remote_events", NULL});
    json_object_update_new(
        statistics,
        json_pack("{s{sf sf} so so s{so so} s{sI sI}}", "seconds", "setup",
                  1e-9 * (double)(rank->progress.started - rank->created), "run",
                  1e-9 * (double)figures_extreme(ranks, "most_run_ns", true), "events", events,
                  "messages", messages, "lookahead", "declared",
                  json_time(&rank->model, figures_extreme(ranks, "least_lookahead", false)),
                  "smallest_delay",
                  json_time(&rank->model, figures_extreme(ranks, "least_delay", false)), "memory",
                  "peak_bytes", figures_extreme(ranks, "most_bytes", true), "peak_rss_bytes",
                  figures_sum(ranks, "most_rss")));
    add_sums(statistics, ranks,
             (const char *[]){"rollbacks", "anti_messages", "snapshots", "coasted", "held",
                              "crashes", NULL});
    const struct comeback *comeback = rank->assignment.survival.comeback;
    figures_set(statistics, "recoveries", comeback ? comeback->past.recoveries : 0);
    figures_set(statistics, "runs", (uint64_t)figures_sum(ranks, "runs"));
    outcomes_add(&rank->results.outcomes, statistics);
    comparison_add(&rank->results.comparison, &rank->settings.baseline, statistics);
    json_t *types = json_array();
    for (int i = 0; i < rank->model.type_count; i++)
        json_array_append_new(
            types, json_pack("{so}", "name", json_text(rank->model.declared->types[i].name)));
    json_object_set_new(statistics, "lp_types", types);
    json_object_set_new(statistics, "per_rank", describe_ranks(ranks));
    json_object_set_new(statistics, "timeline", sampler_samples(&rank->progress.timeline));
    EACH_FEATURE (feature, rank->settings.features, report)
        feature->type->report(feature, ranks, statistics);
    /* This comes last, when the tables are written and only these statistics are left to write. */
    time_read_clock(&rank->time);
    json_t *seconds = json_object_get(statistics, "seconds");
    double since_start = 1e-9 * (double)(rank->time.now - rank->progress.started);
    json_object_set_new(
        seconds, "finish",
        json_real(MAX(since_start - json_real_value(json_object_get(seconds, "run")), 0)));
    json_object_set_new(seconds, "total",
                        json_real(1e-9 * (double)(rank->opening + rank->time.now - rank->created)));
    return statistics;
}
