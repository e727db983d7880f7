/* Groups and routes that are generated from the options. */
#ifndef MODELS_PATROL_ROUTES_H
#define MODELS_PATROL_ROUTES_H

#include "models/patrol/campaign.h"

/* Fills in the campaign's groups, except for the id of each one's first unit. */
void patrol_generate(ramify_setup *setup, struct campaign *campaign);

#endif
