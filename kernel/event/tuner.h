/* Chooses the calendar's shape. A change costs a pass over the pending set, so it is considered
 * only after as many events have gone by, or when the population has changed eightfold. */
#ifndef KERNEL_EVENT_TUNER_H
#define KERNEL_EVENT_TUNER_H

#include "kernel/event/event.h"

struct calendar_shape {
    int width;      /* a bucket spans 2^width ticks */
    size_t buckets; /* a power of two, 64 or more */
};

struct tuner {
    size_t opened, sorted; /* buckets, and their events */
    size_t tied;           /* events in buckets that held a single time */
    size_t near, far;      /* events that missed the calendar */
    size_t period;
    size_t population; /* when the shape was last fitted */
    int last_change, patience;
    ramify_time last_opened;
};

enum { TIME_SAMPLE_SIZE = 512 };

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
