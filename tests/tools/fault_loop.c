/* The yardstick of fault grading in scripts/bench: a plain loop over the gates, with 64 faults in
 * each word. Detected faults are dropped after every cycle, and the words are packed again.
 *
 * usage: fault_loop NETLIST VECTORS. It prints the number of faults, and of those detected. */
#include <stdio.h>
#include <stdlib.h>

#include "kernel/base/setup.h"
#include "models/circuit/bench.h"
#include "models/circuit/response.h"

enum { LANES = 64 };

/* Each gate becomes steps of two operands, which need no branch on its kind but for parity. An OR
 * is an AND of flipped operands. A stuck lane is cleared in `keep`, and has its value in `flip`. */
struct step {
    uint32_t to, operands[2];
    bool parity;
    int8_t operand_flip, usual_flip; /* 0, or -1 for all lanes */
    uint64_t keep, flip;
};

struct latch {
    uint32_t from, to;
};

struct grader {
    struct netlist netlist;
    struct step *steps;
    uint32_t step_count, *last_steps; /* the step that gives each net its value */
    uint64_t *values; /* of the nets, and then of what the inputs and flip-flops hold */
    uint32_t *input_nets, *output_nets;
    struct latch *latches;
    uint32_t latch_count;
    uint32_t *faults, live; /* twice the net, plus the value; those not yet detected come first */
    uint64_t *held;         /* by word, and then by latch */
};

static uint64_t all_lanes(bool value)
{
    return value ? UINT64_MAX : 0;
}

static uint32_t steps_of(const struct gate *gate)
{
    return gate->fan_in > 1 ? gate->fan_in - 1 : 1;
}

static void add_steps(struct grader *grader, uint32_t net)
{
    const struct gate *gate = &grader->netlist.gates[net];
    enum gate_kind kind = gate->kind;
    bool parity = (kind == GATE_XOR || kind == GATE_XNOR) && gate->fan_in > 1;
    bool any = kind == GATE_OR || kind == GATE_NOR;
    bool inverts = kind == GATE_NOT || kind == GATE_NAND || kind == GATE_NOR || kind == GATE_XNOR;
    uint32_t source = gate_is_combinational(gate) ? net : grader->netlist.names.count + net;
    for (uint32_t left = steps_of(gate); left > 0; left--) {
        bool flipped = any != (inverts && left == 1);
        grader->steps[grader->step_count++] =
            (struct step){net,        {source, source},  parity, any ? -1 : 0, flipped ? -1 : 0,
                          UINT64_MAX, all_lanes(flipped)};
    }
    grader->last_steps[net] = grader->step_count - 1;
}

/* The first step of a gate takes two of its pins, and each later step one more. */
static void connect_pin(struct grader *grader, const struct wire *wire, uint32_t pin)
{
    struct step *first =
        &grader
             ->steps[grader->last_steps[wire->to] + 1 - steps_of(&grader->netlist.gates[wire->to])];
    if (pin == 0)
        first->operands[0] = wire->from;
    first[pin ? pin - 1 : 0].operands[1] = wire->from;
}

static void compile(struct grader *grader, ramify_setup *setup)
{
    const struct netlist *netlist = &grader->netlist;
    uint32_t nets = netlist->names.count;
    uint32_t *pins = ramify_setup_array(setup, NULL, nets, sizeof *pins);
    grader->steps =
        ramify_setup_array(setup, NULL, (size_t)nets + netlist->wire_count, sizeof(struct step));
    grader->last_steps = ramify_setup_array(setup, NULL, nets, sizeof(uint32_t));
    grader->values = ramify_setup_array(setup, NULL, 2 * (size_t)nets, sizeof(uint64_t));
    grader->input_nets = ramify_setup_array(setup, NULL, nets, sizeof(uint32_t));
    grader->output_nets = ramify_setup_array(setup, NULL, netlist->outputs, sizeof(uint32_t));
    grader->latches = ramify_setup_array(setup, NULL, nets, sizeof(struct latch));
    for (uint32_t place = 0; place < nets; place++) {
        uint32_t net = netlist->order[place];
        if (netlist->gates[net].kind == GATE_TABLE)
            ramify_refuse(setup, "net '%s' is a lookup table or a constant; use plain gates only",
                          netlist->names.texts[net]);
        if (netlist->gates[net].kind == GATE_INPUT)
            grader->input_nets[netlist->gates[net].column] = net;
        add_steps(grader, net);
    }
    for (uint32_t i = 0; i < netlist->wire_count; i++) {
        const struct wire *wire = &netlist->wires[i];
        if (wire->to == nets)
            grader->output_nets[wire->column] = wire->from;
        else if (netlist->gates[wire->to].kind == GATE_FLIP_FLOP)
            grader->latches[grader->latch_count++] = (struct latch){wire->from, wire->to};
        else
            connect_pin(grader, wire, pins[wire->to]++);
    }
}

static uint64_t *held_by(const struct grader *grader, size_t word)
{
    return grader->held + word * grader->latch_count;
}

