/* Chooses the calendar's shape. A change costs a pass over the pending set, so it is considered
 * only after twice as many events have run as are pending, or once those grow eightfold. */
#ifndef KERNEL_EVENT_TUNER_H
#define KERNEL_EVENT_TUNER_H

#include "kernel/event/event.h"

struct calendar_shape {
    int width;      /* a bucket spans 2^width ticks */
    size_t buckets; /* a power of two, and at least the 64 bits of one word of `occupied` */
};

struct tuner {
    size_t opened, sorted;     /* buckets, and their events */
    size_t tied;               /* events in buckets that held a single time */
    size_t near, far;          /* events that missed the calendar */
    size_t period;             /* events between reviews */
    size_t population;         /* pending events when the shape was last chosen */
    int last_change, patience; /* of the width, in bits; doublings of the period */
    ramify_time last_opened;
};

enum { TIME_SAMPLE_SIZE = 512 }; /* events; ample to find a width within a factor of two */
enum { WIDEST = 62 };            /* bits; the largest power of two that a ramify_time holds */

struct time_sample {
    size_t stride, skip, count;
    ramify_time times[TIME_SAMPLE_SIZE];
};

static inline void time_sample_add(struct time_sample *sample, ramify_time time)
{
    if (sample->skip--)
        return;
    sample->skip = sample->stride - 1;
    sample->times[sample->count++] = time;
}

static inline void tuner_count_bucket(struct tuner *tuner, size_t count, ramify_time first,
                                      ramify_time last)
{
    tuner->opened++;
    tuner->sorted += count;
    tuner->tied += first == last ? count : 0;
    tuner->last_opened = first;
}

static inline bool tuner_due(const struct tuner *tuner)
{
    return tuner->sorted + tuner->near + tuner->far > tuner->period;
}

static inline bool tuner_outgrown(const struct tuner *tuner, size_t population)
{
    return !tuner->period || population > 8 * tuner->population + 64;
}

/* A first guess, from the density of the earliest pending events. */
struct calendar_shape tuner_fit(struct tuner *tuner, struct time_sample *sample, size_t population);
/* A correction, from how the events since the last call fared. */
struct calendar_shape tuner_review(struct tuner *tuner, struct calendar_shape shape,
                                   size_t population);

#endif
