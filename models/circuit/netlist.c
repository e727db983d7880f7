/* The checks and the layout that need the whole netlist, since a net may be used before it is
 * driven. */
#include "models/circuit/netlist.h"

#include <strings.h>

bool gate_make_constant(struct gate *gate, const char *name)
{
    bool high = strcasecmp(name, "vdd") == 0;
    if (!high && strcasecmp(name, "gnd") != 0)
        return false;
    gate->kind = GATE_TABLE;
    gate->table = high ? "1" : "0";
    gate->table_digits = 1;
    return true;
}

/* Refuses the undriven net `origin` if it reaches an output, even through flip-flops. Nets that are
 * `seen` are known to reach none. */
static void check_reach(const struct netlist *netlist, ramify_text *text, uint32_t origin,
                        bool *seen, uint32_t *stack)
{
    uint32_t count = 0;
    for (stack[count++] = origin; count > 0;) {
        const struct gate *gate = &netlist->gates[stack[--count]];
        for (uint32_t i = gate->first_wire; i < gate[1].first_wire; i++) {
            uint32_t to = netlist->wires[i].to;
            if (to == netlist->names.count)
                ramify_text_refuse(text, netlist->lines[origin],
                                   "net '%s' is undefined; declare it as an INPUT or drive it with "
                                   "a gate",
                                   netlist->names.texts[origin]);
            if (!seen[to])
                stack[count++] = to;
            seen[to] = true;
        }
    }
}

/* ABC uses the nets gnd and vdd without driving them. Any other undriven net is held at 0 if it
 * cannot change the result; the published s400 has such a net. */
static void tie_undriven_nets(struct netlist *netlist, ramify_setup *setup, ramify_text *text)
{
    uint32_t count = netlist->names.count;
    bool *seen = ramify_setup_array(setup, NULL, count, sizeof *seen);
    uint32_t *stack = ramify_setup_array(setup, NULL, count, sizeof *stack);
    uint32_t tied = 0;
    uint32_t first = 0;
    for (uint32_t net = 0; net < count; net++) {
        struct gate *gate = &netlist->gates[net];
        if (gate->kind != GATE_UNDEFINED || gate_make_constant(gate, netlist->names.texts[net]))
            continue;
        check_reach(netlist, text, net, seen, stack);
        gate_make_constant(gate, "gnd");
        first = tied++ ? first : net;
    }
    if (tied > 0)
        ramify_text_warn(text, netlist->lines[first],
                         "net '%s' is not driven, but reaches no output, so it is held at 0 (%u "
                         "such net%s in all); declare it as an INPUT or remove its gates",
                         netlist->names.texts[first], tied, tied > 1 ? "s" : "");
    array_free(setup, seen);
    array_free(setup, stack);
}

/* A stable counting sort, which fills each gate's range from its end. */
static void group_wires(struct netlist *netlist, ramify_setup *setup)
{
    uint32_t count = netlist->names.count;
    struct gate *gates = ramify_setup_array(setup, netlist->gates, count + 1, sizeof *gates);
    struct wire *wires = ramify_setup_array(setup, NULL, netlist->wire_count, sizeof *wires);
    for (uint32_t i = 0; i < netlist->wire_count; i++)
        gates[netlist->wires[i].from].first_wire++;
    for (uint32_t net = 1; net <= count; net++)
        gates[net].first_wire += gates[net - 1].first_wire;
    for (uint32_t i = netlist->wire_count; i-- > 0;)
        wires[--gates[netlist->wires[i].from].first_wire] = netlist->wires[i];
    array_free(setup, netlist->wires);
    netlist->gates = gates;
    netlist->wires = wires;
}

/* Every unsettled gate has an unsettled driver. Going back from one for as many steps as there are
 * gates therefore ends on a loop, and not merely downstream of it. */
static RAMIFY_NORETURN void refuse_loop(const struct netlist *netlist, ramify_setup *setup,
                                        ramify_text *text, const uint32_t *unsettled)
{
    uint32_t *driver = ramify_setup_array(setup, NULL, netlist->names.count + 1, sizeof *driver);
    uint32_t net = 0;
    for (uint32_t i = 0; i < netlist->wire_count; i++)
        if (unsettled[netlist->wires[i].from]) {
            net = netlist->wires[i].from;
            driver[netlist->wires[i].to] = net;
        }
    for (uint32_t i = 0; i < netlist->names.count; i++)
        net = driver[net];
    ramify_text_refuse(text, netlist->lines[net],
                       "net '%s' depends on itself through '%s'; break this combinational loop "
                       "with a DFF",
                       netlist->names.texts[net], netlist->names.texts[driver[net]]);
}

/* A breadth-first topological sort: a gate settles one level after the last of its drivers. */
static void find_depth(struct netlist *netlist, ramify_setup *setup, ramify_text *text)
{
    struct gate *gates = netlist->gates;
    uint32_t count = netlist->names.count;
    uint32_t *unsettled = ramify_setup_array(setup, NULL, count + 1, sizeof *unsettled);
    uint32_t *order = ramify_setup_array(setup, NULL, count, sizeof *order);
    uint32_t settled = 0;
    for (uint32_t net = 0; net < count; net++) {
        if (gate_is_combinational(&gates[net]) && gates[net].fan_in > 0)
            unsettled[net] = gates[net].fan_in;
        else
            order[settled++] = net;
    }
    for (uint32_t next = 0, level_end = settled; next < settled; next++) {
        if (next == level_end) {
            netlist->depth++;
            level_end = settled;
        }
        struct gate *gate = &gates[order[next]];
        gate->level = netlist->depth;
        for (uint32_t i = gate->first_wire; i < gate[1].first_wire; i++) {
            uint32_t to = netlist->wires[i].to;
            if (unsettled[to] && --unsettled[to] == 0)
                order[settled++] = to;
        }
    }
    if (settled < count)
        refuse_loop(netlist, setup, text, unsettled);
    array_free(setup, unsettled);
    netlist->order = order;
}

void netlist_connect(struct netlist *netlist, ramify_setup *setup, ramify_text *text)
{
    group_wires(netlist, setup);
    tie_undriven_nets(netlist, setup, text);
    find_depth(netlist, setup, text);
}
