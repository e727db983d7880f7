/* GVT rounds: one reduction after another, in the background, for as long as the run lasts. Every
 * decision that all ranks must take alike is taken on the result of one.
 *
 * Invariant: in a valid round, every event that exists or can still come about is at or after the
 * earlier of `floor` and `in_flight`, which is GVT.
 *
 * Why: counted frames carry a colour, as in Mattern's algorithm. A rank moves to a new colour when
 * it first contributes after a valid round, so its count of the old colour is final. A round is
 * valid if those counts balance: then every frame of the old colour had arrived before its receiver
 * worked out its floor. Frames of the new colour sent before their sender contributed are in
 * `in_flight`, and those sent later are caused by something that is in one of the two. A retreat
 * has no such cause, so whoever calls one must first make sure that no round under way relies on
 * what it undoes. */
#ifndef KERNEL_TIME_ROUND_H
#define KERNEL_TIME_ROUND_H

#include "kernel/time/reduction.h"

/* A flag is set in the result if any rank set it. round_add_flag() hands out the higher bits. */
enum {
    ROUND_TRAFFIC = 1,   /* counted frames have been sent in the new colour */
    ROUND_UNFINISHED = 2 /* there is work left before the limit */
};

enum { ROUND_FLAGS = 16, ROUND_FIELDS = 3, ROUND_NOTES = 16 };
enum field_rule { FIELD_LEAST, FIELD_GREATEST, FIELD_SUM };

/* One rank's contribution to a round, or the result over all ranks. */
struct round {
    struct vtime floor;                /* the earliest pending event */
    struct vtime in_flight;            /* the earliest event sent in the new colour */
    struct vtime earliest_output;      /* the floor plus the lookahead to other ranks */
    struct vtime fields[ROUND_FIELDS]; /* see round_add_field() */
    ramify_time reached;               /* after the latest event that has run */
    ramify_time lookahead;             /* the least between any two LPs */
    int64_t balance;   /* frames of the old colour that were sent, less those received */
    uint64_t executed; /* events */
    uint32_t degree;   /* the most parts that one part sends to */
    uint32_t model_ones, model_zeros; /* in set-up: the bits of a hash that ranks must agree on */
    uint16_t flags, status;           /* the latter is the highest exit status */
};

/* A note is a few bytes that a round carries from one rank to all. Notes come in no fixed order. */
typedef void note_reader(void *owner, int from, struct reader *note);

struct rounds {
    struct reduction reduction; /* first, so that its `combine` can find the rules */
    bool change_colour;
    bool requested; /* something waits for the next result */
    uint64_t epoch; /* valid rounds so far */
    uint64_t ended; /* the wall clock at the end of the last round */
    struct round last;
    size_t open_note; /* the offset of the note being written */
    int flag_count, field_count, note_count;
    enum field_rule rules[ROUND_FIELDS];
    struct note_kind {
        note_reader *read;
        void *owner;
    } notes[ROUND_NOTES];
};

/* Every counted frame that any rank had sent when it took a round's result has arrived this many
 * epochs later. */
enum { EPOCHS_TO_ARRIVE = 2 };

static inline bool round_is_valid(const struct round *all)
{
    return all->balance == 0;
}

/* Whether no counted frame was in flight. */
static inline bool round_is_quiet(const struct round *all)
{
    return round_is_valid(all) && !(all->flags & ROUND_TRAFFIC);
}

/* Whether nothing more can happen before the limit. */
static inline bool round_is_final(const struct round *all)
{
    return round_is_quiet(all) && !(all->flags & ROUND_UNFINISHED);
}

/* For a valid round: nothing before this tick can be undone, and every rank knows the endings
 * before it. An ending in flight is stamped with the tick after its own. */
static inline ramify_time round_informs_until(const struct round *all)
{
    return MIN(all->floor.time, all->in_flight.time - 1);
}

/* Counted frames are sent on the strength of the last result, so whoever reads it from now on must
 * not find it quiet. All ranks must call this alike. */
static inline void round_note_traffic(struct rounds *rounds)
{
    rounds->last.flags |= ROUND_TRAFFIC;
}

/* Makes a contribution cover an event that is due at this time, but is not pending yet. */
static inline void round_include(struct round *mine, struct vtime due)
{
    mine->floor = vtime_min(mine->floor, due);
    mine->earliest_output = vtime_min(mine->earliest_output, due);
}

/* What this rank would now contribute to `in_flight`. */
static inline struct vtime round_earliest_sent(const struct rounds *rounds)
{
    return rounds->change_colour ? VTIME_NEVER : rounds->reduction.wire->colouring.earliest;
}

void rounds_init(struct rounds *rounds, struct wire *wire);
/* These reserve a flag's bit, an index in `fields` and a kind of note. Every rank must call them
 * in the same order, during set-up. */
uint16_t round_add_flag(struct rounds *rounds);
int round_add_field(struct rounds *rounds, enum field_rule rule);
int round_add_note(struct rounds *rounds, note_reader *read, void *owner);

/* To contribute, while no round is under way: open, add any notes, and start. */
void round_open(struct rounds *rounds);
/* Write the note's content to the buffer between these two calls. */
struct buffer *round_begin_note(struct rounds *rounds, int kind);
void round_end_note(struct rounds *rounds);
void round_start(struct rounds *rounds, struct round *mine);
/* Returns true if a round has ended, whose result is then `last`. If any rank had an error, every
 * rank's console now has it. */
bool round_advance(struct rounds *rounds, uint64_t now);

#endif
