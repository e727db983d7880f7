/* The form in which a batch's results travel and wait: a parcel, each of whose blocks starts with
 * its kind and holds whole items. */
#ifndef KERNEL_OUTPUT_PACKING_H
#define KERNEL_OUTPUT_PACKING_H

#include "kernel/base/store.h"
#include "kernel/output/outcomes.h"

/* In their order in a parcel. */
enum block_kind {
    BLOCK_OF_ROWS,     /* struct row, scenario by scenario */
    BLOCK_OF_ANSWERS,  /* decision, choice and option; the parcel's paths count them from 0 */
    BLOCK_OF_MEASURES, /* name and kind; its readings count them likewise */
    BLOCK_OF_OUTCOMES, /* struct outcome, with what follows it */
    BLOCK_OF_WARNINGS,
    BLOCK_OF_BATCH, /* the last one: whether the batch is unfinished, and its committed events */
    BLOCK_KINDS
};

enum packing {
    PACK_ALL,
    PACK_WITHOUT_ROWS,
    PACK_UNFINISHED /* only the names, the counts of events and the warnings */
};

/* If the rows are cut short by output_must_stop(), the batch is packed as unfinished. */
void pack_results(struct output *output, const struct scenario_list *scenarios, enum packing what,
                  struct store *store, struct parcel *parcel);

#endif
