/* One rank's share of a study: the runs that it is ordered to take part in, one after another. Like
 * a run, it is a value with a step function that never waits for another rank. */
#ifndef KERNEL_STUDY_STUDY_H
#define KERNEL_STUDY_STUDY_H

#include "kernel/run/rank.h"

struct study;

/* The arguments are those of rank_open(). Follow it with study_set_up(). */
struct study *study_open(const ramify_model *model, int argc, char **argv,
                         struct transport *transport, FILE *out, FILE *err,
                         struct activity *activity);
void study_set_up(struct study *study);
/* It is the same for all the runs. After STEP_DONE, it has the study's status and statistics. */
struct rank *study_rank(const struct study *study);
enum step study_step(struct study *study);
/* Whether it is paused, so that an idle rank may sleep for long. */
bool study_rests(const struct study *study);
void study_destroy(struct study *study);

#endif
