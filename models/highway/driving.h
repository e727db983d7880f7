/* How leaders choose their speed, and members keep their places. */
#ifndef MODELS_HIGHWAY_DRIVING_H
#define MODELS_HIGHWAY_DRIVING_H

#include "models/highway/vehicle.h"

/* Slot 0: a leader picks its speed and publishes its beacon. */
void highway_step(ramify_lp *lp, struct vehicle *vehicle);
/* Slot 1: a vehicle hears the beacon of its own platoon, or a leader that of another. */
void highway_follow(ramify_lp *lp, struct vehicle *vehicle, const struct platoon *beacon);
void highway_see(struct vehicle *vehicle, const struct platoon *other);
/* Whether `rear` could drive behind `front` without braking hard. */
bool highway_has_room(const struct platoon *rear, const struct platoon *front);

#endif
