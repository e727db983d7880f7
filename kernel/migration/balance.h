/* The load manager. Now and then every rank reports its load in a round, and all work out the same
 * plan from the reports. Each source then picks the LPs for its share of the plan. */
#ifndef KERNEL_MIGRATION_BALANCE_H
#define KERNEL_MIGRATION_BALANCE_H

#include "kernel/migration/move.h"

/* One rank's, since its last report. */
struct load {
    uint64_t wall, useful;                /* nanoseconds: in all, and on events that were kept */
    uint64_t events, speculative, remote; /* events kept, those of them saved, and those sent */
    ramify_time advance;                  /* ticks of its own model time */
    uint32_t residents;
    int32_t node, partner; /* the latter is the rank that sends it most, or -1 */
    uint32_t padding;
};

/* An event that ran here. */
struct load_sample {
    ramify_id lp, sender;
    uint64_t nanoseconds; /* 0 unless it ran in a step of its own */
};

enum { BALANCE_SAMPLES = 8192 };

struct transfer {
    int from, to;
    double share; /* of the source's load */
};

struct balance {
    struct engine *engine;
    int note;
    uint16_t measure_flag;
    bool reporting; /* the next round carries the loads */
    uint64_t measured_at, interval;
    /* At the last report: the wall clock, GVT, this rank's own time, and its counts. */
    uint64_t since;
    ramify_time gvt, own_time;
    struct counts counts;
    struct load *loads; /* by rank */

    struct load_sample *samples; /* a ring */
    uint64_t sample_count, sampled_events, sampled_nanoseconds;

    enum {
        PLAN_NOTHING,
        PLAN_LEVEL,  /* carry out `transfers` */
        PLAN_GATHER, /* use half as many ranks */
        PLAN_SPREAD, /* undo the last halving */
        PLAN_REGROUP /* give each cluster of LPs ranks of its own */
    } plan;
    struct {
        struct transfer *items;
        size_t count, capacity;
    } transfers;
    int levellings;   /* in a row */
    double imbalance; /* before the last one */
    int cooldown;     /* reports to let pass before the next one */

    /* Halving or doubling the ranks in use is a trial, which stands only if the rate goes up. */
    int halvings;
    struct move_list gathered_lps[32]; /* by halving: who came, and from where */
    bool on_trial;
    double rate_before;
    int patience, waited; /* reports: to let pass between trials, and since the last */
    int ranks_announced;
};

/* Every 2^halvings-th rank is in use, so that LPs gather on the same node where they can. */
static inline bool balance_uses(const struct balance *balance, int rank)
{
    return rank % (1 << balance->halvings) == 0;
}

/* balance.c: measuring. */
void balance_init(struct balance *balance, struct engine *engine);
void balance_release(struct balance *balance);
void balance_sample(struct balance *balance);
void balance_contribute(struct balance *balance, struct round *mine);

/* Returns whether LPs are to move. */
bool balance_conclude(struct balance *balance, const struct round *all);
/* Starts measuring afresh, once they have. */
void balance_restart(struct balance *balance);

/* strategy.c: sets `plan` and `transfers` from the loads. */
void balance_plan(struct balance *balance);

/* selection.c: this rank's share of the plan. */
void balance_choose(struct balance *balance, struct move_list *moves);
void balance_welcome(struct balance *balance, const struct move *arrivals, size_t count);

#endif
