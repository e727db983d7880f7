/* A gate-level netlist. Each net has exactly one driver, so one number names both. */
#ifndef MODELS_CIRCUIT_NETLIST_H
#define MODELS_CIRCUIT_NETLIST_H

#include "models/common/names.h"

enum gate_kind {
    GATE_UNDEFINED,
    GATE_INPUT,
    GATE_FLIP_FLOP,
    GATE_BUFFER,
    GATE_NOT,
    GATE_AND,
    GATE_NAND,
    GATE_OR,
    GATE_NOR,
    GATE_XOR,
    GATE_XNOR
};

struct gate {
    enum gate_kind kind;
    uint32_t fan_in;
    uint32_t first_wire; /* its wires end where the next gate's begin */
    uint32_t column;     /* an input's place in a vector */
};

struct wire {
    uint32_t from, to; /* a primary output leads to the number after the last gate's */
    uint32_t column;   /* a primary output's place among the outputs */
};

struct netlist {
    struct names names; /* one per gate */
    struct gate *gates; /* and one more, which ends the last gate's wires */
    long *lines;        /* where each net is driven, or else first used */
    struct wire *wires; /* grouped by driver */
    uint32_t wire_count, inputs, outputs;
    uint32_t depth; /* gates on the longest combinational path */
};

static inline bool gate_is_combinational(const struct gate *gate)
{
    return gate->kind >= GATE_BUFFER;
}

/* Reads an ISCAS .bench file into a zeroed netlist, or refuses it. */
void netlist_read(struct netlist *netlist, ramify_setup *setup, const char *path);
/* Completes a netlist whose statements were read from `text`: groups its wires and finds its depth.
 * Refuses undefined nets and combinational loops. */
void netlist_connect(struct netlist *netlist, ramify_setup *setup, ramify_text *text);

#endif
