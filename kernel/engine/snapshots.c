#include "kernel/engine/snapshots.h"

#include <math.h>

enum {
    LONGEST_INTERVAL = 64, /* events; it bounds the coasting in one rollback, which is recursive */
    WAITS_PER_SAVE = 16,   /* so a wait that is in vain adds only a sixteenth to the save */
    AVERAGED_SAMPLES = 4   /* about how many make up a moving average */
};

void snapshots_emulate(struct snapshots *snapshots, bool restoring)
{
    const struct model *model = snapshots->model;
    if (LIKELY(!model->declared->on_save))
        return;
    uint64_t start = snapshots->transport->now(snapshots->transport);
    model->declared->on_save(model->data, restoring);
    double spent = (double)(snapshots->transport->now(snapshots->transport) - start);
    snapshots->emulated += (spent - snapshots->emulated) / AVERAGED_SAMPLES;
}

void snapshots_count(struct snapshots *snapshots)
{
    snapshots->counts->snapshots++;
    snapshots_emulate(snapshots, false);
}

/* It is the recent mean, or the events since the last rollback if those are more. */
double snapshots_expected_run(struct snapshots *snapshots)
{
    double events = (double)(snapshots->counts->speculative - snapshots->speculative);
    uint64_t rollbacks = snapshots->counts->rollbacks - snapshots->rollbacks;
    if (!rollbacks)
        return MAX(events, snapshots->between_rollbacks);
    snapshots->between_rollbacks +=
        (events / (double)rollbacks - snapshots->between_rollbacks) / AVERAGED_SAMPLES;
    snapshots->rollbacks += rollbacks;
    snapshots->speculative = snapshots->counts->speculative;
    return snapshots->between_rollbacks;
}

/* Saving costs 1/n of a copy per event, and each rollback coasts through n/2 events. A rank with a
 * partner can take twice the risk, since that goes on while it coasts. */
uint32_t snapshots_interval(struct snapshots *snapshots, const struct throttle *throttle,
                            size_t state_bytes)
{
    double copy = (double)state_bytes / COPIED_PER_NANOSECOND + snapshots->emulated;
    double best = sqrt(2 * copy * snapshots_expected_run(snapshots) / throttle->event_nanoseconds);
    return (uint32_t)MIN((throttle->has_partner ? 2 * best : best) + 0.5, LONGEST_INTERVAL);
}

/* Idle neighbours raise the safe time within a few messages, and while they do, the wait goes on.
 */
bool snapshots_may_wait(struct snapshots *snapshots, ramify_time safe, uint64_t now)
{
    if (snapshots->safe != safe || snapshots->executed != snapshots->counts->executed) {
        snapshots->safe = safe;
        snapshots->executed = snapshots->counts->executed;
        snapshots->changed_at = now;
    }
    return (double)(now - snapshots->changed_at) < snapshots_cost(snapshots) / WAITS_PER_SAVE;
}
