/* A rank's whole state. There are no mutable globals: every part of the kernel hangs from here. */
#ifndef KERNEL_RUN_KERNEL_H
#define KERNEL_RUN_KERNEL_H

#include "kernel/base/setup.h"
#include "kernel/event/pending.h"
#include "kernel/lp/directory.h"
#include "kernel/lp/handler.h"
#include "kernel/lp/links.h"
#include "kernel/result/endings.h"
#include "kernel/result/spool.h"
#include "kernel/result/totals.h"
#include "kernel/run/feature.h"
#include "kernel/run/finish.h"
#include "kernel/run/memory_guard.h"
#include "kernel/run/options.h"
#include "kernel/run/plan.h"
#include "kernel/run/progress.h"
#include "kernel/run/rank.h"
#include "kernel/sync/bounds.h"
#include "kernel/sync/engine.h"
#include "kernel/sync/history.h"
#include "kernel/sync/nulls.h"
#include "kernel/sync/pace.h"
#include "kernel/sync/round.h"
#include "kernel/sync/snapshots.h"
#include "kernel/sync/throttle.h"
#include "kernel/wire/wire.h"

/* All ranks change phase on the result of the same round. */
enum phase {
    PHASE_SETUP, /* agreeing that every rank could build the model */
    PHASE_START, /* making or loading the LPs, until nothing is in flight */
    PHASE_RUN,
    PHASE_FINISH, /* sending the results to rank 0, which writes them */
    PHASE_DONE
};

enum counter {
    COUNT_EXECUTED,
    COUNT_SPECULATIVE,
    COUNT_ROLLED_BACK,
    COUNT_ROLLBACKS,
    COUNT_ANTI_MESSAGES,
    COUNT_SNAPSHOTS,
    COUNT_COASTED,
    COUNT_HELD,
    COUNT_DATA_MESSAGES,
    COUNT_SYNC_MESSAGES,
    COUNT_NULL_MESSAGES,
    COUNT_REMOTE_EVENTS,
    COUNT_MIGRATIONS,
    COUNT_FORWARDED,
    COUNT_OVERTAKEN,
    COUNTERS
};

/* Nanoseconds. */
struct timing {
    uint64_t now; /* read once or twice a step, never per event */
    uint64_t created, started;
    uint64_t events, communication, waiting;
};

struct rank {
    ramify_lp handler;
    struct pending pending;
    struct directory directory;
    struct bounds bounds;
    struct history history;
    struct engine engine;
    uint64_t counters[COUNTERS];
    struct pool pool;
    struct plan plan;
    struct links links;
    struct reach reach;

    struct transport *transport;
    struct wire wire;
    struct rounds rounds;
    struct nulls nulls;
    struct throttle throttle;
    struct snapshots snapshots;
    struct pace pace;
    struct memory_guard memory;

    struct totals totals;
    struct endings endings;
    struct spool spool;
    struct finish finish;

    struct feature *features;
    const struct cloning *cloning;         /* NULL if there is nothing to decide */
    const struct space *space;             /* NULL unless the model is spatial */
    const struct replication *replication; /* NULL unless ranks come in pairs */

    enum phase phase;
    int status;
    char *trouble; /* why this rank cannot go on */
    struct timing timing;
    struct progress progress;
    struct options options;
    ramify_setup setup;
    int argc;
    char **argv;
    FILE *out, *err;
};

/* Ends the run on every rank with this status. Rank 0 prints one rank's message. */
void rank_abort(struct rank *rank, int status, const char *format, ...) RAMIFY_PRINTF(3, 4);
/* A line on the error stream, with the program's name and `kind` before it. */
void rank_say(struct rank *rank, const char *kind, const char *format, ...) RAMIFY_PRINTF(3, 4);

static inline bool rank_is_first(const struct rank *rank)
{
    return rank->transport->rank == 0;
}

static inline bool rank_migrates(const struct rank *rank)
{
    return (rank->options.balance || rank->options.shuffle) && rank->transport->size > 1;
}

/* The ranks of a part are consecutive. */
static inline int rank_copies(const struct rank *rank)
{
    return rank->options.sync == SYNC_REPLICA ? 2 : 1;
}

/* Of a part's ranks, the first answers for its LPs in results and checkpoints. */
static inline bool rank_is_primary(const struct rank *rank)
{
    return rank->transport->rank % rank_copies(rank) == 0;
}

static inline uint64_t rank_read_clock(struct rank *rank)
{
    return rank->timing.now = rank->transport->now(rank->transport);
}

static inline double rank_run_seconds(const struct rank *rank)
{
    return 1e-9 * (double)(rank->timing.now - rank->timing.started);
}

#endif
