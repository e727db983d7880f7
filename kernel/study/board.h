/* The scenarios of status.json, on rank 0: the latest that has been heard of each, from any batch.
 * It holds at most MOST_IN_STATUS, so in a larger study it stops taking news. */
#ifndef KERNEL_STUDY_BOARD_H
#define KERNEL_STUDY_BOARD_H

#include "kernel/output/results.h"

/* All zeros is an empty one. */
struct board {
    /* Each scenario's JSON text, by its answers from the root. */
    json_t *running, *finished;
    bool is_partial; /* some scenario has found no room */
    bool has_news;   /* since board_write() */
};

/* Takes in a parcel of pack_results(): a census, or a finished batch. */
void board_read(struct board *board, struct store *store, const struct parcel *parcel,
                bool is_census);
/* Replaces everything by the study's results. */
void board_conclude(struct board *board, const struct outcomes *outcomes);
/* Appends the scenarios as a JSON array, in the order of their names. */
void board_write(struct board *board, struct buffer *text);
void board_release(struct board *board);

#endif
