/* Concurrent fault simulation, in which the kernel's clones are the fault lists.
 *
 * Only settled values matter here, so a wire changes at most once a cycle, and reaches its gate at
 * the one tick of the cycle that belongs to the gate's level. All scenarios in which a wire changes
 * the same way therefore share one event, and a gate has a clone for each state of its inputs, not
 * for each fault. Every net starts as it has settled in cycle 0 of the fault-free circuit.
 *
 * LP 2n is net n. LP 2n + 1 is its injector, which asks whether the net is stuck, so that the busy
 * LPs need not decide. Then come a monitor for each output, and the recorder. */
#include "models/circuit/faults.h"

#include <stdio.h>

#include "models/circuit/response.h"

/* Priorities at a net. A change towards a gate's controlling value comes before one away from it,
 * so that an AND or an OR can react to each at once, and still change its output only once. */
enum { FAULT_FIRST, CONTROLLING, RELEASING, AFTER_SIGNALS };
/* The offset of level 0 in a cycle. It leaves the injectors one delay to reach their nets. */
enum { FIRST_OFFSET = GATE_DELAY };
enum { NO_FAULT };                  /* the choice; that of net n stuck at v is 1 + 2n + v */
enum { MOST_NETS = (1 << 19) - 1 }; /* a decision has at most 2^20 choices */

/* A wire, ready for sending. */
struct branch {
    ramify_id to;
    uint32_t delay, column;
    int16_t priorities[2]; /* of a fall and of a rise */
};

struct grading {
    struct response good;
    struct branch *branches; /* in the order of the wires */
    uint32_t *output_nets;
    ramify_id first_monitor, recorder;
    ramify_time end; /* of the last cycle */
    int decision, table;
    int net_type, injector_type, monitor_type, recorder_type;
};

/* A stuck net keeps nothing else, so that its two faults share one clone. */
struct net {
    uint32_t high_inputs;
    bool value, waking, stuck;
};

static const struct circuit *circuit_of(const ramify_lp *lp)
{
    return ramify_data(lp);
}

static const struct gate *gate_of(const ramify_lp *lp)
{
    return &circuit_of(lp)->netlist.gates[ramify_self(lp) / 2];
}

static ramify_time offset_of(const struct gate *gate)
{
    return FIRST_OFFSET + (ramify_time)gate->level * GATE_DELAY;
}

/* Sends an event to the LP itself at this offset into the cycle, if the vectors last that long. */
static void schedule(ramify_lp *lp, int64_t cycle, ramify_time offset, int priority, int type)
{
    const struct circuit *circuit = circuit_of(lp);
    if (cycle < circuit->vectors.cycles)
        ramify_send_ticks(lp, ramify_self(lp),
                          cycle * circuit->period + offset - ramify_now_ticks(lp), priority, type,
                          0);
}

static void drive(ramify_lp *lp, struct net *net, bool value)
{
    if (value == net->value)
        return;
    net->value = value;
    const struct grading *grading = circuit_of(lp)->grading;
    const struct gate *gate = gate_of(lp);
    for (uint32_t i = gate->first_wire; i < gate[1].first_wire; i++) {
        const struct branch *branch = &grading->branches[i];
        if (ramify_now_ticks(lp) + branch->delay >= grading->end)
            continue;
        uint32_t *column =
            ramify_send_ticks(lp, branch->to, branch->delay, branch->priorities[value],
                              value ? RISE : FALL, sizeof *column);
        *column = branch->column;
    }
}

/* An input sleeps until its vectors change. */
static void await_input(ramify_lp *lp, const struct net *net)
{
    const struct circuit *circuit = circuit_of(lp);
    const bool *bits = circuit->vectors.bits + gate_of(lp)->column;
    int64_t cycle = current_cycle(lp) + 1;
    while (cycle < circuit->vectors.cycles && bits[cycle * circuit->netlist.inputs] == net->value)
        cycle++;
    schedule(lp, cycle, FIRST_OFFSET, AFTER_SIGNALS, WAKE);
}

