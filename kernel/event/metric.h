/* The content of an effect of the kind EFFECT_METRIC: the words of an exact sum, and then the name.
 * `detail` says which words they are. Its low byte is the first word's distance from
 * SUM_USUAL_WORD, with a sign, and its high byte counts the words beyond SUM_TERM_WORDS. So 0 means
 * a 128-bit count of 2^-40, which is what every metric in a checkpoint of format 1 is. */
#ifndef KERNEL_EVENT_METRIC_H
#define KERNEL_EVENT_METRIC_H

#include "kernel/base/sum.h"
#include "kernel/event/effect.h"

static inline uint16_t metric_detail(struct sum sum)
{
    return (uint16_t)((uint8_t)(sum.first - SUM_USUAL_WORD) | (sum.end - sum.first - SUM_TERM_WORDS)
                                                                  << 8);
}

static inline size_t metric_sum_bytes(const struct effect *metric)
{
    return (SUM_TERM_WORDS + (size_t)(metric->detail >> 8)) * sizeof(uint64_t);
}

/* It points into the effect. */
static inline struct sum metric_sum(const struct effect *metric)
{
    int first = SUM_USUAL_WORD + (int8_t)metric->detail;
    return (struct sum){(void *)metric->bytes, first,
                        first + (int)(metric_sum_bytes(metric) / sizeof(uint64_t))};
}

static inline const char *metric_name(const struct effect *metric)
{
    return metric->bytes + metric_sum_bytes(metric);
}

/* The name with its closing zero is padded with zeros to so many words. */
static inline size_t metric_name_words(const struct effect *metric)
{
    return (align8(metric->size) - metric_sum_bytes(metric)) / sizeof(uint64_t);
}

#endif
