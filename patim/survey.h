/* A survey: one round carries every rank's anchors to every rank, and each works out the same
 * clusters, the same groups of ranks, and its own group's horizon.
 *
 * Two clusters seen at times a and b, a gap d apart, cannot touch before (d / v + a + b) / 2, even
 * if both turn round at the top speed v. Ranks that share a cluster or a link are one group. */
#ifndef PATIM_SURVEY_H
#define PATIM_SURVEY_H

#include "kernel/engine/engine.h"
#include "patim/clusters.h"

struct survey {
    struct engine *engine;
    struct anchor *anchors; /* by LP, as surveyed: unlike the index's, the same on every rank */
    int *owners;            /* by LP */
    struct surveyed_rank {
        int group; /* its lowest member, once the survey is evaluated */
        ramify_time time;
        uint64_t sync_messages;
    } * ranks;
    int groups;
    ramify_time horizon; /* this rank's group hears nothing from another before this */
    struct clusters clusters;
    /* For --balance: the ranks that each cluster should have, and the groups that would result. */
    struct allotment {
        int first, count;
    } * allotments;
    int possible_groups;
};

void survey_init(struct survey *survey, struct engine *engine);
void survey_release(struct survey *survey);

/* Begins a survey: forgets the last one's groups, and writes this rank's note. */
void survey_write(struct survey *survey, struct buffer *note);
void survey_read(void *owner, int from, struct reader *note);
void survey_evaluate(struct survey *survey);

#endif
