/* The summary's answer to "which is better, by how much, and how sure is that?": for each measure,
 * the alternatives ranked by their difference from the baseline. */
#ifndef KERNEL_OUTPUT_SUMMARY_RANKING_H
#define KERNEL_OUTPUT_SUMMARY_RANKING_H

#include "kernel/output/estimates.h"

/* `file` is that of --summary, or NULL. Returns whether there was anything to compare. */
bool summary_print_ranking(FILE *out, const struct comparison *comparison, const char *file);

#endif
