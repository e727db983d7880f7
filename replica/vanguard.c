#include "replica/vanguard.h"

void vanguard_contribute(struct vanguard *vanguard, const struct rank *rank, bool catching_up,
                         struct round *mine)
{
    if (rank_is_primary(rank)) {
        mine->vanguard = MOMENT_NEVER;
        return;
    }
    if (rank->space || rank->rounds.epoch < vanguard->silent_until)
        return;
    const struct endings *endings = &rank->endings;
    struct moment floor = bounds_floor(rank);
    vanguard->told = catching_up ? moment_min(floor, rank->bounds.committed) : floor;
    mine->vanguard = moment_min(moment_after(vanguard->told, bounds_lookahead(rank)),
                                round_earliest_sent(&rank->rounds));
    if (endings->cutoffs.count)
        mine->vanguard =
            moment_min(mine->vanguard, (struct moment){endings->cutoffs.items->time, 0});
}

void vanguard_conclude(struct vanguard *vanguard)
{
    vanguard->told = (struct moment){0, 0};
}

bool vanguard_may_retreat(const struct vanguard *vanguard, const struct rank *rank)
{
    return !moment_before(rank->bounds.committed, vanguard->told);
}

void vanguard_note_skip(struct vanguard *vanguard, const struct rank *rank)
{
    vanguard->silent_until = rank->rounds.epoch + EPOCHS_TO_ARRIVE;
}
