/* The engine runs one rank's LPs. Events before the safe time run with nothing saved. Later ones
 * wait, or run speculatively with an entry in the history, as in Time Warp. Only a safe event that
 * can extend a costly snapshot interval gets an entry too.
 *
 * Stragglers and anti-messages get no special treatment on arrival. They wait in the pending set,
 * where they sort first, and the LP is rolled back when their turn comes.
 *
 * This file has the engine's state, and the requests and questions that features put to it. */
#ifndef KERNEL_ENGINE_ENGINE_H
#define KERNEL_ENGINE_ENGINE_H

#include "kernel/engine/assignment.h"
#include "kernel/engine/directory.h"
#include "kernel/engine/flow.h"
#include "kernel/engine/hooks.h"
#include "kernel/engine/proposals.h"
#include "kernel/engine/snapshots.h"
#include "kernel/event/pending.h"
#include "kernel/lp/handler.h"
#include "kernel/output/output.h"

/* memory_guard.h says how this is used. */
struct memory_guard {
    size_t cap, threshold, peak; /* bytes */
    size_t extra;                /* what features hold */
    bool pressure;               /* some rank is over its threshold */
    bool keeps_speculation;      /* pressure stops speculation, but does not undo it */
    /* While over the threshold: the epoch by which all relief has arrived, and the use before. */
    uint64_t verdict_at;
    size_t used_before;
    uint16_t pressure_flag, draining_flag; /* in a round; the latter while history is left */
};

/* streaming.h says how this is used. The first five members are alike on all ranks. */
struct streaming {
    bool is_open, under_way;
    ramify_time until;   /* the latest step covers the lines before this */
    ramify_time reached; /* none of those is from this time or later */
    uint64_t arrival;    /* the epoch by which they have all reached their writers */
    uint64_t looked_at;  /* when this rank last began a step or found no lines, by the wall clock */
    bool must_close;
    uint16_t flag; /* in a round: a step is wanted, or during one, a rank is still sending */
    int note;      /* its sender closes the stream */
    struct spool taken[LINE_KINDS];
    struct spool_cursor *cursor; /* over those, while they are sent or written */
    bool may_be_cut;             /* see streaming_end_at() */
    ramify_time cut_from;
};

struct engine {
    ramify_lp handler;
    struct pending pending;
    struct directory directory;
    struct history history;
    const struct type_entry *types; /* the model's, one load nearer */
    const double *numbers;          /* the parameters' values on the fast path */
    uint64_t plain, general;   /* events taken by the fast and the general path, not yet counted */
    bool interrupted;          /* the step ends after the current event */
    ramify_time plain_until;   /* later events all take the general path */
    ramify_time families_from; /* and these go on to the family hooks from there */
    ramify_time speculates_until; /* later events wait until they are safe */
    bool prefetches_more;         /* LPs have links, or slots that are not one cache line each */
    bool single_step;             /* the next step runs one event, so that its time shows */
    bool finishes_tick;           /* no event runs after the current tick */
    struct vtime last_safe;       /* the latest event that ran with nothing saved */
    struct event_list held;       /* a heap of events that wait to be safe, for cautious LPs */
    struct event_list orphans;    /* anti-messages whose events have not arrived */
    struct event_list same_key;   /* events with one place in an LP's order, while they run */
    struct {
        struct agenda *agenda; /* NULL until an LP of this rank has had a timer; see alarms.h */
        bool stale;            /* the running LP's timers have changed */
    } alarms;
    struct proposals proposals;
    set_id failed_before_finish; /* scenarios, once the finish handlers run */
    struct {
        uint64_t *items;
        size_t count, capacity;
    } crashes; /* those of this rank that were committed, by crash_key() */
    struct counts counts;
    struct links links;
    struct throttle throttle;
    struct snapshots snapshots;
    struct flow flow;
    struct memory_guard memory;
    struct streaming streaming;
    struct hooks hooks;
    int event_frame, bundle_frame;
    jmp_buf escape; /* where a handler that fails on the fast path comes out */

    struct assignment *assignment;

