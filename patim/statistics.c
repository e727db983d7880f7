#include "patim/statistics.h"

void patim_statistics_record(struct patim_statistics *chronicle, const struct survey *survey)
{
    const struct rank *rank = survey->rank;
    json_t *groups = json_array();
    ramify_time earliest = TIME_NEVER, latest = 0;
    uint64_t messages = 0;
    for (int group = 0; group < rank->transport->size; group++) {
        ramify_time gvt = TIME_NEVER;
        int members = 0;
        messages += survey->ranks[group].sync_messages;
        for (int i = group; survey->ranks[group].group == group && i < rank->transport->size; i++)
            if (survey->ranks[i].group == group) {
                gvt = MIN(gvt, survey->ranks[i].time);
                members++;
            }
        if (!members)
            continue;
        json_array_append_new(groups,
                              json_pack("{si so}", "ranks", members, "gvt", json_time(rank, gvt)));
        earliest = MIN(earliest, gvt);
        latest = MAX(latest, gvt);
    }
    chronicle->most_drift = MAX(chronicle->most_drift, latest - earliest);
    double seconds = rank->phase == PHASE_RUN ? rank_run_seconds(rank) : 0;
    if (sampler_due(&chronicle->timeline, seconds) || chronicle->surveys < MOST_SAMPLES / 2)
        sampler_add(&chronicle->timeline, seconds,
                    json_pack("{sf sI sI sO}", "seconds", seconds, "clusters",
                              (json_int_t)survey->clusters.count, "sync_messages",
                              (json_int_t)messages, "groups", groups));
    json_decref(groups);
}

void patim_statistics_describe(const struct patim_statistics *chronicle, json_t *figures)
{
    figures_set(figures, "clustering_ns", chronicle->clustering);
    figures_set(figures, "horizon_ns", chronicle->waiting);
}

json_t *patim_statistics_report(const struct patim_statistics *chronicle,
                                const struct survey *survey, const json_t *ranks)
{
    const struct clusters *clusters = &survey->clusters;
    double per_rank = 1e-9 / (double)json_array_size(ranks);
    return json_pack("{sI sI sI sf sf sf sf so so}", "splits", (json_int_t)clusters->splits,
                     "joins", (json_int_t)clusters->joins, "surveys",
                     (json_int_t)chronicle->surveys, "split_gap", clusters->split_gap, "join_gap",
                     clusters->join_gap, "clustering_seconds",
                     per_rank * (double)figures_sum(ranks, "clustering_ns"), "waiting_seconds",
                     per_rank * (double)figures_sum(ranks, "horizon_ns"), "max_drift",
                     json_time(survey->rank, chronicle->most_drift), "timeline",
                     sampler_samples(&chronicle->timeline));
}
