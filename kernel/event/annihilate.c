/* An anti-message normally meets its event at the head of the pending set. This finds the pairs
 * that are still waiting, for callers that need the set to hold no cancelled event. */
#include <stdlib.h>

#include "kernel/event/pending.h"

struct annihilation {
    struct event_list antis;
    struct pool *pool;
    uint32_t salt;
};

static bool take_anti(void *context, const struct event *event)
{
    struct annihilation *work = context;
    if (!(event->form & FORM_ANTI))
        return false;
    *APPEND(&work->antis) = *event;
    return true;
}

static bool take_cancelled(void *context, const struct event *event)
{
    struct annihilation *work = context;
    struct event wanted = event_anti(event);
    for (size_t low = 0, high = work->antis.count; event->token && low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = event_compare(&work->antis.items[middle], &wanted, work->salt);
        if (order == 0) {
            work->antis.items[middle].set = SET_NONE;
            event_release(work->pool, event);
            return true;
        }
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

void pending_annihilate(struct pending *pending, struct pool *pool)
{
    struct annihilation work = {.pool = pool, .salt = pending->salt};
    pending_sift(pending, take_anti, &work);
    if (!work.antis.count)
        return;
    events_sort(work.antis.items, work.antis.count, work.salt);
    pending_sift(pending, take_cancelled, &work);
    for (size_t i = 0; i < work.antis.count; i++)
        if (work.antis.items[i].set != SET_NONE)
            pending_push(pending, &work.antis.items[i]);
    free(work.antis.items);
}
