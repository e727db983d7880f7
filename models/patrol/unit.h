/* The patrol model's one type of LP: an aircraft or a ground unit. */
#ifndef MODELS_PATROL_UNIT_H
#define MODELS_PATROL_UNIT_H

#include <ramify.h>

enum { STEP, SIGHTING, FIRE, SHOT };

extern const ramify_type patrol_types[];

#endif
