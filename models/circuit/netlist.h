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
    GATE_XNOR,
    GATE_TABLE /* a lookup table, or a constant: a table with no input */
};

enum { MOST_TABLE_INPUTS = 32 }; /* a gate keeps its inputs as the bits of one word */

struct gate {
    enum gate_kind kind;
    uint32_t fan_in;
    uint32_t first_wire; /* its wires end where the next gate's begin */
    uint32_t column;     /* an input's place in a vector */
    uint32_t level;      /* gates on the longest combinational path to it, itself included */
    bool starts_high;    /* a flip-flop's first value */
    /* A truth table in hexadecimal digits. Bit k of that number is the output when the inputs,
     * with the first as the lowest bit, spell k. */
    uint32_t table_digits;
    const char *table;
};

struct wire {
    uint32_t from, to; /* a primary output leads to the number after the last gate's */
    uint32_t column;   /* its place among the primary outputs or a table's inputs; else 0 */
};

struct netlist {
    struct names names; /* one per gate */
    struct gate *gates; /* and one more, which ends the last gate's wires */
    long *lines;        /* where each net is driven, or else first used */
    struct wire *wires; /* grouped by driver */
    uint32_t *order;    /* the nets by level */
    uint32_t wire_count, inputs, outputs;
    uint32_t depth; /* gates on the longest combinational path */
};

static inline bool gate_is_combinational(const struct gate *gate)
{
    return gate->kind >= GATE_BUFFER;
}

/* The output of a lookup table for these inputs. Leading zeros may have been left out. */
static inline bool gate_look_up(const struct gate *gate, uint32_t inputs)
{
    if (inputs / 4 >= gate->table_digits)
        return false;
    int digit = gate->table[gate->table_digits - 1 - inputs / 4] | 0x20; /* in lower case */
    return (digit <= '9' ? digit - '0' : digit - 'a' + 10) >> inputs % 4 & 1;
}

/* All gates but lookup tables are symmetric in their inputs, so the number of high inputs fixes
 * the output. A lookup table's are a bit each. */
static inline bool gate_evaluate(const struct gate *gate, uint32_t high_inputs)
{
    switch (gate->kind) {
    case GATE_AND:
        return high_inputs == gate->fan_in;
    case GATE_NAND:
        return high_inputs != gate->fan_in;
    case GATE_XOR:
        return high_inputs % 2 == 1;
    case GATE_XNOR:
        return high_inputs % 2 == 0;
    case GATE_NOT:
    case GATE_NOR:
        return high_inputs == 0;
    case GATE_TABLE:
        return gate_look_up(gate, high_inputs);
    default:
        return high_inputs > 0;
    }
}

/* Makes `gate` a constant if `name` is gnd or vdd, and returns whether it is. */
bool gate_make_constant(struct gate *gate, const char *name);
/* Completes a netlist whose statements were read from `text`: groups its wires and finds its depth.
 * Refuses combinational loops, and undefined nets that reach an output. */
void netlist_connect(struct netlist *netlist, ramify_setup *setup, ramify_text *text);

#endif
