/* Groups and routes that are read from a scenario file. */
#ifndef MODELS_PATROL_SCENARIO_H
#define MODELS_PATROL_SCENARIO_H

#include "models/patrol/campaign.h"

/* Fills in the campaign's groups, except for the id of each one's first unit. */
void patrol_read(ramify_setup *setup, struct campaign *campaign, const char *path);

#endif
