/* The summary's table of scenarios, drawn as a tree with the measures side by side. */
#ifndef KERNEL_OUTPUT_SUMMARY_TREE_H
#define KERNEL_OUTPUT_SUMMARY_TREE_H

#include "kernel/base/digits.h"
#include "kernel/output/outcomes.h"

enum { TREE_ROWS = 48 }; /* what fits on a screen */

void summary_print_tree(FILE *out, const struct outcomes *outcomes);
/* Counts the scenarios by their ending. */
void summary_print_endings(FILE *out, const struct outcomes *outcomes);
/* The value that stands for a reading, or a dash for NULL. */
struct number_text reading_text(const struct measured *reading, int digits);

#endif
