#include "replica/lead.h"

void lead_observe(struct lead *lead, const struct rank *rank, enum side side, ramify_time progress)
{
    progress = MIN(progress, bounds_limit(rank));
    if (progress <= lead->front || progress == TIME_NEVER || rank->phase != PHASE_RUN)
        return;
    lead->changes += lead->started && side != lead->leader;
    lead->unsampled |= !lead->started || side != lead->leader;
    double seconds = rank_run_seconds(rank);
    if (lead->unsampled && sampler_due(&lead->timeline, seconds)) {
        sampler_add(&lead->timeline, seconds,
                    json_pack("{sf so ss}", "seconds", seconds, "time",
                              json_time(rank, lead->front), "leader", side == CON ? "con" : "opt"));
        lead->unsampled = false;
    }
    lead->led[side] += lead->started || !rank->options.resume ? progress - lead->front : 0;
    lead->front = progress;
    lead->leader = side;
    lead->started = true;
}

json_t *lead_describe(const struct lead *lead, int part)
{
    double total = (double)MAX(lead->led[CON] + lead->led[OPT], 1);
    return json_pack("{si sf sf so}", "partition", part, "con_share",
                     (double)lead->led[CON] / total, "opt_share", (double)lead->led[OPT] / total,
                     "leads", sampler_samples(&lead->timeline));
}
