/* --records changes: a scenario's records as their difference from its baseline's.
 *
 * A batch packs all the records of one scenario, its reference, and for the others only how they
 * differ from that. A scenario's changes are then those plus the difference between the reference
 * and the baseline, which is worked out once for each batch. Equal rows of one time cancel, so the
 * result depends neither on the batches nor on what the clones happened to share. */
#ifndef KERNEL_OUTPUT_CHANGES_H
#define KERNEL_OUTPUT_CHANGES_H

#include "kernel/output/results.h"

struct changes;

/* After results_unpack(). */
struct changes *changes_open(struct results *results, struct output *output);
bool changes_is_baseline(const struct changes *changes, const struct outcome *outcome);
/* Like results_list_rows(). The changes of one time come with the removed rows first, and then in
 * the order of their text. */
void changes_list_rows(struct changes *changes, const struct outcome *outcome, row_writer *write,
                       void *context);
void changes_close(struct changes *changes);

#endif