    /* The layers below. */
    struct pool *pool;
    struct console *console;
    const struct model *model;
    struct wire *wire;
    struct timekeeper *time;
    struct output *output;
};

/* ---- Requests ------------------------------------------------------------------------------- */

/* Adopts each group of hooks that has an owner. */
void engine_add_hooks(struct engine *engine, struct hooks hooks);
/* Before the LPs are placed: they may change rank later. */
void engine_allow_moves(struct engine *engine);
/* No rank may lead the slowest by more than the slowest covers in so many nanoseconds. */
void engine_limit_lead(struct engine *engine, uint64_t nanoseconds);
/* Other ranks may rely on this one's speculation, so a shortage of memory must not undo it. */
void engine_keep_speculation(struct engine *engine);
/* Counts so many more bytes against --memory. */
void engine_charge_memory(struct engine *engine, ptrdiff_t bytes);
/* Sends every event from this time on to the family hooks, even for an LP that has no family. */
void engine_use_families_from(struct engine *engine, ramify_time time);
/* Shows the observer all init and finish handlers, and at least the events from this time on. */
void engine_observe(struct engine *engine, struct observer observer, ramify_time from);
/* Runs no event from this time on until it is safe. TIME_NEVER lifts the limit. */
void engine_limit_speculation(struct engine *engine, ramify_time time);
/* Sets the parameters' values for events that do not go to the family hooks. */
void engine_use_numbers(struct engine *engine, const double *numbers);
/* Stops the LP's speculation, and the rank after this tick until it knows of all earlier endings.
 */
void engine_await_endings(struct engine *engine, struct physical_lp *lp, ramify_time tick);
/* These ask the step to end after the running event; to run only one event; and not to pass the
 * current tick. The last two hold until they are taken back. */
void engine_interrupt(struct engine *engine);
void engine_step_singly(struct engine *engine, bool wanted);
void engine_finish_tick(struct engine *engine, bool wanted);
/* Loads the links of all local LPs, and tells the timekeeper which parts they reach. */
void engine_survey_links(struct engine *engine);
/* Makes the held events before this time pending again. */
void engine_release_held(struct engine *engine, struct vtime before);
/* Forgets orphans whose events were discarded, as those of a failed scenario are. */
void engine_purge_orphans(struct engine *engine);
/* Puts all held events and orphans back in the pending set. The second also annihilates pairs. */
void engine_gather(struct engine *engine);
void engine_tidy(struct engine *engine);

/* ---- Questions ------------------------------------------------------------------------------ */

/* A lower bound on the pending events and the timers. */
static inline struct vtime engine_first(const struct engine *engine)
{
    struct vtime first = pending_floor(&engine->pending);
    const struct event *alarm = agenda_first(engine->alarms.agenda);
    return alarm ? vtime_min(first, event_vtime(alarm)) : first;
}

/* No event that this rank has still to run is earlier. */
static inline struct vtime engine_next(const struct engine *engine)
{
    struct vtime next = engine_first(engine);
    return engine->held.count ? vtime_min(next, event_vtime(engine->held.items)) : next;
}

/* The same, but also no ending that it has still to publish. This is what GVT rests on. */
struct vtime engine_floor(const struct engine *engine);
size_t engine_memory(const struct engine *engine);
/* A rank's group, by its lowest member. Without hooks for groups, all ranks are in group 0. */
int engine_group_of(const struct engine *engine, int member);

/* Whether the study still has the cut that this run started from. A checkpoint's is not kept. */
static inline bool engine_can_start_again(const struct engine *engine)
{
    return engine->assignment->order.serial != FIRST_RUN || !engine->time->resumed;
}

/* The running event's journal, or NULL if it is safe. */
HOT struct buffer *engine_journal(struct engine *engine)
{
    return engine->handler.speculative ? &engine->history.log : NULL;
}

/* Of a part's ranks, the first answers for its LPs in results and checkpoints. */
static inline bool engine_is_primary(const struct engine *engine)
{
    return engine->wire->transport->rank % mode_copies(engine->time->mode) == 0;
}

#endif
