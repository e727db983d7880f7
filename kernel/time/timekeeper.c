#include "kernel/time/timekeeper.h"

#include <stdlib.h>
#include <string.h>

/* Promises in a row that a rank with slow events may send while a round is held up. */
enum { LONGEST_CREEP = 64 };

void time_init(struct timekeeper *time, struct wire *wire, const struct model *model)
{
    time->wire = wire;
    time->model = model;
    time->started = time_read_clock(time);
    time->limit = TIME_NEVER;
    rounds_init(&time->rounds, wire);
    nulls_init(&time->nulls, wire);
}

void time_configure(struct timekeeper *time)
{
    time->informed = time->wire->transport->size == 1 ? TIME_NEVER : 0;
    time_hold(time, "the end time", time->model->end);
    time_set_placement(time, LPS_SETTLED);
}

void time_contribute(const struct timekeeper *time, struct vtime floor, struct round *mine)
{
    bool settled = time->placement == LPS_SETTLED;
    /* Before the run the floor stays at 0, and so does GVT. */
    if (time->phase == PHASE_RUN)
        mine->floor = floor;
    mine->earliest_output =
        vtime_after(mine->floor, settled ? time_lookahead(time) : time_least_lookahead(time));
    mine->reached = time->reached;
    mine->lookahead = time->reach.least_anywhere;
    mine->degree = (uint32_t)reach_count(&time->reach);
    if (time->phase == PHASE_RUN && floor.time < time->limit)
        mine->flags |= ROUND_UNFINISHED;
}

static void take_bounds(struct timekeeper *time, const struct round *all)
{
    struct vtime gvt = vtime_min(all->floor, all->in_flight),
                 *horizon = &time->sources.stop_horizon;
    time->gvt = vtime_max(time->gvt, gvt);
    /* The LPs are not all there before the run, so the promises made until then are void. */
    if (time->phase != PHASE_RUN)
        return;
    time->informed = MAX(time->informed, round_informs_until(all));
    if (time->model->notice == TIME_NEVER || time->wire->transport->size == 1)
        *horizon = VTIME_NEVER;
    else
        *horizon =
            vtime_max(*horizon, vtime_min(all->in_flight, vtime_after(gvt, time->model->notice)));
    /* A stop rolls ranks back below the floors that they reported, so the round's bound holds only
     * up to the stop horizon. */
    struct vtime promised = vtime_min(all->earliest_output, *horizon);
    time->sources.lbts = vtime_max(time->sources.lbts, vtime_min(all->in_flight, promised));
}

void time_conclude(struct timekeeper *time, const struct round *all)
{
    if (time->pacing == PACED_BY_ROUNDS)
        time->slowest = all->floor.time;
    if (round_is_valid(all))
        take_bounds(time, all);
    nulls_conclude(&time->nulls, &time->rounds, &time->reach, time->mode->nulls != NULLS_ALWAYS);
}

void time_announce(struct timekeeper *time, bool blocked, bool slow)
{
    if (time->nulls.state != NULLS_ON)
        return;
    ramify_time common = MAX(time->sources.lbts.time, time->sources.granted.time);
    nulls_announce(&time->nulls,
                   &(struct outlook){time->lvt, time->limit, common, .blocked = blocked,
                                     .may_creep = blocked && time_may_creep(time, slow)});
}

char *time_describe_wait(const struct timekeeper *time, struct vtime floor)
{
    const struct nulls *nulls = &time->nulls;
    if (time->wire->transport->congested(time->wire->transport))
        return memory_format("its messages to be received");
    if (time->rounds.reduction.active)
        return memory_format("rank %d to join a GVT round",
                             reduction_partner(&time->rounds.reduction));
    if (time->frozen)
        return memory_format("%s", time->frozen);
    for (const struct hold *hold = time->holds; hold->reason; hold++)
        if (hold->from == time->limit && hold->from != TIME_NEVER && floor.time >= hold->from)
            return memory_format("the other ranks to reach %s", hold->reason);
    for (size_t i = 0; nulls->state == NULLS_ON && i < nulls->inputs.count; i++)
        if (!vtime_before(nulls->bound, nulls->inputs.items[i].promise))
            return memory_format("a null message from rank %d", nulls->inputs.items[i].rank);
    return memory_format("GVT to advance");
}

