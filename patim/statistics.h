/* The statistics of --patim. */
#ifndef PATIM_STATISTICS_H
#define PATIM_STATISTICS_H

#include "kernel/base/sampler.h"
#include "patim/survey.h"

struct patim_statistics {
    uint64_t surveys;
    uint64_t clustering, waiting; /* nanoseconds */
    ramify_time most_drift;       /* on rank 0, like the timeline */
    struct sampler timeline;
};

void patim_statistics_record(struct patim_statistics *statistics, const struct survey *survey);
void patim_statistics_describe(const struct patim_statistics *statistics,
                               const struct survey *survey, json_t *figures);
json_t *patim_statistics_report(const json_t *ranks);

#endif
