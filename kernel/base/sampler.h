/* A timeline of bounded length: when it is full, every other sample goes and the interval doubles.
 */
#ifndef KERNEL_BASE_SAMPLER_H
#define KERNEL_BASE_SAMPLER_H

#include <jansson.h>
#include <stdbool.h>

enum { MOST_SAMPLES = 512 };

struct sampler {
    json_t *samples; /* NULL until the first */
    double next, interval;
};

static inline bool sampler_due(const struct sampler *sampler, double seconds)
{
    return seconds >= sampler->next;
}

/* Takes over the sample. */
void sampler_add(struct sampler *sampler, double seconds, json_t *sample);
/* A new reference to the array of samples. */
json_t *sampler_samples(const struct sampler *sampler);

#endif
