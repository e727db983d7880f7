/* The response of the fault-free circuit to its vectors, worked out during set-up. */
#ifndef MODELS_CIRCUIT_RESPONSE_H
#define MODELS_CIRCUIT_RESPONSE_H

#include "models/circuit/vectors.h"

struct response {
    char *outputs; /* for each cycle, a string with a 0 or a 1 per output */
    size_t row_size;
    /* By net, once cycle 0 has settled: its value, and its inputs as gate_evaluate() takes them. */
    bool *first_values;
    uint32_t *first_inputs;
};

/* Vectors without bits get the random ones that a plain run with this seed applies. */
struct response response_compute(const struct netlist *netlist, struct vectors *vectors,
                                 ramify_setup *setup);

static inline const char *response_row(const struct response *response, int64_t cycle)
{
    return response->outputs + (size_t)cycle * response->row_size;
}

#endif
