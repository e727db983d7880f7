/* Writes the statistics with their lists of scenarios and estimates. A JSON value for each of a
 * million scenarios would fill gigabytes, so the lists go straight to the stream, laid out as
 * Jansson would. */
#ifndef KERNEL_OUTPUT_LISTING_H
#define KERNEL_OUTPUT_LISTING_H

#include "kernel/output/results.h"

/* The text of statistics whose "scenarios" and "estimates" are empty. The caller frees it. */
char *listing_frame(const json_t *statistics);
/* Writes that text with both lists filled in; the second only for replications. Returns false with
 * errno set. */
bool listing_write(FILE *stream, const char *frame, const struct results *results);

#endif
