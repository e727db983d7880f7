/* What the study asks of one run, and what came of it. A study is a sequence of runs on each rank.
 * Most have only their first, which covers every scenario and reports its own results. */
#ifndef KERNEL_ENGINE_ASSIGNMENT_H
#define KERNEL_ENGINE_ASSIGNMENT_H

#include "kernel/engine/control.h"
#include "kernel/engine/survival.h"

/* Only the first of these has LPs. The others run on all ranks. */
enum task {
    TASK_BATCH,
    TASK_OPEN, /* agree on the model, and read the checkpoint if there is one */
    TASK_SAVE, /* write a checkpoint of the waiting batches */
    TASK_CLOSE /* report the batches' results */
};

/* Consecutive ranks. */
struct team {
    int first, size;
};

static inline bool team_has(struct team team, int rank)
{
    return rank >= team.first && rank < team.first + team.size;
}

/* A cut is a consistent state of a batch. Each rank of the team that made it holds a part. */
struct cut {
    uint64_t id; /* the serial number of the run that made it; 0 for the state before init */
    struct team holders;
    ramify_time gvt, reached;
};

enum {
    FIRST_RUN = 1,
    DEPOT_OF_BACKLOG = 0 /* on rank 0, around a checkpoint: the study's list of batches */
};

/* What the options and the model say about the study as a whole. */
struct charter {
    uint32_t replications;
    int teams, copies; /* a team's size is a multiple of the latter */
    bool flexible;     /* the study may choose the teams instead */
    int least_ranks;   /* that one scenario seems to need for its memory */
    size_t memory_cap; /* bytes per rank */
    ramify_time end;
    bool saves;
    double saves_every; /* seconds, or 0 */
};

struct order {
    uint64_t serial;
    enum task task;
    struct team team;
    uint32_t replication;
    struct cut cut;  /* where the run starts; for TASK_SAVE, the extremes of all cuts' times */
    uint64_t others; /* scenarios that the replication is known to have in other batches */
    bool alone;      /* this batch is the whole study */
    bool inherits;   /* it counts the events before its cut, which its siblings share */
    bool trusted;    /* sharing has paid in batches like it, so only memory may split it */
    bool flexible;   /* the study may give its scenarios to narrower or wider teams */
    bool may_widen;  /* so a shortage of memory is no error yet */
    bool stops;      /* TASK_CLOSE: the study has been saved, and has batches left */
    bool is_last;    /* TASK_SAVE: every batch has ended */
};

/* A wish to halve the batch at a decision. */
struct split {
    struct range range; /* its options in the batch */
    /* Not 0 if the run is not worth a cut. Batches of so many options then start again from the cut
     * that it started from. */
    uint32_t width;
    bool for_memory;
    bool runaway; /* at this rate, the tree has too many scenarios */
};

enum conclusion {
    RUN_UNDER_WAY,
    RUN_ENDED_STUDY,
    RUN_FINISHED,
    RUN_SPLIT,
    RUN_PAUSED,    /* at the study's request */
    RUN_HELD,      /* at the time of a checkpoint */
    RUN_ABANDONED, /* at the study's request, or for want of memory */
    RUN_FAILED
};

/* All but `conclusion` counts only on the team's first rank. */
struct verdict {
    enum conclusion conclusion;
    struct split split; /* agreed by all ranks; its range is empty if there is none */
    struct cut cut;     /* that the run has made, if its id is not 0 */
    bool stops;         /* it was held at --stop-at */
    bool yields;        /* all ranks have agreed to end the run at a cut, for a command */
    bool lacks_memory;
    uint64_t scenarios[2]; /* known so far, in each half of the split */
    uint64_t most_scenarios;
    uint64_t executed; /* events, on all ranks */
    size_t peak_bytes;
};

struct assignment {
    struct order order;
    struct batch batch;
    struct depot depot;    /* this rank's parts of cuts, by their ids */
    struct parcel fetched; /* the parts of the order's cut that this rank has got from others */
    /* The bytes of the cut that this rank has read, and those of them that were for this batch. */
    size_t bytes_read, bytes_kept;
    /* What has been asked since the run began. One rank's request is enough. */
    struct requests {
        bool pause, stop, abandon, lacks_memory;
        double idle_share; /* of all ranks, which have no batch to run */
    } requests;
    struct survival survival;
    struct verdict verdict;
    struct parcel results; /* of a finished or stopped batch, on the team's first rank */
    bool is_cutting;       /* the run is on its way to a cut, or stands at one */
    bool is_ending;        /* it has made its last cut, so it can no longer pause */
    struct control control;
};

static inline bool split_is_wanted(const struct split *split)
{
    return split->range.end;
}

static inline void assignment_split(struct assignment *assignment, struct split split)
{
    assignment->verdict.split = split;
}

static inline void assignment_yield(struct assignment *assignment)
{
    assignment->verdict.yields = true;
}

static inline void assignment_note_cutting(struct assignment *assignment, bool is_cutting,
                                           bool is_ending)
{
    assignment->is_cutting = is_cutting;
    assignment->is_ending = is_ending;
}

/* A run that is the whole study has written a checkpoint, which answers a request to pause. */
static inline void assignment_note_saved(struct assignment *assignment)
{
    assignment->requests.pause = false;
}

static inline void assignment_count_scenarios(struct assignment *assignment, const uint64_t *halves,
                                              uint64_t most)
{
    memcpy(assignment->verdict.scenarios, halves, sizeof assignment->verdict.scenarios);
    assignment->verdict.most_scenarios = most;
}

static inline void assignment_count_loaded(struct assignment *assignment, size_t bytes, bool kept)
{
    assignment->bytes_read += bytes;
    assignment->bytes_kept += kept ? bytes : 0;
}

static inline void assignment_keep_cut(struct assignment *assignment, ramify_time gvt,
                                       ramify_time reached)
{
    assignment->verdict.cut =
        (struct cut){assignment->order.serial, assignment->order.team, gvt, reached};
}

/* The first run has found a checkpoint that it cannot simply go on from. */
static inline void assignment_open_only(struct assignment *assignment)
{
    assignment->order.task = TASK_OPEN;
    assignment->order.alone = false;
}

static inline void assignment_conclude(struct assignment *assignment, enum conclusion conclusion)
{
    assignment->verdict.conclusion = conclusion;
}

static inline void assignment_hold(struct assignment *assignment, bool stops)
{
    assignment->verdict.conclusion = RUN_HELD;
    assignment->verdict.stops = stops;
}

/* A batch that ran out of memory on its way to a split goes back, and is halved there. */
static inline void assignment_abandon(struct assignment *assignment, bool lacks_memory)
{
    struct verdict *verdict = &assignment->verdict;
    bool halves = lacks_memory && split_is_wanted(&verdict->split);
    verdict->conclusion = halves ? RUN_SPLIT : RUN_ABANDONED;
    verdict->lacks_memory = lacks_memory && !halves;
    if (halves)
        verdict->split.width = range_half(verdict->split.range);
}

#endif
