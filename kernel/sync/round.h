/* Rounds: one reduction after another, in the background, for as long as the run lasts. They give
 * GVT, and every decision that all ranks must take alike is taken on the result of one.
 *
 * Invariant: in a valid round, every event that exists or can still come about is at or after the
 * earlier of `floor` and `in_flight`.
 *
 * Why: counted frames carry a colour. A rank moves to a new colour when it first contributes after
 * a valid round, so its count of the old colour is final. A round is valid if those counts balance:
 * then every frame of the old colour had arrived before its receiver worked out its floor. Frames
 * of the new colour sent before their sender contributed are in `in_flight`, and those sent later
 * are caused by something that is in one of the two. */
#ifndef KERNEL_SYNC_ROUND_H
#define KERNEL_SYNC_ROUND_H

#include "kernel/base/memory.h"
#include "kernel/event/vtime.h"
#include "kernel/sync/reduction.h"

/* A flag is set in the result if any rank set it. */
enum round_flag {
    ROUND_TRAFFIC = 1 << 0,    /* counted frames have been sent in the new colour */
    ROUND_UNFINISHED = 1 << 1, /* there is work before the limit */
    ROUND_PRESSURE = 1 << 2,   /* memory is short */
    ROUND_SAVE = 1 << 3,
    ROUND_STOP = 1 << 4,
    ROUND_MEASURE = 1 << 5, /* it is time to compare loads */
    ROUND_MOVING = 1 << 6,  /* LPs or their mail have changed rank */
    ROUND_SURVEY = 1 << 7,
    ROUND_SPECULATING = 1 << 8 /* under pressure, some history has still to drain */
};

struct round {
    struct vtime floor;     /* the earliest pending event */
    struct vtime in_flight; /* the earliest event sent in the new colour */
    struct vtime promise;   /* the earliest that one rank can still send to another */
    struct vtime opt_gvt;   /* safe for ranks that speculate, if they need not wait for others */
    struct vtime trusted;   /* the latest that any rank takes to be safe */
    ramify_time reached;    /* after the latest event that has run */
    ramify_time lookahead;  /* the least between any two LPs */
    int64_t balance;
    uint64_t executed, migrations;
    uint32_t flags;
    uint32_t degree; /* the most parts that one part reaches */
    int64_t status;
    /* During set-up: a hash of the plan, bit by bit. */
    uint32_t plan_ones, plan_zeros;
};

/* A note is a few bytes that a round carries from one rank to all. */
enum note_kind { NOTE_TROUBLE, NOTE_DAMAGE, NOTE_LOAD, NOTE_ADDRESSES, NOTE_ANCHORS, NOTE_SURVEY };

struct rounds {
    struct reduction reduction;
    uint64_t colour;
    int64_t unreceived[4]; /* by colour: sent from here, less received here */
    struct vtime earliest_sent;
    ramify_time earliest_unmarked; /* for a group of ranks: sent since it last took note */
    bool traffic, change_colour;
    bool hurry;     /* something waits for the next result */
    uint64_t epoch; /* valid rounds so far */
    uint64_t ended; /* when the last round did */
    struct round last;
    size_t note; /* where the open note starts */
};

/* Whatever any rank had sent when it took a round's result has arrived this many epochs later. */
enum { EPOCHS_TO_ARRIVE = 2 };

HOT uint64_t round_count_sent(struct rounds *rounds, struct vtime earliest)
{
    rounds->unreceived[rounds->colour]++;
    rounds->traffic = true;
    rounds->earliest_unmarked = MIN(rounds->earliest_unmarked, earliest.time);
    if (UNLIKELY(earliest.time <= rounds->earliest_sent.time))
        rounds->earliest_sent = vtime_min(rounds->earliest_sent, earliest);
    return rounds->colour;
}

HOT void round_count_received(struct rounds *rounds, uint64_t colour)
{
    rounds->unreceived[colour % 4]--;
}

/* What this rank would contribute to `in_flight`. */
static inline struct vtime round_earliest_sent(const struct rounds *rounds)
{
    return rounds->change_colour ? VTIME_NEVER : rounds->earliest_sent;
}

static inline bool round_is_valid(const struct round *all)
{
    return all->balance == 0;
}

/* No counted frame was in flight. */
static inline bool round_is_quiet(const struct round *all)
{
    return round_is_valid(all) && !(all->flags & ROUND_TRAFFIC);
}

/* Nothing more can happen before the limit. */
static inline bool round_is_final(const struct round *all)
{
    return round_is_quiet(all) && !(all->flags & ROUND_UNFINISHED);
}

void rounds_init(struct rank *rank);
/* Only while no round is under way. */
void round_contribute(struct rank *rank);
/* Returns true if a round has ended, whose result is then `rank->rounds.last`. */
bool round_advance(struct rank *rank);

/* For a feature's `contribute`: write the note's content to the buffer between the two calls. */
struct buffer *round_begin_note(struct rank *rank, enum note_kind kind);
void round_end_note(struct rank *rank);

#endif
