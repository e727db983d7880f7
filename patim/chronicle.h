/* The statistics of --patim. */
#ifndef PATIM_CHRONICLE_H
#define PATIM_CHRONICLE_H

#include "patim/survey.h"

struct chronicle {
    uint64_t surveys;
    uint64_t clustering, waiting; /* nanoseconds */
    ramify_time most_drift;       /* on rank 0, like the timeline */
    struct sampler timeline;
};

void chronicle_record(struct chronicle *chronicle, const struct survey *survey);
void chronicle_describe(const struct chronicle *chronicle, json_t *figures);
json_t *chronicle_report(const struct chronicle *chronicle, const struct survey *survey,
                         const json_t *ranks);

#endif
