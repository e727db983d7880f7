#include "kernel/engine/alarms.h"

static const struct event *earliest_in_family(const struct family *family)
{
    const struct event *earliest = NULL;
    for (uint32_t i = 0; i < family->count; i++) {
        const struct event *first = agenda_first(timers_of(family->members[i].self));
        if (first && (!earliest || event_before(first, earliest, 0)))
            earliest = first;
    }
    return earliest;
}

void alarm_update(struct engine *engine, struct physical_lp *lp, ramify_id id)
{
    const struct event *alarm = NULL;
    if (lp->detour & LP_CLONED)
        alarm = earliest_in_family(lp->family);
    else if (lp->occupied)
        alarm = agenda_first(timers_of(lp->single));
    agenda_put(engine->pool, &engine->alarms.agenda, id, alarm);
}

/* The member's first timer, if that is part of this alarm. */
static const struct event *due_timer(const struct member *member, const struct event *alarm)
{
    const struct event *first = agenda_first(timers_of(member->self));
    return first && event_same_key(first, alarm) ? first : NULL;
}

void alarm_gather(struct physical_lp *lp, const struct event *alarm, struct event_list *group)
{
    struct member lone;
    uint32_t count;
    const struct member *members = physical_members(lp, &lone, &count);
    for (uint32_t i = 0; i < count; i++) {
        const struct event *timer = due_timer(&members[i], alarm);
        if (timer) {
            *APPEND(group) = *timer;
            group->items[group->count - 1].set = members[i].set;
        }
    }
}

void alarm_take(struct engine *engine, struct physical_lp *lp, const struct event *alarm)
{
    struct member lone;
    uint32_t count;
    const struct member *members = physical_members(lp, &lone, &count);
    for (uint32_t i = 0; i < count; i++)
        if (due_timer(&members[i], alarm))
            timers_pop(engine->pool, members[i].self, engine_journal(engine));
    engine->alarms.stale = true;
}
