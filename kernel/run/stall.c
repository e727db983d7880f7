#include "kernel/run/stall.h"

#include "kernel/lp/containment.h"
#include "kernel/run/crash.h"

/* The rank may be writing these words. If so it is not stuck, and any values will do. */
static struct sighting sight(const volatile struct engine *engine)
{
    return (struct sighting){engine->handler.self,     engine->plain,
                             engine->counts.executed,  engine->counts.coasted,
                             engine->handler.event.to, engine->handler.set};
}

static void look(void *context)
{
    struct stall *stall = context;
    const struct rank *rank = stall->rank;
    struct sighting now = sight(&rank->engine);
    if (!now.self || memcmp(&now, &stall->seen, sizeof now) != 0) {
        stall->seen = now;
        stall->seconds = 0;
        stall->next_report = rank->settings.watchdog;
        return;
    }
    double seconds = (double)++stall->seconds;
    if (seconds >= stall->next_report) {
        stall->next_report = WATCHDOG_BACKOFF * seconds;
        crash_report_stall(rank, now.self, stall->seconds, stall->descriptor);
    }
    /* A safe handler gets no signal, which would cut short a wait of an irreversible LP. */
    if (seconds >= rank->settings.watchdog && handler_is_speculating(&rank->engine.handler))
        pthread_kill(stall->thread, SIGNAL_POSTPONE);
}

void stall_watch(struct stall *stall, const struct rank *rank, struct activity *activity)
{
    *stall = (struct stall){rank, pthread_self(), .descriptor = activity->descriptor};
    activity_look_at(activity, look, stall);
}
