#include "replica/opt_gvt.h"

struct vtime opt_gvt_contribute(struct opt_gvt *opt_gvt, const struct engine *engine,
                                bool catching_up)
{
    const struct timekeeper *time = engine->time;
    const struct endings *endings = &engine->output->endings;
    if (engine_is_primary(engine))
        return VTIME_NEVER;
    if (engine->model->dimensions || time->rounds.epoch < opt_gvt->silent_until)
        return (struct vtime){0, 0};
    opt_gvt->told = vtime_min(engine_floor(engine), catching_up ? time->committed : VTIME_NEVER);
    struct vtime bound = vtime_min(vtime_after(opt_gvt->told, time_lookahead(time)),
                                   round_earliest_sent(&time->rounds));
    return endings->cutoffs.count
               ? vtime_min(bound, (struct vtime){endings->cutoffs.items->time, 0})
               : bound;
}

void opt_gvt_conclude(struct opt_gvt *opt_gvt, struct engine *engine, const struct round *all)
{
    opt_gvt->told = (struct vtime){0, 0};
    /* When memory is short, those who lead must let the others come level. */
    if (round_is_valid(all) && !engine_is_primary(engine) &&
        !(all->flags & engine->memory.pressure_flag))
        time_grant(engine->time,
                   vtime_min(all->fields[opt_gvt->field], engine->time->sources.stop_horizon));
}

bool opt_gvt_may_retreat(const struct opt_gvt *opt_gvt, const struct engine *engine)
{
    return !vtime_before(engine->time->committed, opt_gvt->told);
}

void opt_gvt_note_skip(struct opt_gvt *opt_gvt, const struct engine *engine)
{
    opt_gvt->silent_until = engine->time->rounds.epoch + EPOCHS_TO_ARRIVE;
}
