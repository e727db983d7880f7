#include "kernel/checkpoint/cutting.h"

#include "kernel/engine/rollback.h"

static const char REASON[] = "a consistent cut";

void cutting_begin(struct cutting *cutting)
{
    cutting->stage = FREEZING;
    time_freeze(cutting->engine->time, REASON);
}

/* Afterwards the rank has reached only what it kept, and what the last cut had reached. */
static void undo_speculation(struct cutting *cutting)
{
    struct engine *engine = cutting->engine;
    rollback_retreat(engine);
    time_lower_reached(
        engine->time,
        time_add(MAX(time_retreat_bound(engine->time).time, engine->last_safe.time), 1));
    time_note_event(engine->time, cutting->reached - 1);
    cutting->stage = UNDOING;
}

bool cutting_advance(struct cutting *cutting, const struct round *all)
{
    struct timekeeper *time = cutting->engine->time;
    if (cutting->stage == NOT_CUTTING || cutting->stage == ALIGNING)
        return round_is_final(all);
    if (!round_is_quiet(all))
        return false;
    if (cutting->stage == FREEZING) {
        undo_speculation(cutting);
        return false;
    }
    if (mode_copies(time->mode) == 1)
        return true;
    cutting->stage = ALIGNING;
    time_freeze(time, NULL);
    /* The cut's GVT will be this time, and must not fall back from a hold that the run has got to.
     */
    ramify_time passed = MIN(time->gvt.time, time->limit);
    time_hold(time, REASON, MAX(all->reached, passed == TIME_NEVER ? 0 : passed));
    return false;
}

void cutting_seal(struct cutting *cutting, const struct round *all)
{
    struct engine *engine = cutting->engine;
    ramify_time gvt = MIN(all->floor.time, engine->time->limit);
    time_freeze(engine->time, REASON);
    fossils_collect(engine, VTIME_NEVER);
    cutting->gvt = MAX(gvt == TIME_NEVER ? all->reached : gvt, engine->assignment->order.cut.gvt);
    cutting->reached = all->reached;
}

void cutting_end(struct cutting *cutting)
{
    struct timekeeper *time = cutting->engine->time;
    cutting->stage = NOT_CUTTING;
    time_hold(time, REASON, TIME_NEVER);
    time_freeze(time, NULL);
    time_request_round(time);
}
