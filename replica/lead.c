#include "replica/lead.h"

#include "kernel/output/figures.h"

void lead_observe(struct lead *lead, const struct engine *engine, enum side side,
                  ramify_time progress)
{
    progress = MIN(progress, engine->time->limit);
    if (progress <= lead->furthest || progress == TIME_NEVER || engine->time->phase != PHASE_RUN)
        return;
    lead->changes += lead->started && side != lead->leader;
    lead->unsampled |= !lead->started || side != lead->leader;
    double seconds = time_run_seconds(engine->time);
    if (lead->unsampled && sampler_due(&lead->timeline, seconds)) {
        sampler_add(&lead->timeline, seconds,
                    json_pack("{sf so ss}", "seconds", seconds, "time",
                              json_time(engine->model, lead->furthest), "leader",
                              side == CON ? "con" : "opt"));
        lead->unsampled = false;
    }
    /* The stretch before a resume belongs to neither. */
    lead->led[side] += lead->started || !engine->time->resumed ? progress - lead->furthest : 0;
    lead->furthest = progress;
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
