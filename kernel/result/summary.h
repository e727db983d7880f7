#ifndef KERNEL_RESULT_SUMMARY_H
#define KERNEL_RESULT_SUMMARY_H

#include <jansson.h>
#include <stdbool.h>

struct rank;

/* Prints the scenarios' errors and then the closing summary. Returns whether any scenario failed.
 */
bool summary_print(struct rank *rank, const json_t *statistics);

#endif
