#include "replica/opt_gvt.h"

void opt_gvt_contribute(struct opt_gvt *opt_gvt, const struct rank *rank, bool catching_up,
                        struct round *mine)
{
    if (rank_is_primary(rank)) {
        mine->opt_gvt = VTIME_NEVER;
        return;
    }
    if (rank->space || rank->rounds.epoch < opt_gvt->silent_until)
        return;
    const struct endings *endings = &rank->endings;
    struct vtime floor = bounds_floor(rank);
    opt_gvt->told = catching_up ? vtime_min(floor, rank->bounds.committed) : floor;
    mine->opt_gvt = vtime_min(vtime_after(opt_gvt->told, bounds_lookahead(rank)),
                              round_earliest_sent(&rank->rounds));
    if (endings->cutoffs.count)
        mine->opt_gvt = vtime_min(mine->opt_gvt, (struct vtime){endings->cutoffs.items->time, 0});
}

void opt_gvt_conclude(struct opt_gvt *opt_gvt)
{
    opt_gvt->told = (struct vtime){0, 0};
}

bool opt_gvt_may_retreat(const struct opt_gvt *opt_gvt, const struct rank *rank)
{
    return !vtime_before(rank->bounds.committed, opt_gvt->told);
}

void opt_gvt_note_skip(struct opt_gvt *opt_gvt, const struct rank *rank)
{
    opt_gvt->silent_until = rank->rounds.epoch + EPOCHS_TO_ARRIVE;
}
