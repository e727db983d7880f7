/* Test vectors: a row per clock cycle, with a bit per input. */
#ifndef MODELS_CIRCUIT_VECTORS_H
#define MODELS_CIRCUIT_VECTORS_H

#include "models/circuit/netlist.h"

struct vectors {
    int64_t cycles;
    bool *bits; /* row by row, with the inputs in the order declared */
};

/* Reads vectors for the netlist's inputs, or refuses the file. */
struct vectors vectors_read(const struct netlist *netlist, ramify_setup *setup, const char *path);

#endif
