#include "kernel/sync/bounds.h"

#include "kernel/run/kernel.h"

struct vtime bounds_floor(const struct rank *rank)
{
    return vtime_min(engine_floor(rank), endings_floor(&rank->endings));
}

ramify_time bounds_limit(const struct rank *rank)
{
    return MIN(MIN(rank->plan.end, rank->endings.all_over), rank->bounds.pause);
}

ramify_time bounds_lookahead(const struct rank *rank)
{
    if (rank->options.sync == SYNC_TIMEWARP && rank->reach.least != TIME_NEVER)
        return 0;
    return rank->reach.least;
}

/* A bucket that is not open hides the depth of its first event. If events of that tick have run,
 * others may take them to be final, so this rank must do so too before anything undoes them. */
static struct vtime sharp_floor(struct rank *rank)
{
    struct vtime floor = engine_floor(rank);
    if (LIKELY(floor.time >= rank->bounds.reached))
        return floor;
    pending_peek(&rank->pending, rank->bounds.reached);
    return engine_floor(rank);
}

void bounds_update(struct rank *rank)
{
    struct bounds *bounds = &rank->bounds;
    struct vtime best = bounds->window;
    if (!bounds->rehoming)
        best = vtime_max(best, vtime_max(bounds->granted, nulls_bound(&rank->nulls)));
    bounds->safe = vtime_max(bounds->safe, vtime_min(best, bounds->notice));
    engine_release_held(rank, bounds->safe);
    bounds->front = vtime_min(bounds->safe, sharp_floor(rank));
    bounds->committed = vtime_max(bounds->committed, bounds->front);
    history_collect(rank, bounds->committed);
    if (UNLIKELY(rank->endings.tentative.count))
        endings_publish(rank);
}

void bounds_start_rehoming(struct rank *rank)
{
    struct bounds *bounds = &rank->bounds;
    bounds->rehoming = true;
    bounds->safe = vtime_min(bounds->safe, (struct vtime){bounds->reached, 0});
    bounds->committed = vtime_min(bounds->committed, bounds->safe);
    bounds->window = bounds->granted = (struct vtime){0, 0};
    nulls_stop(&rank->nulls);
}

void bounds_contribute(struct rank *rank, struct round *mine)
{
    const struct bounds *bounds = &rank->bounds;
    ramify_time lookahead = bounds_lookahead(rank);
    if (bounds->rehoming)
        lookahead = rank->options.sync == SYNC_TIMEWARP ? 0 : rank->rounds.last.lookahead;
    if (rank->phase == PHASE_RUN)
        mine->floor = bounds_floor(rank);
    mine->promise = vtime_after(mine->floor, lookahead);
    mine->trusted =
        vtime_max(bounds->safe, vtime_min(bounds->relied_on, (struct vtime){bounds->reached, 0}));
    mine->reached = bounds->reached;
    mine->lookahead = rank->links.least;
    mine->degree = (uint32_t)(rank->reach.everyone ? (size_t)rank->directory.parts - 1
                                                   : rank->reach.parts.count);
    if (rank->phase == PHASE_RUN && mine->floor.time < bounds_limit(rank))
        mine->flags |= ROUND_UNFINISHED;
}

void bounds_conclude(struct rank *rank, const struct round *all)
{
    struct bounds *bounds = &rank->bounds;
    if (!bounds->delegated)
        bounds->guide = all->floor.time;
    if (!round_is_valid(all))
        return;
    struct vtime gvt = vtime_min(all->floor, all->in_flight);
    bounds->gvt = vtime_max(bounds->gvt, gvt);
    /* The LPs are not all there before the run, so the promises made until then are void. */
    if (rank->phase != PHASE_RUN)
        return;
    bounds->informed = MAX(bounds->informed, MIN(all->floor.time, all->in_flight.time - 1));
    if (rank->plan.notice == TIME_NEVER || rank->transport->size == 1)
        bounds->notice = VTIME_NEVER;
    else
        bounds->notice = vtime_max(bounds->notice,
                                   vtime_min(all->in_flight, vtime_after(gvt, rank->plan.notice)));
    /* A promise rests on speculative floors, which a rank may take back beyond the notice. */
    struct vtime promised = vtime_min(all->promise, bounds->notice);
    bounds->window = vtime_max(bounds->window, vtime_min(all->in_flight, promised));
    /* When memory is short, those who lead must let the others come level. */
    if (rank->throttle.speculates && !(all->flags & ROUND_PRESSURE))
        bounds->window = vtime_max(bounds->window, vtime_min(all->opt_gvt, bounds->notice));
}
