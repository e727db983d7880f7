/* Reads the statements of an ISCAS .bench file: INPUT(a), OUTPUT(y) and y = GATE(a, b, ...). */
#include <strings.h>

#include "models/circuit/netlist.h"

/* Quotes and semicolons count as separators, because a spreadsheet adds them on saving. */
#define SEPARATORS " \t,;\""
#define TO_OUTPUT UINT32_MAX

struct reader {
    struct netlist *netlist;
    ramify_setup *setup;
    ramify_text *text;
};

static const struct {
    const char *name;
    enum gate_kind kind;
} gate_names[] = {
    {"AND", GATE_AND},    {"NAND", GATE_NAND},   {"OR", GATE_OR},         {"NOR", GATE_NOR},
    {"XOR", GATE_XOR},    {"XNOR", GATE_XNOR},   {"NOT", GATE_NOT},       {"INV", GATE_NOT},
    {"BUF", GATE_BUFFER}, {"BUFF", GATE_BUFFER}, {"DFF", GATE_FLIP_FLOP},
};

static RAMIFY_NORETURN void refuse_statement(const struct reader *reader, const char *cause)
{
    ramify_text_refuse(reader->text, 0,
                       "%s; write one of INPUT(a), OUTPUT(y) or y = GATE(a, b) on each line",
                       cause);
}

static char *next_word(char **cursor)
{
    return strtok_r(*cursor, SEPARATORS, cursor);
}

static char *only_word(const struct reader *reader, char *part, const char *cause)
{
    char *word = next_word(&part);
    if (!word || next_word(&part))
        refuse_statement(reader, cause);
    return word;
}

static uint32_t mention(const struct reader *reader, const char *name)
{
    struct netlist *netlist = reader->netlist;
    uint32_t known = netlist->names.count;
    uint32_t net = names_add(&netlist->names, reader->setup, name);
    if (net == known) {
        netlist->gates = array_extend(reader->setup, netlist->gates, net, sizeof *netlist->gates);
        netlist->lines = array_extend(reader->setup, netlist->lines, net, sizeof *netlist->lines);
        netlist->lines[net] = ramify_text_position(reader->text);
    }
    return net;
}

static uint32_t drive(const struct reader *reader, const char *name, enum gate_kind kind)
{
    struct netlist *netlist = reader->netlist;
    uint32_t net = mention(reader, name);
    if (netlist->gates[net].kind != GATE_UNDEFINED)
        ramify_text_refuse(reader->text, 0,
                           "net '%s' is driven twice, here and on line %ld; rename or remove one",
                           name, netlist->lines[net]);
    netlist->gates[net].kind = kind;
    netlist->lines[net] = ramify_text_position(reader->text);
    return net;
}

static void add_wire(const struct reader *reader, const char *from, uint32_t to, uint32_t column)
{
    struct netlist *netlist = reader->netlist;
    if (netlist->wire_count == RAMIFY_MAX_LPS)
        ramify_text_refuse(reader->text, 0, "more than %d wires; use a smaller netlist",
                           RAMIFY_MAX_LPS);
    struct wire wire = {mention(reader, from), to, column};
    netlist->wires = array_extend(reader->setup, netlist->wires, netlist->wire_count, sizeof wire);
    netlist->wires[netlist->wire_count++] = wire;
}

static void read_port(const struct reader *reader, char *head, char *arguments)
{
    struct netlist *netlist = reader->netlist;
    const char *keyword = only_word(reader, head, "a gate has no '='");
    bool input = strcasecmp(keyword, "INPUT") == 0;
    if (!input && strcasecmp(keyword, "OUTPUT") != 0)
        refuse_statement(reader, "this is neither an input, an output nor a gate");
    const char *name = only_word(reader, arguments, "a port must name exactly one net");
    if (input) {
        uint32_t net = drive(reader, name, GATE_INPUT);
        netlist->gates[net].column = netlist->inputs++;
    } else {
        add_wire(reader, name, TO_OUTPUT, netlist->outputs++);
    }
}

static enum gate_kind kind_named(const struct reader *reader, const char *name)
{
    for (size_t i = 0; i < sizeof gate_names / sizeof *gate_names; i++)
        if (strcasecmp(name, gate_names[i].name) == 0)
            return gate_names[i].kind;
    ramify_text_refuse(reader->text, 0,
                       "unknown gate '%s'; use AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF or DFF",
                       name);
}

static void read_gate(const struct reader *reader, char *target, char *head, char *arguments)
{
    const char *name = only_word(reader, target, "one net must stand before the '='");
    const char *gate = only_word(reader, head, "one kind of gate must follow the '='");
    enum gate_kind kind = kind_named(reader, gate);
    uint32_t net = drive(reader, name, kind);
    uint32_t fan_in = 0;
    for (const char *from = next_word(&arguments); from; from = next_word(&arguments)) {
        add_wire(reader, from, net, 0);
        fan_in++;
    }
    bool unary = kind < GATE_AND;
    if (fan_in == 0 || (unary && fan_in > 1))
        ramify_text_refuse(reader->text, 0, "%s has %u inputs here; give it %s one", gate, fan_in,
                           unary ? "exactly" : "at least");
    reader->netlist->gates[net].fan_in = fan_in;
}

/* Cuts off what stands between the parentheses, and returns it. */
static char *cut_arguments(const struct reader *reader, char *row)
{
    char *open = strpbrk(row, "()");
    if (!open || *open != '(')
        refuse_statement(reader, "a '(' is missing");
    char *close = strpbrk(open + 1, "()=");
    if (!close || *close != ')')
        refuse_statement(reader, "a ')' is missing");
    char *rest = close + 1;
    if (next_word(&rest))
        refuse_statement(reader, "text follows the ')'");
    *open = *close = '\0';
    return open + 1;
}

static void read_statement(const struct reader *reader, char *row)
{
    char *arguments = cut_arguments(reader, row);
    char *equals = strchr(row, '=');
    if (equals) {
        *equals = '\0';
        read_gate(reader, row, equals + 1, arguments);
    } else {
        read_port(reader, row, arguments);
    }
}

/* A port that lost its parentheses must not pass for a title. */
static bool is_title(const char *row)
{
    return !strpbrk(row, "()=") && strncasecmp(row, "INPUT", strlen("INPUT")) != 0 &&
           strncasecmp(row, "OUTPUT", strlen("OUTPUT")) != 0;
}

void netlist_read(struct netlist *netlist, ramify_setup *setup, const char *path)
{
    const struct reader reader = {netlist, setup, ramify_text_open(setup, path)};
    char *row = ramify_text_row(reader.text, "#");
    if (row && is_title(row))
        row = ramify_text_row(reader.text, "#");
    for (; row; row = ramify_text_row(reader.text, "#"))
        read_statement(&reader, row);
    if (netlist->outputs == 0)
        ramify_text_refuse(reader.text, 0, "the netlist has no output; add a line OUTPUT(net)");
    for (uint32_t i = 0; i < netlist->wire_count; i++)
        if (netlist->wires[i].to == TO_OUTPUT)
            netlist->wires[i].to = netlist->names.count;
    netlist_connect(netlist, setup, reader.text);
}