void time_release(struct timekeeper *time)
{
    nulls_release(&time->nulls);
    reduction_release(&time->rounds.reduction);
    free(time->reach.linked.items);
}

void time_set_reach(struct timekeeper *time, struct reach reach)
{
    free(time->reach.linked.items);
    time->reach = reach;
}

void time_hold(struct timekeeper *time, const char *reason, ramify_time from)
{
    struct hold *hold = time->holds;
    while (hold->reason && strcmp(hold->reason, reason) != 0)
        hold++;
    if (hold == time->holds + MOST_HOLDS)
        memory_give_up("there are too many reasons for a hold; raise MOST_HOLDS");
    *hold = (struct hold){reason, from};
    time->limit = TIME_NEVER;
    for (hold = time->holds; hold->reason; hold++)
        time->limit = MIN(time->limit, hold->from);
}

void time_freeze(struct timekeeper *time, const char *reason)
{
    time->frozen = reason;
}

void time_rest(struct timekeeper *time, bool rests)
{
    time->rests = rests;
}

void time_grant(struct timekeeper *time, struct vtime bound)
{
    time->sources.granted = vtime_max(time->sources.granted, bound);
}

void time_rely(struct timekeeper *time, struct vtime bound)
{
    time->relied_on = vtime_max(time->relied_on, bound);
}

void time_set_pacing(struct timekeeper *time, enum pacing pacing)
{
    time->pacing = pacing;
}

void time_follow(struct timekeeper *time, ramify_time slowest)
{
    time->slowest = slowest;
}

void time_set_placement(struct timekeeper *time, enum placement placement)
{
    time->placement = placement;
    if (placement == LPS_MAY_MOVE) {
        time->safe = vtime_min(time->safe, (struct vtime){time->reached, 0});
        time->committed = vtime_min(time->committed, time->safe);
        time->sources.lbts = time->sources.granted = (struct vtime){0, 0};
        nulls_stop(&time->nulls);
    } else if (placement == LPS_MOVING) {
        /* LPs move only once the rounds have overtaken all that any rank relied on. */
        time->relied_on = (struct vtime){0, 0};
    } else if (time->mode->nulls != NULLS_NEVER) {
        time->nulls.state = NULLS_WANTED;
    }
}

void time_lower_lvt(struct timekeeper *time, struct vtime floor)
{
    time->lvt = vtime_min(time->lvt, floor);
}

void time_lower_reached(struct timekeeper *time, ramify_time reached)
{
    time->reached = MIN(time->reached, reached);
}

void time_skip(struct timekeeper *time, struct vtime committed, ramify_time reached)
{
    time->committed = committed;
    time->safe = vtime_max(time->safe, committed);
    time->reached = MAX(time->reached, reached);
}

void time_resume(struct timekeeper *time, ramify_time gvt, ramify_time reached)
{
    time->gvt = time->lvt = (struct vtime){gvt, 0};
    time->resumed = true;
    time_skip(time, time->gvt, reached);
}

/* A round needs every rank, and one that is inside a slow event can hold it up for a good while. */
bool time_may_creep(const struct timekeeper *time, bool slow)
{
    return time->nulls.creep < NULLS_CREEP_LIMIT ||
           (time->nulls.creep < LONGEST_CREEP && slow && time->reach.least > 0 &&
            time->rounds.last.degree <= FEW_NEIGHBOURS);
}

ramify_time time_lookahead(const struct timekeeper *time)
{
    return time->mode->ignores_lookahead && time->reach.least != TIME_NEVER ? 0 : time->reach.least;
}

ramify_time time_least_lookahead(const struct timekeeper *time)
{
    return time->mode->ignores_lookahead ? 0 : time->rounds.last.lookahead;
}

uint64_t time_sync_messages(const struct timekeeper *time)
{
    return time->wire->messages[FRAME_OF_CONTROL] +
           (time->wire->transport->size > 1 ? time->rounds.reduction.started : 0);
}
