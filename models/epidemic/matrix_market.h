/* Reads a sparse Matrix Market file as a graph: each entry is an edge, whatever its value. */
#ifndef MODELS_EPIDEMIC_MATRIX_MARKET_H
#define MODELS_EPIDEMIC_MATRIX_MARKET_H

#include "models/epidemic/graph.h"

struct graph matrix_market_read(ramify_setup *setup, ramify_text *text);

#endif
