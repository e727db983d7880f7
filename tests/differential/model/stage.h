/* A random model's processes, on the process library. See `perform` in operations.h. */
#ifndef TESTS_DIFFERENTIAL_MODEL_STAGE_H
#define TESTS_DIFFERENTIAL_MODEL_STAGE_H

#include "tests/differential/model/operations.h"

uint64_t stage_perform(ramify_lp *lp, ramify_handle *block, const ramify_event *event,
                       uint64_t hash);

#endif