static void list_faults(struct grader *grader, ramify_setup *setup)
{
    grader->live = 2 * grader->netlist.names.count;
    size_t words = grader->live / LANES + 1;
    grader->faults = ramify_setup_array(setup, NULL, grader->live, sizeof(uint32_t));
    grader->held =
        ramify_setup_array(setup, NULL, words * grader->latch_count + 1, sizeof(uint64_t));
    for (uint32_t fault = 0; fault < grader->live; fault++)
        grader->faults[fault] = fault;
    for (size_t word = 0; word < words; word++)
        for (uint32_t i = 0; i < grader->latch_count; i++)
            held_by(grader, word)[i] =
                all_lanes(grader->netlist.gates[grader->latches[i].to].starts_high);
}

static void evaluate(const struct step *step, uint32_t count, uint64_t *restrict values)
{
    for (const struct step *end = step + count; step < end; step++) {
        uint64_t flip = (uint64_t)(int64_t)step->operand_flip;
        uint64_t a = values[step->operands[0]] ^ flip, b = values[step->operands[1]] ^ flip;
        values[step->to] = ((step->parity ? a ^ b : a & b) & step->keep) ^ step->flip;
    }
}

/* Runs one word's faults for a cycle, and returns the lanes in which an output was wrong. */
static uint64_t run_word(struct grader *grader, size_t word, const char *expected)
{
    const uint32_t *faults = grader->faults + word * LANES;
    size_t lanes = grader->live - word * LANES < LANES ? grader->live % LANES : LANES;
    uint64_t *values = grader->values, *held = held_by(grader, word), wrong = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        struct step *step = &grader->steps[grader->last_steps[faults[lane] / 2]];
        step->keep &= ~(UINT64_C(1) << lane);
        step->flip = (step->flip & ~(UINT64_C(1) << lane)) | (uint64_t)(faults[lane] % 2) << lane;
    }
    for (uint32_t i = 0; i < grader->latch_count; i++)
        values[grader->netlist.names.count + grader->latches[i].to] = held[i];
    evaluate(grader->steps, grader->step_count, values);
    for (uint32_t i = 0; i < grader->latch_count; i++)
        held[i] = values[grader->latches[i].from];
    for (uint32_t i = 0; i < grader->netlist.outputs; i++)
        wrong |= values[grader->output_nets[i]] ^ all_lanes(expected[i] == '1');
    for (size_t lane = 0; lane < lanes; lane++) {
        struct step *step = &grader->steps[grader->last_steps[faults[lane] / 2]];
        step->keep = UINT64_MAX;
        step->flip = all_lanes(step->usual_flip);
    }
    /* An empty lane may still hold the flip-flops of the fault that left it. */
    return lanes < LANES ? wrong & ((UINT64_C(1) << lanes) - 1) : wrong;
}

/* The last live fault takes the dropped one's lane, with the contents of its flip-flops. */
static void drop(struct grader *grader, size_t place)
{
    uint32_t last = --grader->live;
    const uint64_t *from = held_by(grader, last / LANES);
    uint64_t *to = held_by(grader, place / LANES);
    grader->faults[place] = grader->faults[last];
    for (uint32_t i = 0; i < grader->latch_count; i++)
        to[i] ^= ((to[i] >> place % LANES ^ from[i] >> last % LANES) & 1) << place % LANES;
}

/* The words run from the last, so a fault that fills a gap has already had this cycle. */
static void run_cycle(struct grader *grader, const bool *vector, const char *expected)
{
    for (uint32_t i = 0; i < grader->netlist.inputs; i++)
        grader->values[grader->netlist.names.count + grader->input_nets[i]] = all_lanes(vector[i]);
    for (size_t word = (grader->live + LANES - 1) / LANES; word-- > 0;) {
        uint64_t wrong = run_word(grader, word, expected);
        for (size_t lane = LANES; wrong && lane-- > 0;)
            if (wrong >> lane & 1)
                drop(grader, word * LANES + lane);
    }
}

static void grade(ramify_setup *setup, const char *netlist, const char *vectors_path)
{
    struct grader grader = {0};
    netlist_read(&grader.netlist, setup, netlist);
    struct vectors vectors = vectors_read(&grader.netlist, setup, vectors_path);
    struct response good = response_compute(&grader.netlist, &vectors, setup);
    compile(&grader, setup);
    list_faults(&grader, setup);
    uint32_t faults = grader.live;
    for (int64_t cycle = 0; cycle < vectors.cycles; cycle++)
        run_cycle(&grader, vectors.bits + cycle * grader.netlist.inputs,
                  response_row(&good, cycle));
    printf("%u %u\n", faults, faults - grader.live);
}

int main(int argc, char **argv)
{
    static ramify_setup setup;
    if (argc != 3) {
        fputs("usage: fault_loop NETLIST VECTORS\n", stderr);
        return 2;
    }
    if (setjmp(setup.escape)) {
        fprintf(stderr, "fault_loop: error: %s\n", setup.refusal);
        setup_release(&setup);
        return 2;
    }
    grade(&setup, argv[1], argv[2]);
    setup_release(&setup);
    return 0;
}
