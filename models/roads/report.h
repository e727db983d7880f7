/* Tells the user what came of the input: TNTP files state no units, and some trips have no route.
 */
#ifndef MODELS_ROADS_REPORT_H
#define MODELS_ROADS_REPORT_H

#include "models/roads/traffic.h"

/* Needs the network and the routes. Refuses the input if no trip has a route. */
void report_input(ramify_setup *setup, const struct roads *roads, const struct demand *demand);

#endif
