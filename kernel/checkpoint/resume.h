/* Choosing the newest checkpoint that every rank finds whole, and loading it. */
#ifndef KERNEL_CHECKPOINT_RESUME_H
#define KERNEL_CHECKPOINT_RESUME_H

#include "kernel/checkpoint/archive.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/manifest.h"

struct resume {
    struct engine *engine;
    struct feature *features;
    const char *folder;
    int note;
    struct checkpoint_numbers numbers;
    struct edition cuts[MOST_CANDIDATES];
    char *damage[MOST_CANDIDATES]; /* what is wrong with each, as far as known */
    bool changed;     /* another run has saved or removed a checkpoint since this rank looked */
    json_t *manifest; /* the newest that can be read */

    long loaded;         /* the checkpoint's number, once it has been */
    long oldest_archive; /* the generation that it needs */
};

/* Reads the manifests, checks this rank's share of the files, and restores the options. */
void resume_prepare(struct resume *resume, struct feature *feature, const char *folder,
                    struct model *model);
/* In the first round, ranks tell each other of damage, and compare their lists. */
void resume_contribute(struct resume *resume);
/* After that round. `archive` is this study's own. */
void resume_load(struct resume *resume, struct archive *archive);
/* Once nothing that was loaded is in flight. */
void resume_check_complete(const struct resume *resume);
void resume_release(struct resume *resume);

#endif
