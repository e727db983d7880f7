/* What the plain simulation (circuit.c) and fault grading (faults.c) have in common. */
#ifndef MODELS_CIRCUIT_CIRCUIT_H
#define MODELS_CIRCUIT_CIRCUIT_H

#include "models/circuit/vectors.h"

enum { FALL, RISE, WAKE, STICK }; /* the last only when faults are graded */
enum { OUTPUTS_TABLE };
enum { GATE_DELAY = 1 }; /* ticks */

struct circuit {
    struct netlist netlist;
    struct vectors vectors;        /* without bits, the inputs are random */
    ramify_time period;            /* of the clock */
    const struct grading *grading; /* NULL without --faults */
};

static inline int64_t current_cycle(const ramify_lp *lp)
{
    const struct circuit *circuit = ramify_data(lp);
    return ramify_now_ticks(lp) / circuit->period;
}

#endif
