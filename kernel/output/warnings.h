/* Puts into words the doubtful values that handlers have given to the kernel. */
#ifndef KERNEL_OUTPUT_WARNINGS_H
#define KERNEL_OUTPUT_WARNINGS_H

#include <jansson.h>

#include "kernel/output/scenario.h"

/* For each topic that came up, the earliest case that a scenario reached before any failure. That
 * is the same in every mode, and however a study is cut into batches. */
struct warnings {
    struct effect *earliest[WARNING_TOPICS];
    char *messages[WARNING_TOPICS];
};

/* Appends a run's earliest cases to the buffer. */
void warnings_pack(const struct output *output, const struct scenario_list *scenarios,
                   struct buffer *buffer);
/* Reads one of them, and keeps it if it is the earliest of its topic. */
void warnings_read(struct warnings *warnings, struct reader *reader);
/* An array of the messages. */
json_t *warnings_describe(const struct warnings *warnings);
void warnings_release(struct warnings *warnings);

#endif
