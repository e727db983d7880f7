/* libFuzzer's way in. scripts/fuzz builds it, and names the target in FUZZ_TARGET. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/targets.h"

static const struct fuzz_target *named_target(void)
{
    const char *name = getenv("FUZZ_TARGET");
    for (const struct fuzz_target *target = fuzz_targets; name && target->name; target++)
        if (strcmp(target->name, name) == 0)
            return target;
    fputs("error: no target; set FUZZ_TARGET to the name of a folder in tests/fuzz/seeds\n",
          stderr);
    _Exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const struct fuzz_target *target;
    if (!target)
        target = named_target();
    fuzz_feed(target, bytes, size);
    return 0;
}
