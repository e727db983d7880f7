#include "kernel/engine/alarms.h"

static const struct event *earliest_in_family(struct pool *pool, struct family *family)
{
    const struct event *earliest = NULL;
    ramify_time time = family_due(pool, family);
    if (time == TIME_NEVER)
        return NULL;
    for (uint32_t i = 0; (i = family_next_due(family, i, time)) < family->count; i++) {
        const struct event *first = agenda_first(timers_of(family->members[i].self));
        if (!earliest || event_before(first, earliest, 0))
            earliest = first;
    }
    return earliest;
}

void alarm_update_after_event(struct engine *engine, struct physical_lp *lp, ramify_id id)
{
    const struct event *alarm = NULL;
    if (lp->detour & LP_CLONED)
        alarm = earliest_in_family(engine->pool, lp->family);
    else if (lp->occupied)
        alarm = agenda_first(timers_of(lp->single));
    agenda_put(engine->pool, &engine->alarms.agenda, id, alarm);
}

void alarm_update(struct engine *engine, struct physical_lp *lp, ramify_id id)
{
    if (lp->detour & LP_CLONED)
        family_forget_dues(engine->pool, lp->family);
    alarm_update_after_event(engine, lp, id);
}

/* The first member from this index on whose first timer is part of the alarm, or the count. */
static uint32_t next_due(struct engine *engine, struct family *family, uint32_t index,
                         const struct event *alarm)
{
    family_due(engine->pool, family);
    while ((index = family_next_due(family, index, alarm->time)) < family->count &&
           !event_same_key(agenda_first(timers_of(family->members[index].self)), alarm))
        index++;
    return index;
}

static void gather(const struct virtual_lp *self, set_id set, struct event_list *group)
{
    struct event *timer = APPEND(group);
    *timer = *agenda_first(timers_of(self));
    timer->set = set;
}

void alarm_gather(struct engine *engine, struct physical_lp *lp, const struct event *alarm,
                  struct event_list *group)
{
    if (!(lp->detour & LP_CLONED)) {
        gather(lp->single, SET_ALL, group);
        return;
    }
    struct family *family = lp->family;
    for (uint32_t i = 0; (i = next_due(engine, family, i, alarm)) < family->count; i++)
        gather(family->members[i].self, family->members[i].set, group);
}

void alarm_take(struct engine *engine, struct physical_lp *lp, const struct event *alarm)
{
    engine->alarms.stale = true;
    if (!(lp->detour & LP_CLONED)) {
        timers_pop(engine->pool, lp->single, engine_journal(engine));
        return;
    }
    struct family *family = lp->family;
    for (uint32_t i = 0; (i = next_due(engine, family, i, alarm)) < family->count; i++) {
        timers_pop(engine->pool, family->members[i].self, engine_journal(engine));
        family_note_due(family, i);
    }
}
