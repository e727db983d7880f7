/* An event-driven gate-level simulator. Each input, gate and flip-flop is an LP, and one more, the
 * probe, records the outputs. Time is counted in gate delays.
 *
 * A clock edge at offset 0 of a cycle changes inputs and flip-flops. A gate at level k has settled
 * by offset k, so the last change reaches a flip-flop or the probe by offset depth + 1, and a
 * period of depth + 2 is enough. There is no clock LP: whoever needs an edge schedules it.
 *
 * With --faults, the LPs of faults.c take the place of these. */
#include "models/circuit/bench.h"
#include "models/circuit/faults.h"

enum { NETLIST, VECTORS, CYCLES, FAULTS };
enum { INPUT, GATE, FLIP_FLOP, PROBE };
enum { AFTER_SIGNALS = 1 };

struct driver {
    uint32_t high_inputs; /* their number, or for a lookup table a bit for each */
    bool output, waking;
};

static void drive(ramify_lp *lp, struct driver *driver, bool level)
{
    if (level == driver->output)
        return;
    driver->output = level;
    const struct circuit *circuit = ramify_data(lp);
    const struct gate *gate = &circuit->netlist.gates[ramify_self(lp)];
    for (uint32_t i = gate->first_wire; i < gate[1].first_wire; i++) {
        const struct wire *wire = &circuit->netlist.wires[i];
        uint32_t *column =
            ramify_send_ticks(lp, wire->to, GATE_DELAY, 0, level ? RISE : FALL, sizeof *column);
        *column = wire->column;
    }
}

/* Wakes the LP at this offset into the cycle, unless the vectors have run out by then. */
static void wake_at(ramify_lp *lp, int64_t cycle, ramify_time offset)
{
    const struct circuit *circuit = ramify_data(lp);
    ramify_time delay = cycle * circuit->period + offset - ramify_now_ticks(lp);
    if (cycle < circuit->vectors.cycles)
        ramify_send_ticks(lp, ramify_self(lp), delay, AFTER_SIGNALS, WAKE, 0);
}

static void input_apply(ramify_lp *lp, void *state)
{
    const struct circuit *circuit = ramify_data(lp);
    const bool *bits = circuit->vectors.bits;
    int64_t cycle = current_cycle(lp);
    uint32_t column = circuit->netlist.gates[ramify_self(lp)].column;
    drive(lp, state,
          bits ? bits[cycle * circuit->netlist.inputs + column]
               : ramify_chance(ramify_random(lp), 0.5));
    wake_at(lp, cycle + 1, 0);
}

static void input_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    input_apply(lp, state);
}

static const struct gate *own_gate(const ramify_lp *lp)
{
    const struct circuit *circuit = ramify_data(lp);
    return &circuit->netlist.gates[ramify_self(lp)];
}

static void note_event(struct driver *driver, const ramify_event *event)
{
    const uint32_t *column = event->payload;
    if (event->type == WAKE)
        driver->waking = false;
    else if (event->type == RISE)
        driver->high_inputs += UINT32_C(1) << *column;
    else
        driver->high_inputs -= UINT32_C(1) << *column;
}

static void gate_init(ramify_lp *lp, void *state)
{
    drive(lp, state, gate_evaluate(own_gate(lp), 0));
}

/* A gate with several inputs changes its output only once all the changes of this instant have
 * arrived. Reacting to each would send pulses of zero width, which multiply from level to level. */
static void gate_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct driver *driver = state;
    const struct gate *gate = own_gate(lp);
    note_event(driver, event);
    bool level = gate_evaluate(gate, driver->high_inputs);
    if (event->type == WAKE || gate->fan_in == 1) {
        drive(lp, driver, level);
    } else if (level != driver->output && !driver->waking) {
        driver->waking = true;
        ramify_send_ticks(lp, ramify_self(lp), 0, 0, WAKE, 0);
    }
}

/* A flip-flop that starts high must latch at the first clock edge, even if its input stays low. */
static void flip_flop_init(ramify_lp *lp, void *state)
{
    struct driver *driver = state;
    if (!own_gate(lp)->starts_high)
        return;
    drive(lp, driver, true);
    driver->waking = true;
    wake_at(lp, 1, 0);
}

static void flip_flop_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct driver *driver = state;
    note_event(driver, event);
    if (event->type == WAKE) {
        drive(lp, driver, driver->high_inputs > 0);
    } else if (!driver->waking) {
        driver->waking = true;
        wake_at(lp, current_cycle(lp) + 1, 0);
    }
}

/* The probe's state is the handle of the outputs, as a string. */
static void probe_init(ramify_lp *lp, void *state)
{
    const struct circuit *circuit = ramify_data(lp);
    size_t outputs = circuit->netlist.outputs;
    ramify_handle *bits = state;
    *bits = ramify_alloc(lp, outputs + 1);
    char *text = ramify_write(lp, *bits, 0, outputs);
    for (size_t i = 0; i < outputs; i++)
        text[i] = '0';
    wake_at(lp, 0, circuit->period - 1);
}

