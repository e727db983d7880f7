/* Choosing the newest checkpoint that every rank finds whole, and loading it. */
#ifndef KERNEL_CHECKPOINT_RESUME_H
#define KERNEL_CHECKPOINT_RESUME_H

#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/manifest.h"

struct resume {
    struct checkpoint_numbers numbers;
    struct cut cuts[MOST_CANDIDATES];
    char *damage[MOST_CANDIDATES]; /* what is wrong with each, as far as known */
    json_t *manifest;              /* the newest that can be read */
    int saved_variations;
    long loaded; /* the checkpoint's number, once it has been */
};

void resume_prepare(struct rank *rank, struct resume *resume);
void resume_check_model(struct rank *rank, struct resume *resume);
void resume_contribute(struct rank *rank, struct resume *resume);
void resume_note(struct resume *resume, struct reader *reader);
/* For the rounds before the run. */
void resume_conclude(struct rank *rank, struct resume *resume, const struct round *all);
void resume_release(struct resume *resume);

#endif
