/* Merging, splitting and changing lane, each by a request and a reply. */
#ifndef MODELS_HIGHWAY_MANOEUVRES_H
#define MODELS_HIGHWAY_MANOEUVRES_H

#include "models/highway/vehicle.h"

/* Slot 1: a leader may ask to change lane or to merge, and a member to split its platoon. */
void highway_plan(ramify_lp *lp, struct vehicle *vehicle);
void highway_consider_split(ramify_lp *lp, const struct vehicle *vehicle);
/* Slot 2: a leader consents or refuses. */
void highway_answer(ramify_lp *lp, struct vehicle *vehicle, const ramify_event *request);
/* Slot 3: the asker acts on a consent, and tells the members whose leader changes. */
void highway_carry_out(ramify_lp *lp, struct vehicle *vehicle, const ramify_event *consent);
/* Slot 4: those members follow their new leader. */
void highway_hand_over(struct vehicle *vehicle, const ramify_event *order);

#endif
