/* libFuzzer's way in, which scripts/fuzz builds and runs. FUZZ_TARGET names the target, and without
 * it this lists them. A target that makes its own seed writes it to FUZZ_SAMPLE. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/setup.h"
#include "tests/fuzz/targets.h"

static const struct fuzz_target *target = fuzz_targets;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    const char *name = getenv("FUZZ_TARGET");
    for (; target->name && (!name || strcmp(target->name, name) != 0); target++)
        if (!name)
            puts(target->name);
    if (!name)
        exit(0);
    fuzz_require(target->name, "FUZZ_TARGET names a target");
    const char *path = getenv("FUZZ_SAMPLE");
    if (target->sample && path) {
        ramify_setup setup = {0};
        fuzz_store(path, target->sample(&setup));
        setup_release(&setup);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    fuzz_feed(target, bytes, size);
    return 0;
}
