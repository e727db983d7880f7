#include "kernel/base/sampler.h"

static const double FIRST_INTERVAL = 1e-3; /* seconds; gives even a short run a timeline */

void sampler_add(struct sampler *sampler, double seconds, json_t *sample)
{
    if (!sampler->samples) {
        sampler->samples = json_array();
        sampler->interval = FIRST_INTERVAL;
    }
    if (json_array_size(sampler->samples) == MOST_SAMPLES) {
        for (size_t i = 1; i < json_array_size(sampler->samples); i++)
            json_array_remove(sampler->samples, i);
        sampler->interval *= 2;
    }
    json_array_append_new(sampler->samples, sample);
    sampler->next = seconds + sampler->interval;
}

json_t *sampler_samples(const struct sampler *sampler)
{
    return sampler->samples ? json_incref(sampler->samples) : json_array();
}
