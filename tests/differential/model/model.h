/* A blueprint as a model for the kernel. */
#ifndef TESTS_DIFFERENTIAL_MODEL_MODEL_H
#define TESTS_DIFFERENTIAL_MODEL_MODEL_H

#include "tests/differential/model/blueprint.h"

/* One model exists at a time. The blueprint must outlive it. */
ramify_model random_model(const struct blueprint *blueprint);
/* For each LP, a hash of its irreversible effects since the model was made. */
const uint64_t *random_model_witnesses(void);

#endif
