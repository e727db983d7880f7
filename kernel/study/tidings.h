/* What a run tells the tool that has launched it, if RAMIFY_STATUS_FILE is set. A launcher that
 * outlives a rank may lose the exit status, and may wait for ever once all ranks are gone. So the
 * status goes into that file, and until then the file with `.alive` added changes every second. */
#ifndef KERNEL_STUDY_TIDINGS_H
#define KERNEL_STUDY_TIDINGS_H

#include <stdio.h>

#include "kernel/study/heart.h"

/* All zeros until tidings_start(). */
struct tidings {
    const struct heart *heart;
    char *path;
    struct ticker ticker;
    unsigned long ticks;
};

/* For a rank that has a heart. */
void tidings_start(struct tidings *tidings, const struct heart *heart);
void tidings_stop(struct tidings *tidings);
/* A failure costs a warning on `err`. */
void tidings_write_status(int status, const char *model, FILE *err);

#endif
