/* A checkpoint's manifest: JSON that says what was run, so that it can be run on. */
#ifndef KERNEL_CHECKPOINT_MANIFEST_H
#define KERNEL_CHECKPOINT_MANIFEST_H

#include "kernel/engine/feature.h"

/* What tells one checkpoint of a run from another. */
struct edition {
    uint64_t stamp;
    bool in_batches;
    int parts;
    ramify_time gvt, reached;
    long archive;                    /* the oldest generation that it refers to */
    ramify_time written[LINE_KINDS]; /* as in the stream */
};

/* Everything but the edition. It reads the input files, and may refuse. */
json_t *manifest_describe(const struct model *model, struct feature *features);
/* The part of it that set-up determines. */
json_t *manifest_describe_model(const struct model *model);
/* The hash of an input file's content, as text. It may refuse. */
const char *manifest_hash_file(ramify_setup *setup, const char *option, const char *path);

/* Returns false with errno set. */
bool manifest_write(const char *path, const json_t *description, struct edition cut);
/* NULL, with `*fault` set, if it is damaged. A later format is returned unchecked. */
json_t *manifest_read(const char *path, struct edition *cut, const char **fault);

#endif
