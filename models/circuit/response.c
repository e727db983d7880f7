#include "models/circuit/response.h"

/* Every rank keeps a byte for each input and output in each cycle. */
enum { MOST_BYTES = 1 << 30 };

static void draw_vectors(const struct netlist *netlist, struct vectors *vectors,
                         ramify_setup *setup)
{
    vectors->bits = ramify_setup_array(setup, NULL, (size_t)vectors->cycles * netlist->inputs + 1,
                                       sizeof *vectors->bits);
    for (uint32_t net = 0; net < netlist->names.count; net++) {
        const struct gate *gate = &netlist->gates[net];
        ramify_stream stream = ramify_seed_stream(ramify_setup_seed(setup), net);
        for (int64_t cycle = 0; gate->kind == GATE_INPUT && cycle < vectors->cycles; cycle++)
            vectors->bits[cycle * netlist->inputs + gate->column] = ramify_chance(&stream, 0.5);
    }
}

/* Evaluates each gate after its drivers. `values` comes with the flip-flops' contents, and leaves
 * with every net's value. */
static void settle(const struct netlist *netlist, const bool *vector, bool *values,
                   uint32_t *inputs, char *row)
{
    uint32_t count = netlist->names.count;
    for (uint32_t net = 0; net < count; net++)
        inputs[net] = 0;
    for (uint32_t place = 0; place < count; place++) {
        uint32_t net = netlist->order[place];
        const struct gate *gate = &netlist->gates[net];
        if (gate->kind != GATE_FLIP_FLOP)
            values[net] =
                gate->kind == GATE_INPUT ? vector[gate->column] : gate_evaluate(gate, inputs[net]);
        for (uint32_t i = gate->first_wire; i < gate[1].first_wire; i++) {
            const struct wire *wire = &netlist->wires[i];
            if (wire->to == count)
                row[wire->column] = values[net] ? '1' : '0';
            else
                inputs[wire->to] += (uint32_t)values[net] << wire->column;
        }
    }
}

struct response response_compute(const struct netlist *netlist, struct vectors *vectors,
                                 ramify_setup *setup)
{
    uint32_t count = netlist->names.count;
    struct response response = {.row_size = (size_t)netlist->outputs + 1};
    int64_t most_cycles = MOST_BYTES / ((int64_t)response.row_size + netlist->inputs);
    if (vectors->cycles > most_cycles)
        ramify_refuse(setup,
                      "--faults keeps the inputs and outputs of every cycle in memory, and %lld "
                      "cycles are too many for this circuit; give at most %lld",
                      (long long)vectors->cycles, (long long)most_cycles);
    if (!vectors->bits)
        draw_vectors(netlist, vectors, setup);
    response.outputs = ramify_setup_array(setup, NULL, (size_t)vectors->cycles, response.row_size);
    response.first_values = ramify_setup_array(setup, NULL, count, sizeof(bool));
    response.first_inputs = ramify_setup_array(setup, NULL, count, sizeof(uint32_t));
    bool *values = ramify_setup_array(setup, NULL, count, sizeof *values);
    uint32_t *inputs = ramify_setup_array(setup, NULL, count, sizeof *inputs);
    for (uint32_t net = 0; net < count; net++)
        values[net] = netlist->gates[net].starts_high;
    for (int64_t cycle = 0; cycle < vectors->cycles; cycle++) {
        settle(netlist, vectors->bits + cycle * netlist->inputs, values, inputs,
               response.outputs + (size_t)cycle * response.row_size);
        for (uint32_t net = 0; cycle == 0 && net < count; net++) {
            response.first_values[net] = values[net];
            response.first_inputs[net] = inputs[net];
        }
        /* The flip-flops latch. Other nets are worked out afresh, whatever they hold. */
        for (uint32_t net = 0; net < count; net++)
            values[net] = inputs[net] > 0;
    }
    array_free(setup, values);
    array_free(setup, inputs);
    return response;
}
