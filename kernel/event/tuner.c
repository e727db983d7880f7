#include "kernel/event/tuner.h"

#include <stdlib.h>

/* Events in a bucket: enough to pay for opening it, and what sorts in the L1 and L2 caches. */
enum { LEAST_FILL = 4, USUAL_FILL = 256, MOST_FILL = 8192 };
/* Buckets in use: enough that most sends miss the open one, yet all their ends stay cached. */
enum { LEAST_SPREAD = 8, MOST_SPREAD = 256 };
/* The ring has RING_REACH times the buckets in use, so that long delays fit too. It may grow by
 * the factor MOST_GROWTH, and takes from 2 KiB to 2 MiB, so that it does not crowd the cache. */
enum { RING_REACH = 12, MOST_GROWTH = 16, LEAST_BUCKETS = 128, MOST_BUCKETS = 1 << 17 };
/* Shares of events in the two heaps, as one in so many. The gaps stop the tuner swinging. */
enum { NEAR_TOO_OFTEN = 5, NEAR_RARELY = 32, FAR_TOO_OFTEN = 4, FAR_OFTEN = 16 };
enum { LEAST_PERIOD = 512 }; /* events between reviews; fewer would give noisy shares */
enum { MOST_PATIENCE = 6 };  /* doublings of the period, so that a real change is still noticed */
enum { SPARSE_LEAP = 8 };    /* bits to widen by when a bucket's single event shows no density */

static size_t events_per_bucket(size_t population)
{
    size_t usual = MIN(MAX(population / LEAST_SPREAD, LEAST_FILL), USUAL_FILL);
    return MAX(usual, MIN(population / MOST_SPREAD, MOST_FILL));
}

static size_t buckets_for(size_t population)
{
    size_t wanted = RING_REACH * population / events_per_bucket(population);
    return MIN(MAX((size_t)1 << bit_width(wanted), LEAST_BUCKETS), MOST_BUCKETS);
}

static void start_period(struct tuner *tuner, size_t population)
{
    tuner->opened = tuner->sorted = tuner->tied = tuner->near = tuner->far = 0;
    tuner->period = (2 * population + LEAST_PERIOD) << tuner->patience;
}

static int compare_times(const void *a, const void *b)
{
    return (*(const ramify_time *)a > *(const ramify_time *)b) -
           (*(const ramify_time *)a < *(const ramify_time *)b);
}

struct calendar_shape tuner_fit(struct tuner *tuner, struct time_sample *sample, size_t population)
{
    qsort(sample->times, sample->count, sizeof *sample->times, compare_times);
    size_t quarter = sample->count / 4;
    while (quarter + 1 < sample->count && sample->times[quarter] == sample->times[0])
        quarter++;
    double span = sample->count ? (double)(sample->times[quarter] - sample->times[0]) : 0;
    double ticks =
        span * (double)events_per_bucket(population) / (double)(quarter * sample->stride + 1);
    tuner->population = population;
    start_period(tuner, population);
    return (struct calendar_shape){MAX(bit_width((uint64_t)MIN(ticks, 0x1p62)) - 1, 0),
                                   buckets_for(population)};
}

/* Bits to add to the width. Events in the near heap narrow the buckets, and so do overfull buckets
 * unless ties fill them. Sparse buckets widen, but only while the near heap is almost unused. */
static int width_change(const struct tuner *tuner, size_t wanted, bool ring_can_grow)
{
    size_t events = tuner->sorted + tuner->near;
    size_t mean = events / MAX(tuner->opened, 1);
    int excess = bit_width(mean) - bit_width(wanted);
    if (tuner->near > events / NEAR_TOO_OFTEN)
        return -MAX(excess, tuner->near > events / 2 ? 2 : 1);
    if (excess > 1 && tuner->tied < events / 2)
        return -excess;
    if (tuner->near > events / NEAR_RARELY)
        return 0;
    if (excess < -1)
        return mean <= 1 ? SPARSE_LEAP : -excess - 1;
    return tuner->far > events / FAR_TOO_OFTEN && !ring_can_grow && excess < 0 ? 1 : 0;
}

struct calendar_shape tuner_review(struct tuner *tuner, struct calendar_shape shape,
                                   size_t population)
{
    size_t usual = buckets_for(population);
    bool ring_can_grow = shape.buckets < MIN(MOST_GROWTH * usual, MOST_BUCKETS);
    int change = width_change(tuner, events_per_bucket(population), ring_can_grow);
    shape.width = MIN(MAX(shape.width + change, 0), WIDEST);
    if (ring_can_grow && !change && tuner->far > tuner->sorted / FAR_OFTEN)
        shape.buckets *= 2;
    if (shape.buckets < usual / 2 || shape.buckets > 2 * MOST_GROWTH * usual)
        shape.buckets = usual;
    /* Bursts can make every width look wrong. Each reversal halves the rate of further tries. */
    if (change * tuner->last_change < 0)
        tuner->patience = MIN(tuner->patience + 1, MOST_PATIENCE);
    if (change)
        tuner->last_change = change;
    tuner->population = MAX(population, tuner->population / 2);
    start_period(tuner, population);
    return shape;
}
