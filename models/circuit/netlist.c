/* The checks and the layout that need the whole netlist, since a net may be used before it is
 * driven. */
#include "models/circuit/netlist.h"

static void check_drivers(const struct netlist *netlist, ramify_text *text)
{
    for (uint32_t net = 0; net < netlist->names.count; net++)
        if (netlist->gates[net].kind == GATE_UNDEFINED)
            ramify_text_refuse(text, netlist->lines[net],
                               "net '%s' is undefined; declare it as an INPUT or drive it with a "
                               "gate",
                               netlist->names.texts[net]);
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
    const struct gate *gates = netlist->gates;
    uint32_t count = netlist->names.count;
    uint32_t *unsettled = ramify_setup_array(setup, NULL, count + 1, sizeof *unsettled);
    uint32_t *order = ramify_setup_array(setup, NULL, count, sizeof *order);
    uint32_t settled = 0;
    for (uint32_t net = 0; net < count; net++) {
        if (gate_is_combinational(&gates[net]))
            unsettled[net] = gates[net].fan_in;
        else
            order[settled++] = net;
    }
    for (uint32_t next = 0, level_end = settled; next < settled; next++) {
        if (next == level_end) {
            netlist->depth++;
            level_end = settled;
        }
        const struct gate *gate = &gates[order[next]];
        for (uint32_t i = gate->first_wire; i < gate[1].first_wire; i++) {
            uint32_t to = netlist->wires[i].to;
            if (unsettled[to] && --unsettled[to] == 0)
                order[settled++] = to;
        }
    }
    if (settled < count)
        refuse_loop(netlist, setup, text, unsettled);
    array_free(setup, unsettled);
    array_free(setup, order);
}

void netlist_connect(struct netlist *netlist, ramify_setup *setup, ramify_text *text)
{
    check_drivers(netlist, text);
    group_wires(netlist, setup);
    find_depth(netlist, setup, text);
}