static void probe_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    const struct circuit *circuit = ramify_data(lp);
    const ramify_handle *bits = state;
    if (event->type == WAKE) {
        int64_t cycle = current_cycle(lp);
        ramify_record(lp, OUTPUTS_TABLE, "%lld,%s", (long long)cycle,
                      (const char *)ramify_read(lp, *bits));
        wake_at(lp, cycle + 1, circuit->period - 1);
    } else {
        const uint32_t *column = event->payload;
        char *bit = ramify_write(lp, *bits, *column, 1);
        *bit = event->type == RISE ? '1' : '0';
    }
}

static int type_of(const void *data, ramify_id id)
{
    const struct circuit *circuit = data;
    const struct netlist *netlist = &circuit->netlist;
    if (circuit->grading)
        return faults_type_of(circuit, id);
    if (id == netlist->names.count)
        return PROBE;
    if (gate_is_combinational(&netlist->gates[id]))
        return GATE;
    return netlist->gates[id].kind == GATE_INPUT ? INPUT : FLIP_FLOP;
}

static void links(ramify_setup *setup, const void *data, ramify_id id)
{
    const struct circuit *circuit = data;
    const struct netlist *netlist = &circuit->netlist;
    if (circuit->grading)
        faults_links(setup, circuit, id);
    else if (id < netlist->names.count)
        for (uint32_t i = netlist->gates[id].first_wire; i < netlist->gates[id + 1].first_wire; i++)
            ramify_link(setup, netlist->wires[i].to, GATE_DELAY);
}

static void set_up(ramify_setup *setup)
{
    const char *netlist = ramify_setup_text(setup, NETLIST);
    const char *vectors = ramify_setup_text(setup, VECTORS);
    const char *faults = ramify_setup_text(setup, FAULTS);
    if (faults && strcmp(faults, "all") != 0)
        ramify_refuse(setup,
                      "--faults is '%s', but can only be all; for some of the faults, add "
                      "--choose fault=sa0-NET,sa1-NET,...",
                      faults);
    if (!netlist)
        ramify_refuse(setup,
                      "there is no circuit to run; give --netlist FILE, an ISCAS .bench file");
    struct circuit *circuit = ramify_setup_array(setup, NULL, 1, sizeof *circuit);
    netlist_read(&circuit->netlist, setup, netlist);
    if ((vectors != NULL) == ramify_setup_given(setup, CYCLES))
        ramify_refuse(setup, "the inputs need one source; give either --vectors FILE, or --cycles "
                             "N for random ones");
    if (vectors)
        circuit->vectors = vectors_read(&circuit->netlist, setup, vectors);
    else
        circuit->vectors.cycles = (int64_t)ramify_setup_number(setup, CYCLES);
    if (faults) {
        faults_set_up(circuit, setup);
    } else {
        circuit->period = ((ramify_time)circuit->netlist.depth + 2) * GATE_DELAY;
        ramify_set_lps(setup, (int64_t)circuit->netlist.names.count + 1);
    }
    ramify_set_data(setup, circuit);
    ramify_set_lookahead(setup, GATE_DELAY);
    ramify_set_end(setup, (double)(circuit->vectors.cycles * circuit->period));
    ramify_name_event(setup, FALL, "fall");
    ramify_name_event(setup, RISE, "rise");
    ramify_name_event(setup, WAKE, "wake");
    ramify_name_event(setup, STICK, "stick");
}

static const ramify_parameter parameters[] = {
    [NETLIST] = {"netlist", RAMIFY_FILE, NULL, 0, 0, "the circuit, as an ISCAS .bench file"},
    [VECTORS] = {"vectors", RAMIFY_FILE, NULL, 0, 0, "a line per cycle, with a bit per INPUT"},
    [CYCLES] = {"cycles", RAMIFY_INTEGER, NULL, 1, 1e9, "run this many cycles of random inputs"},
    [FAULTS] = {"faults", RAMIFY_TEXT, NULL, 0, 0, "all: grade each net stuck at 0 and at 1"},
    {0},
};

static const ramify_type types[] = {
    [INPUT] = {"input", sizeof(struct driver), input_apply, input_event, NULL, 0},
    [GATE] = {"gate", sizeof(struct driver), gate_init, gate_event, NULL, 0},
    [FLIP_FLOP] = {"flip-flop", sizeof(struct driver), flip_flop_init, flip_flop_event, NULL, 0},
    [PROBE] = {"probe", sizeof(ramify_handle), probe_init, probe_event, NULL, 0},
    {0},
};

static const ramify_table tables[] = {[OUTPUTS_TABLE] = {"outputs", "cycle,bits"}, {0}};

const ramify_model circuit_model = {
    .name = "circuit",
    .summary = "Simulates a gate-level circuit. Time is counted in gate delays.",
    .parameters = parameters,
    .types = types,
    .tables = tables,
    .setup = set_up,
    .type_of = type_of,
    .links = links,
    .ticks_per_unit = 1,
};
