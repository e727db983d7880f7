/* The readers of input, each behind one call that takes any bytes. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include "kernel/ramify.h"

struct fuzz_bytes {
    char *data;
    size_t size;
};

struct fuzz_target {
    const char *name;
    /* Refuses the file, or aborts if what it read breaks the reader's promises. */
    void (*read)(ramify_setup *setup, const char *path);
    /* Makes a valid input. Without it, the samples are in tests/fuzz/seeds/NAME. */
    struct fuzz_bytes (*sample)(ramify_setup *setup);
};

/* Ends with an entry whose name is NULL. */
extern const struct fuzz_target fuzz_targets[];

/* Returns whether the target accepted the bytes. */
bool fuzz_feed(const struct fuzz_target *target, const void *bytes, size_t size);

/* Aborts, printing `promise`, unless it holds. */
void fuzz_require(bool holds, const char *promise);
/* A file's content, in memory from ramify_setup_array(). */
struct fuzz_bytes fuzz_load(ramify_setup *setup, const char *path);
void fuzz_store(const char *path, struct fuzz_bytes bytes);

#endif
