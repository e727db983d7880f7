/* A timeline of bounded length. When it fills, half the samples go and the interval doubles. */
#ifndef KERNEL_BASE_SAMPLER_H
#define KERNEL_BASE_SAMPLER_H

#include <jansson.h>
#include <stdbool.h>

enum { MOST_SAMPLES = 512 }; /* about one for each pixel across a chart */

struct sampler {
    json_t *samples;       /* NULL until the first sample */
    double next, interval; /* seconds: when the next sample is due, and between samples */
};

static inline bool sampler_due(const struct sampler *sampler, double seconds)
{
    return seconds >= sampler->next;
}

/* Takes over the caller's reference to `sample`. */
void sampler_add(struct sampler *sampler, double seconds, json_t *sample);
/* A new reference to the array of samples. */
json_t *sampler_samples(const struct sampler *sampler);

#endif
