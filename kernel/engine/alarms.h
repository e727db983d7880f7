/* An LP's alarm is the earliest timer of any of its members. The rank keeps its LPs' alarms in an
 * agenda, which the event loop merges with the pending set.
 *
 * Invariant: between events, the agenda holds exactly the alarms of the rank's LPs. So a cancelled
 * timer holds back no bound on time, and no LP runs an event while an earlier timer of its own is
 * still set. A timer can therefore never be a straggler.
 *
 * Only while one LP runs a streak of its own timers does its alarm lag behind (see loop.c).
 *
 * Alarms follow from the LPs, and so are never journalled, sent or saved. Whatever changes an LP's
 * timers (a handler, a rollback, an arrival or a departure) calls alarm_update() afterwards. */
#ifndef KERNEL_ENGINE_ALARMS_H
#define KERNEL_ENGINE_ALARMS_H

#include "kernel/engine/engine.h"
#include "kernel/lp/timers.h"

/* Reads the alarm of an LP, which may just have been destroyed. */
void alarm_update(struct engine *engine, struct physical_lp *lp, ramify_id id);
/* The same, and quicker for a family that has been told of each change with family_note_due(). */
void alarm_update_after_event(struct engine *engine, struct physical_lp *lp, ramify_id id);
/* Adds the timers that make up this alarm to `group`, each for its member's scenarios. */
void alarm_gather(struct engine *engine, struct physical_lp *lp, const struct event *alarm,
                  struct event_list *group);
/* Takes those timers from their members. The running event's entry must be open, if it has one. */
void alarm_take(struct engine *engine, struct physical_lp *lp, const struct event *alarm);

/* The time of the rank's second alarm, or TIME_NEVER. It is one of the heap's next two items. */
HOT ramify_time alarms_second_time(const struct engine *engine)
{
    const struct agenda *agenda = engine->alarms.agenda;
    ramify_time time = agenda->count > 1 ? agenda->items[1].event.time : TIME_NEVER;
    return agenda->count > 2 ? MIN(time, agenda->items[2].event.time) : time;
}

/* For a family hook that has dropped a member of the running LP, with its timers. */
static inline void alarms_recheck(struct engine *engine)
{
    engine->alarms.stale |= engine->alarms.agenda != NULL;
}

/* Updates the alarm of the LP that has just run, if its timers have changed. */
HOT void alarms_settle(struct engine *engine)
{
    if (engine->alarms.stale) {
        ramify_id id = engine->handler.event.to;
        engine->alarms.stale = false;
        alarm_update_after_event(engine, directory_find(&engine->directory, id), id);
    }
}

/* The same after the fast path, where an LP has no family and engine_emit() was not called. */
HOT void alarm_follow(struct engine *engine, const struct physical_lp *lp)
{
    timers_end_handler(&engine->handler);
    agenda_put(engine->pool, &engine->alarms.agenda, engine->handler.event.to,
               agenda_first(timers_of(lp->single)));
}

#endif
