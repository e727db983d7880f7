/* Writes the statistics with their list of scenarios. A JSON value for each of a million scenarios
 * would fill gigabytes, so the list goes straight to the stream, laid out as Jansson would. */
#ifndef KERNEL_OUTPUT_LISTING_H
#define KERNEL_OUTPUT_LISTING_H

#include "kernel/output/outcomes.h"

/* The text of statistics whose "scenarios" are empty. The caller frees it. */
char *listing_frame(const json_t *statistics);
/* Writes that text with the outcomes in their place. Returns false with errno set. */
bool listing_write(FILE *stream, const char *frame, const struct outcomes *outcomes);

#endif
