#include "patim/statistics.h"

#include "kernel/output/figures.h"

void patim_statistics_record(struct patim_statistics *statistics, const struct survey *survey)
{
    const struct engine *engine = survey->engine;
    json_t *groups = json_array();
    ramify_time earliest = TIME_NEVER, latest = 0;
    uint64_t messages = 0;
    for (int group = 0; group < engine->wire->transport->size; group++) {
        ramify_time gvt = TIME_NEVER;
        int members = 0;
        messages += survey->ranks[group].sync_messages;
        for (int i = group;
             survey->ranks[group].group == group && i < engine->wire->transport->size; i++)
            if (survey->ranks[i].group == group) {
                gvt = MIN(gvt, survey->ranks[i].time);
                members++;
            }
        if (!members)
            continue;
        json_array_append_new(
            groups, json_pack("{si so}", "ranks", members, "gvt", json_time(engine->model, gvt)));
        earliest = MIN(earliest, gvt);
        latest = MAX(latest, gvt);
    }
    statistics->most_drift = MAX(statistics->most_drift, latest - earliest);
    double seconds = engine->time->phase == PHASE_RUN ? time_run_seconds(engine->time) : 0;
    /* Early surveys are all kept, as most splits happen then. */
    if (sampler_due(&statistics->timeline, seconds) || statistics->surveys < MOST_SAMPLES / 2)
        sampler_add(&statistics->timeline, seconds,
                    json_pack("{sf sI sI sO}", "seconds", seconds, "clusters",
                              (json_int_t)survey->clusters.count, "sync_messages",
                              (json_int_t)messages, "groups", groups));
    json_decref(groups);
}

void patim_statistics_describe(const struct patim_statistics *statistics,
                               const struct survey *survey, json_t *figures)
{
    const struct clusters *clusters = &survey->clusters;
    figures_set(figures, "clustering_ns", statistics->clustering);
    figures_set(figures, "horizon_ns", statistics->waiting);
    if (!wire_is_first(survey->engine->wire))
        return;
    figures_set(figures, "cluster_splits", clusters->splits);
    figures_set(figures, "cluster_joins", clusters->joins);
    figures_set(figures, "surveys", statistics->surveys);
    json_object_set_new(figures, "patim",
                        json_pack("{sf sf so so}", "split_gap", clusters->split_gap, "join_gap",
                                  clusters->join_gap, "max_drift",
                                  json_time(survey->engine->model, statistics->most_drift),
                                  "timeline", sampler_samples(&statistics->timeline)));
}

json_t *patim_statistics_report(const json_t *ranks)
{
    double per_rank = 1e-9 / (double)json_array_size(ranks);
    json_t *report =
        json_pack("{sI sI sI sf sf}", "splits", figures_sum(ranks, "cluster_splits"), "joins",
                  figures_sum(ranks, "cluster_joins"), "surveys", figures_sum(ranks, "surveys"),
                  "clustering_seconds", per_rank * (double)figures_sum(ranks, "clustering_ns"),
                  "waiting_seconds", per_rank * (double)figures_sum(ranks, "horizon_ns"));
    json_object_update(report, figures_first(ranks, "patim"));
    return report;
}
