/* One rank's share of a study: the runs that it is ordered to take part in, one after another. Like
 * a run, it is a value with a step function that never waits for another rank. */
#ifndef KERNEL_STUDY_STUDY_H
#define KERNEL_STUDY_STUDY_H

#include "kernel/run/continuity.h"
#include "kernel/study/ledger.h"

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

/* For --survive, on rank 0. The first fills in the manifest and the entries, unless the study has
 * not got so far. The second changes whenever the entries do. From the third until the fourth, no
 * depot drops a cut. */
bool study_list_batches(struct study *study, struct ledger *ledger);
uint64_t study_revision(const struct study *study);
void study_keep_cuts(struct study *study);
void study_note_stable(struct study *study, uint64_t revision);
/* What the commands so far ask of the study that takes over. */
struct directions study_directions(const struct study *study);
/* As rank_end_if_reported(). */
bool study_end_if_reported(struct study *study);
/* In place of study_step(): brings this rank's run to a cut in the depot, and does nothing more. */
enum step study_wind_down(struct study *study);

#endif
