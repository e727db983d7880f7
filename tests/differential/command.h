/* A leg of a plan as the kernel's options. */
#ifndef TESTS_DIFFERENTIAL_COMMAND_H
#define TESTS_DIFFERENTIAL_COMMAND_H

#include "tests/differential/plan.h"

struct errand {
    const struct leg *leg;
    const char *output;   /* a name for the run and its folder of records */
    const char *scenario; /* the only one to run; NULL for all */
    uint64_t memory;      /* 0 for no cap */
};

/* The name of its folder of records. */
const char *command_output(const struct errand *errand);
/* Returns options separated by spaces, to be freed. Files that they name are under `folder`. */
char *command_build(const struct blueprint *blueprint, const struct errand *errand,
                    const char *folder);

#endif
