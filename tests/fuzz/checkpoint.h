/* Fuzz targets for --resume. Each puts the input in place of one file of a true checkpoint. */
#ifndef TESTS_FUZZ_CHECKPOINT_H
#define TESTS_FUZZ_CHECKPOINT_H

#include "tests/fuzz/targets.h"

/* A part's file as it is, so that any change must be found by its framing. */
void resume_from_file(ramify_setup *setup, const char *path);
struct fuzz_bytes sample_file(ramify_setup *setup);

/* The content of a part, which gets the right checksums and so reaches the decoder. */
void resume_from_items(ramify_setup *setup, const char *path);
struct fuzz_bytes sample_items(ramify_setup *setup);

/* A manifest, which gets the right checksum if it is JSON. */
void resume_from_manifest(ramify_setup *setup, const char *path);
struct fuzz_bytes sample_manifest(ramify_setup *setup);

#endif
