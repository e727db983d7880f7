/* A sample is one call of ramify_metric(), ramify_observe() or ramify_level(). Like an effect, it
 * counts only once it is committed. A model may report several in every event, so a sample has a
 * fixed size, and knows its name by a number. */
#ifndef KERNEL_EVENT_SAMPLE_H
#define KERNEL_EVENT_SAMPLE_H

#include "kernel/base/buffer.h"
#include "kernel/base/hash.h"
#include "kernel/base/map.h"
#include "kernel/event/effect.h"

/* Checkpoints hold these numbers. */
enum measure_kind { MEASURE_SUM, MEASURE_OBSERVATION, MEASURE_LEVEL, MEASURE_KINDS };

/* A name together with a kind, from 1. It means something only on the rank that gave it out. */
typedef uint32_t name_id;

struct sample {
    /* The key of the event that reported it, as in struct event. */
    ramify_time time;
    int64_t origin;
    ramify_id to, sender;
    uint32_t ordinal;
    name_id name;
    set_id set;
    int16_t priority;
    uint16_t kind;
    double value;
};

_Static_assert(sizeof(struct sample) == 48, "checkpoints rely on this layout");

enum { RECENT_NAME_BITS = 8 };

struct measure_name {
    char *text;
    const char *literal; /* where the model has the text in read-only memory, or NULL */
    name_id id;
    enum measure_kind kind;
};

/* The names that a rank has seen. All zeros is an empty table. */
struct measure_names {
    struct {
        struct measure_name *items; /* by id, less 1 */
        size_t count, capacity;
    } all;
    struct map ids; /* by a hash of text and kind */
    size_t bytes;
    /* By a hash of the address at which the model last had the text. That is only a guess, because
     * the model may since have written another name there. */
    struct measure_name recent[MEASURE_KINDS][1 << RECENT_NAME_BITS];
};

/* Where a handler leaves its samples. */
struct sample_queue {
    struct measure_names names;
    struct buffer committed; /* from `head` on, in the order of their commits */
    size_t head;
};

HOT struct measure_name *names_recent(struct measure_names *names, enum measure_kind kind,
                                      const char *text)
{
    return &names->recent[kind][(uintptr_t)text * HASH_MULTIPLIER >> (64 - RECENT_NAME_BITS)];
}

/* Gives the name a number if it has none. */
name_id names_look_up(struct measure_names *names, enum measure_kind kind, const char *text);

/* The same, and quicker if the text is where it was the last time. */
HOT name_id names_number(struct measure_names *names, enum measure_kind kind, const char *text)
{
    const struct measure_name *guess = names_recent(names, kind, text);
    return LIKELY(guess->text && strcmp(guess->text, text) == 0) ? guess->id
                                                                 : names_look_up(names, kind, text);
}

/* The number of a name that is known by its address alone, or 0. It does not read the text. */
HOT name_id names_number_of_literal(struct measure_names *names, enum measure_kind kind,
                                    const char *text)
{
    const struct measure_name *guess = names_recent(names, kind, text);
    return text && guess->literal == text ? guess->id : 0;
}

static inline const struct measure_name *names_get(const struct measure_names *names, name_id id)
{
    return &names->all.items[id - 1];
}

void names_release(struct measure_names *names);

/* Room for a sample that has just been committed. */
HOT struct sample *sample_queue_push(struct sample_queue *queue)
{
    return buffer_extend(&queue->committed, sizeof(struct sample));
}

/* Its place among the effects, before any output of its own handler. */
struct place sample_place(const struct sample *sample, uint32_t salt);

/* An effect of the kind EFFECT_SAMPLE holds a sample and then its name. The first call builds one
 * in `bytes`. The second returns the name, or NULL if the effect is malformed. */
const struct effect *sample_write(struct buffer *bytes, const struct sample *sample,
                                  const char *name);
const char *sample_read(const struct effect *effect, struct sample *sample);

#endif
