/* Reads a METIS graph: a line of sizes, then a row of neighbours for each node. */
#ifndef MODELS_EPIDEMIC_METIS_H
#define MODELS_EPIDEMIC_METIS_H

#include "models/epidemic/graph.h"

struct graph metis_read(ramify_setup *setup, ramify_text *text);

#endif