/* A flip-flop is a buffer whose input arrives in the next cycle. Only at the first clock edge may
 * it have to change with no change of its input. */
static void net_init(ramify_lp *lp, void *state)
{
    const struct response *good = &circuit_of(lp)->grading->good;
    struct net *net = state;
    net->high_inputs = good->first_inputs[ramify_self(lp) / 2];
    net->value = good->first_values[ramify_self(lp) / 2];
    if (gate_of(lp)->kind == GATE_INPUT) {
        await_input(lp, net);
    } else if (gate_of(lp)->kind == GATE_FLIP_FLOP && net->value != (net->high_inputs > 0)) {
        net->waking = true;
        schedule(lp, 1, FIRST_OFFSET, AFTER_SIGNALS, WAKE);
    }
}

/* Without a controlling value, a gate must see all the changes of its inputs before it reacts. */
static bool must_wait(const struct gate *gate)
{
    return gate->fan_in > 1 &&
           (gate->kind == GATE_XOR || gate->kind == GATE_XNOR || gate->kind == GATE_TABLE);
}

static void take_signal(ramify_lp *lp, struct net *net, const ramify_event *event)
{
    const struct gate *gate = gate_of(lp);
    uint32_t weight = UINT32_C(1) << *(const uint32_t *)event->payload;
    net->high_inputs += event->type == RISE ? weight : -weight;
    bool value = gate_evaluate(gate, net->high_inputs);
    if (net->waking || value == net->value)
        return;
    net->waking = must_wait(gate);
    if (net->waking)
        ramify_send_ticks(lp, ramify_self(lp), 0, AFTER_SIGNALS, WAKE, 0);
    else
        drive(lp, net, value);
}

static void net_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct net *net = state;
    if (net->stuck)
        return;
    if (event->type == RISE || event->type == FALL) {
        take_signal(lp, net, event);
    } else if (event->type == STICK) {
        drive(lp, net, *(const bool *)event->payload);
        net->high_inputs = 0;
        net->value = net->waking = false;
        net->stuck = true;
    } else if (gate_of(lp)->kind == GATE_INPUT) {
        drive(lp, net, !net->value);
        await_input(lp, net);
    } else {
        net->waking = false;
        drive(lp, net, gate_evaluate(gate_of(lp), net->high_inputs));
    }
}

static void injector_init(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_id net_lp = ramify_self(lp) - 1;
    for (int value = 0; value <= 1; value++)
        if (ramify_chosen(lp, circuit_of(lp)->grading->decision, 1 + (int)net_lp + value)) {
            bool *stuck_at = ramify_send_ticks(lp, net_lp, offset_of(gate_of(lp)), FAULT_FIRST,
                                               STICK, sizeof *stuck_at);
            *stuck_at = value;
            return;
        }
}

static void injector_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    (void)event;
    ramify_fail(lp, "an injector takes no events");
}

/* The monitors take their turns in the order of the outputs, as far as priorities go, so a fault's
 * row names the first output that shows it. Each has this priority for signals, and the next for
 * its own events. */
static int16_t monitor_priority(uint32_t output)
{
    return (int16_t)(INT16_MIN + 2 * (int)(output < INT16_MAX ? output : INT16_MAX));
}

static uint32_t own_output(const ramify_lp *lp)
{
    return ramify_self(lp) - circuit_of(lp)->grading->first_monitor;
}

static bool expected(const ramify_lp *lp, int64_t cycle)
{
    return response_row(&circuit_of(lp)->grading->good, cycle)[own_output(lp)] == '1';
}

/* An output goes wrong when it changes, or when it should and does not. */
static void await_expected_change(ramify_lp *lp, bool value)
{
    const struct circuit *circuit = circuit_of(lp);
    int64_t cycle = current_cycle(lp) + 1;
    while (cycle < circuit->vectors.cycles && expected(lp, cycle) == value)
        cycle++;
    schedule(lp, cycle, circuit->period - 1, monitor_priority(own_output(lp)) + 1, WAKE);
}

