/* The readers of input, each behind one call that takes any bytes. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include "kernel/ramify.h"

struct fuzz_target {
    const char *name; /* also the folder of its samples in tests/fuzz/seeds */
    /* Refuses the file, or aborts if what it read breaks the reader's promises. */
    void (*read)(ramify_setup *setup, const char *path);
};

/* Ends with an entry whose name is NULL. */
extern const struct fuzz_target fuzz_targets[];

/* Returns whether the target accepted the bytes. */
bool fuzz_feed(const struct fuzz_target *target, const void *bytes, size_t size);

#endif
