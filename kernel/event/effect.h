/* An effect is something a handler reports to the world: it counts only once it is committed. */
#ifndef KERNEL_EVENT_EFFECT_H
#define KERNEL_EVENT_EFFECT_H

#include <string.h>

#include "kernel/base/buffer.h"
#include "kernel/event/event.h"

/* Where an effect stands in the output. Inits come before all events and finishes after them. */
struct place {
    ramify_time time, sent;
    uint32_t depth;
    int32_t priority;
    uint32_t sender_order, ordinal;
    ramify_id lp;
    uint32_t outputs; /* the handler's records and log lines before it */
};

#define DEPTH_OF_FINISH UINT32_MAX

enum effect_kind {
    EFFECT_RECORD,     /* `detail` is the table; the text is its cells */
    EFFECT_LOG,        /* the text is the line */
    EFFECT_OLD_METRIC, /* in checkpoint format 1: a 128-bit count of 2^-40, and a name */
    EFFECT_QUESTION,   /* a word that names the decision; `detail` counts the handler's earlier ones
                        */
    EFFECT_STOP,
    EFFECT_DROP,
    EFFECT_FAILURE,   /* the text is the message */
    EFFECT_WARNING,   /* `detail` is the topic; the bytes are the double that it is about */
    EFFECT_AGGREGATE, /* between ranks and in checkpoints; see aggregate.h */
    EFFECT_SAMPLE,    /* likewise; see sample.h */
    /* A row of --trace, which is no part of the digest. The text is its cells after `lp`. Its place
     * is its event's, and it does not count among the handler's outputs. */
    EFFECT_TRACE,
    EFFECT_KINDS
};

/* What a warning is about. Checkpoints hold these numbers. */
enum warning_topic {
    WARN_SHORT_DELAY,
    WARN_SHORT_TIME,
    WARN_STOP_IN_WARMUP,
    WARN_DRAW, /* plus an `enum misused_draw` */
    WARNING_TOPICS = WARN_DRAW + 3
};

struct effect {
    struct place place;
    set_id set; /* of a question: that in which it was asked, before any answer narrowed it */
    uint16_t kind, detail;
    uint64_t size;
    char bytes[]; /* text ends with a zero, which `size` includes */
};

_Static_assert(sizeof(struct effect) == 56, "checkpoints rely on this layout");

struct effect_list {
    struct effect **items;
    size_t count, capacity;
};

static inline size_t effect_size(const struct effect *effect)
{
    return sizeof *effect + align8(effect->size);
}

static inline bool effect_ends(const struct effect *effect)
{
    return effect->kind >= EFFECT_STOP && effect->kind <= EFFECT_FAILURE;
}

/* The effects that are written out as text, in the order of their places. No two of one kind and
 * one scenario share a place. */
enum line_kind { LINES_OF_RECORDS, LINES_OF_TRACE, LINES_OF_LOG, LINE_KINDS };

static inline bool effect_is_line(const struct effect *effect)
{
    return effect->kind <= EFFECT_LOG || effect->kind == EFFECT_TRACE;
}

static inline enum line_kind line_kind_of(const struct effect *line)
{
    return line->kind == EFFECT_RECORD ? LINES_OF_RECORDS
           : line->kind == EFFECT_LOG  ? LINES_OF_LOG
                                       : LINES_OF_TRACE;
}

static inline bool effect_measures(const struct effect *effect)
{
    return effect->kind == EFFECT_OLD_METRIC || effect->kind == EFFECT_AGGREGATE ||
           effect->kind == EFFECT_SAMPLE;
}

/* Whether it travels with the tallies, of which each partition has one copy that counts. */
static inline bool effect_is_tallied(const struct effect *effect)
{
    return effect_measures(effect) || effect->kind == EFFECT_WARNING;
}

/* An event at time 0 was sent with no delay, so it has a depth. */
static inline bool place_is_of_init(const struct place *place)
{
    return !place->time && !place->depth;
}

/* The place of the first effect of an event's handler. */
struct place place_of_event(const struct event *event, uint32_t salt);
int place_compare(const struct place *a, const struct place *b);
int question_compare(const struct effect *a, const struct effect *b);
int failure_compare(const struct effect *a, const struct effect *b);
int warning_compare(const struct effect *a, const struct effect *b);
/* These build an effect that has no place: the first starts `bytes` afresh, the caller adds the
 * content, and the second closes that with a text. */
void effect_begin(struct buffer *bytes, enum effect_kind kind, uint16_t detail, set_id set);
const struct effect *effect_end(struct buffer *bytes, const char *text);
/* That text, if it is all that is left to read of an effect's content. Otherwise NULL. */
const char *effect_last_text(const struct reader *content);
struct effect *effect_copy(const struct effect *effect);
void effect_list_release(struct effect_list *list);

#endif
