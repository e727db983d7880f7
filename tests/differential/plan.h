/* How a random model is run: in one or more legs, each resuming the one before. */
#ifndef TESTS_DIFFERENTIAL_PLAN_H
#define TESTS_DIFFERENTIAL_PLAN_H

#include "tests/differential/model/blueprint.h"
#include "tests/network/conditions.h"
#include "tests/network/modes.h"

enum { MOST_LEGS = 4 };

enum pause {
    PAUSE_NONE,
    PAUSE_AT_TIME,   /* --stop-at */
    PAUSE_INTERRUPT, /* as by a signal */
    PAUSE_REWIND     /* runs to its end; the next leg starts from one of its last two checkpoints */
};

enum layout { LAYOUT_ALL, LAYOUT_CHANGES, LAYOUT_PARTS }; /* --records */

struct leg {
    struct question question;
    int ranks;
    enum sync sync;
    const char *partition; /* NULL for a file that holds `owners` */
    int owners[MOST_LPS];
    bool entire, check, balance, patim, resumes;
    unsigned shuffle, replica_lag, collect_every;
    unsigned split_every, teams; /* 0 if not given */
    bool flexible; /* it gives no --sync and no --partition, so the kernel chooses teams */
    double split_gap, join_gap;
    unsigned headroom; /* --memory, as a multiple of what a sequential run needs; 0 for no cap */
    double squeeze;    /* a tighter cap to try first, as a multiple of a part's share of that */
    enum layout layout;
    enum { OUTPUT_OWN, OUTPUT_SHARED, OUTPUT_NONE } output; /* its folder of records */
    enum pause pause;
    ramify_time stop_at, period;
    double seconds;              /* between checkpoints, after which the run goes on; 0 for none */
    double silence, cut_seconds; /* of --survive; 0 if not given */
    struct conditions conditions;
};

struct plan {
    int leg_count;
    struct leg legs[MOST_LEGS];
};

/* Of its smallest team. */
static inline int leg_parts(const struct leg *leg)
{
    int parts = leg->sync == SYNC_REPLICA ? leg->ranks / 2 : leg->ranks;
    return leg->teams ? parts / (int)leg->teams : parts;
}

void plan_draw(struct plan *plan, const struct blueprint *blueprint, int most_ranks);
/* One rank, in calm conditions, with no option that could be left out. */
struct leg plan_plain_leg(struct question question);

#endif