static void monitor_init(ramify_lp *lp, void *state)
{
    bool *value = state;
    *value = expected(lp, 0);
    await_expected_change(lp, *value);
}

/* The first drop ends the scenario, so the rows of later monitors are not committed. */
static void monitor_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    const struct circuit *circuit = circuit_of(lp);
    bool *value = state;
    if (event->type != WAKE)
        *value = event->type == RISE;
    if (*value != expected(lp, current_cycle(lp))) {
        ramify_record(lp, circuit->grading->table, "%lld,%s", (long long)current_cycle(lp),
                      circuit->netlist.names.texts[circuit->grading->output_nets[own_output(lp)]]);
        ramify_drop(lp);
    }
    if (event->type == WAKE)
        await_expected_change(lp, *value);
}

/* The recorder writes the outputs of the fault-free scenario, which the monitors have checked. */
static void recorder_init(ramify_lp *lp, void *state)
{
    (void)state;
    if (ramify_chosen(lp, circuit_of(lp)->grading->decision, NO_FAULT))
        schedule(lp, 0, circuit_of(lp)->period - 1, INT16_MAX, WAKE);
}

static void recorder_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    (void)event;
    const struct circuit *circuit = circuit_of(lp);
    int64_t cycle = current_cycle(lp);
    ramify_record(lp, OUTPUTS_TABLE, "%lld,%s", (long long)cycle,
                  response_row(&circuit->grading->good, cycle));
    schedule(lp, cycle + 1, circuit->period - 1, INT16_MAX, WAKE);
}

int faults_type_of(const struct circuit *circuit, ramify_id id)
{
    const struct grading *grading = circuit->grading;
    if (id < grading->first_monitor)
        return id % 2 ? grading->injector_type : grading->net_type;
    return id == grading->recorder ? grading->recorder_type : grading->monitor_type;
}

void faults_links(ramify_setup *setup, const struct circuit *circuit, ramify_id id)
{
    if (id >= circuit->grading->first_monitor)
        return;
    const struct gate *gate = &circuit->netlist.gates[id / 2];
    const struct branch *branches = circuit->grading->branches;
    if (id % 2)
        ramify_link(setup, id - 1, (double)offset_of(gate));
    else
        for (uint32_t i = gate->first_wire; i < gate[1].first_wire; i++)
            ramify_link(setup, branches[i].to, branches[i].delay);
}

static struct branch branch_of(const struct circuit *circuit, const struct wire *wire)
{
    const struct netlist *netlist = &circuit->netlist;
    ramify_time sent = offset_of(&netlist->gates[wire->from]);
    if (wire->to == netlist->names.count) {
        int16_t priority = monitor_priority(wire->column);
        return (struct branch){circuit->grading->first_monitor + wire->column,
                               (uint32_t)(circuit->period - 1 - sent),
                               0,
                               {priority, priority}};
    }
    const struct gate *gate = &netlist->gates[wire->to];
    ramify_time due = offset_of(gate) + (gate->kind == GATE_FLIP_FLOP ? circuit->period : 0);
    struct branch branch = {
        2 * wire->to, (uint32_t)(due - sent), wire->column, {RELEASING, RELEASING}};
    branch.priorities[gate->kind == GATE_OR || gate->kind == GATE_NOR] = CONTROLLING;
    return branch;
}

/* Writes sa0-NET or sa1-NET, and returns where it ends. A byte that a choice's name cannot hold,
 * or a hyphen, becomes a hyphen and two hexadecimal digits, so different nets keep different names.
 */
