#include "kernel/event/tuner.h"

#include <stdlib.h>

enum { MOST_BUCKETS = 1 << 17, WIDEST = 62 };

/* Enough events to pay for opening a bucket, and few enough to sort in the first-level cache. A
 * large population gets larger buckets, so that the ends of all that are being filled stay in the
 * cache. */
static size_t events_per_bucket(size_t population)
{
    return MAX(MIN(MAX(population / 8, 4), 256), MIN(population / 256, 8192));
}

static size_t buckets_for(size_t population)
{
    size_t buckets = (size_t)1 << bit_width(12 * population / events_per_bucket(population));
    return MIN(MAX(buckets, 128), MOST_BUCKETS);
}

static void start_period(struct tuner *tuner, size_t population)
{
    tuner->opened = tuner->sorted = tuner->tied = tuner->near = tuner->far = 0;
    tuner->period = (2 * population + 512) << tuner->patience;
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

static int width_change(const struct tuner *tuner, size_t wanted, bool ring_can_grow)
{
    size_t events = tuner->sorted + tuner->near;
    size_t mean = events / MAX(tuner->opened, 1);
    int excess = bit_width(mean) - bit_width(wanted);
    if (tuner->near > events / 5)
        return -MAX(excess, tuner->near > events / 2 ? 2 : 1);
    if (excess > 1 && tuner->tied < events / 2)
        return -excess;
    if (tuner->near > events / 32)
        return 0;
    if (excess < -1)
        return mean <= 1 ? 8 : -excess - 1;
    return tuner->far > events / 4 && !ring_can_grow && excess < 0 ? 1 : 0;
}

struct calendar_shape tuner_review(struct tuner *tuner, struct calendar_shape shape,
                                   size_t population)
{
    size_t usual = buckets_for(population);
    bool ring_can_grow = shape.buckets < MIN(16 * usual, MOST_BUCKETS);
    int change = width_change(tuner, events_per_bucket(population), ring_can_grow);
    shape.width = MIN(MAX(shape.width + change, 0), WIDEST);
    if (ring_can_grow && !change && tuner->far > tuner->sorted / 16)
        shape.buckets *= 2;
    if (shape.buckets < usual / 2 || shape.buckets > 32 * usual)
        shape.buckets = usual;
    /* Bursts can make every width look wrong. Each reversal halves the rate of further tries. */
    if (change * tuner->last_change < 0)
        tuner->patience = MIN(tuner->patience + 1, 6);
    if (change)
        tuner->last_change = change;
    tuner->population = MAX(population, tuner->population / 2);
    start_period(tuner, population);
    return shape;
}