static char *write_fault_name(char *to, const char *net, int value)
{
    to = stpcpy(to, value ? "sa1-" : "sa0-");
    for (const unsigned char *c = (const unsigned char *)net; *c; c++) {
        if (*c == '_' || (*c >= '0' && *c <= '9') || ((*c | 0x20) >= 'a' && (*c | 0x20) <= 'z'))
            *to++ = (char)*c;
        else
            to += snprintf(to, sizeof "-00", "-%02X", *c);
    }
    *to = 0;
    return to + 1;
}

static int add_decision(const struct names *nets, ramify_setup *setup)
{
    size_t count = 1 + 2 * (size_t)nets->count, bytes = 0;
    for (uint32_t net = 0; net < nets->count; net++)
        bytes += 2 * (sizeof "sa0-" + strlen("-00") * strlen(nets->texts[net]));
    const char **choices = ramify_setup_array(setup, NULL, count, sizeof *choices);
    char *texts = ramify_setup_array(setup, NULL, bytes, 1), *next = texts;
    choices[NO_FAULT] = "none";
    for (size_t fault = 0; fault + 1 < count; fault++) {
        choices[1 + fault] = next;
        next = write_fault_name(next, nets->texts[fault / 2], (int)(fault % 2));
    }
    int decision = ramify_add_decision(setup, "fault", (int)count, choices);
    array_free(setup, texts);
    array_free(setup, choices);
    return decision;
}

static void add_types(struct grading *grading, ramify_setup *setup)
{
    static const ramify_type net = {"net", sizeof(struct net), net_init, net_event, NULL, 0};
    static const ramify_type injector = {"injector",     0,    injector_init,
                                         injector_event, NULL, RAMIFY_DECIDES};
    static const ramify_type monitor = {"monitor",     sizeof(bool), monitor_init,
                                        monitor_event, NULL,         0};
    static const ramify_type recorder = {"recorder",     0,    recorder_init,
                                         recorder_event, NULL, RAMIFY_DECIDES};
    grading->net_type = ramify_add_type(setup, &net);
    grading->injector_type = ramify_add_type(setup, &injector);
    grading->monitor_type = ramify_add_type(setup, &monitor);
    grading->recorder_type = ramify_add_type(setup, &recorder);
}

void faults_set_up(struct circuit *circuit, ramify_setup *setup)
{
    const struct netlist *netlist = &circuit->netlist;
    uint32_t nets = netlist->names.count;
    if (nets > MOST_NETS)
        ramify_refuse(setup,
                      "--faults can grade at most %d nets, and the circuit has %u; grade its "
                      "parts separately",
                      MOST_NETS, nets);
    struct grading *grading = ramify_setup_array(setup, NULL, 1, sizeof *grading);
    circuit->grading = grading;
    /* The monitors have the last tick of a cycle, one delay after the deepest level. */
    circuit->period = FIRST_OFFSET + ((ramify_time)netlist->depth + 1) * GATE_DELAY + 1;
    grading->end = circuit->vectors.cycles * circuit->period;
    grading->good = response_compute(netlist, &circuit->vectors, setup);
    grading->first_monitor = 2 * nets;
    grading->recorder = grading->first_monitor + netlist->outputs;
    grading->branches = ramify_setup_array(setup, NULL, netlist->wire_count, sizeof(struct branch));
    grading->output_nets = ramify_setup_array(setup, NULL, netlist->outputs, sizeof(uint32_t));
    for (uint32_t i = 0; i < netlist->wire_count; i++) {
        const struct wire *wire = &netlist->wires[i];
        grading->branches[i] = branch_of(circuit, wire);
        if (wire->to == nets)
            grading->output_nets[wire->column] = wire->from;
    }
    add_types(grading, setup);
    grading->decision = add_decision(&netlist->names, setup);
    grading->table = ramify_add_table(setup, &(ramify_table){"faults", "cycle,output"});
    ramify_set_lps(setup, (int64_t)grading->recorder + 1);
    ramify_setup_note(setup,
                      "%u nets have %u stuck-at faults; a dropped scenario is a detected one", nets,
                      2 * nets);
}
