/* The statements are INPUT(a), OUTPUT(y), y = GATE(a, b, ...), y = LUT 0x8 (a, b, ...) and y = gnd
 * or vdd. Full-scan netlists have PINPUT and POUTPUT for the two sides of each flip-flop. */
#include "models/circuit/bench.h"

#include <strings.h>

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
    {"AND", GATE_AND},        {"NAND", GATE_NAND},        {"OR", GATE_OR},
    {"NOR", GATE_NOR},        {"XOR", GATE_XOR},          {"XNOR", GATE_XNOR},
    {"NOT", GATE_NOT},        {"INV", GATE_NOT},          {"BUF", GATE_BUFFER},
    {"BUFF", GATE_BUFFER},    {"DFF", GATE_FLIP_FLOP},    {"DFF0", GATE_FLIP_FLOP},
    {"DFF1", GATE_FLIP_FLOP}, {"DFFRSE", GATE_FLIP_FLOP}, {"NXOR", GATE_XNOR},
    {"LUT", GATE_TABLE},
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
    keyword += *keyword == 'P' || *keyword == 'p';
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
    ramify_text_refuse(
        reader->text, 0,
        "unknown gate '%s'; use AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF, LUT or DFF", name);
}

static void read_table(const struct reader *reader, struct gate *gate, const char *word)
{
    if (!word || strncasecmp(word, "0x", 2) != 0 || !word[2] ||
        word[2 + strspn(word + 2, "0123456789abcdefABCDEF")])
        ramify_text_refuse(reader->text, 0,
                           "the LUT has no truth table in hexadecimal; write y = LUT 0x8 (a, b)");
    if (gate->fan_in > MOST_TABLE_INPUTS)
        ramify_text_refuse(reader->text, 0,
                           "the LUT has %u inputs; split it into LUTs of at most %d", gate->fan_in,
                           MOST_TABLE_INPUTS);
    gate->table = word + 2 + strspn(word + 2, "0");
    gate->table_digits = (uint32_t)strlen(gate->table);
    uint64_t rows = UINT64_C(1) << gate->fan_in;
    for (uint64_t row = rows; row < 4 * (uint64_t)gate->table_digits; row++)
        if (gate_look_up(gate, (uint32_t)row))
            ramify_text_refuse(reader->text, 0,
                               "the truth table has more than the %llu bits that %u inputs select "
                               "from; add the missing inputs, or correct it",
                               (unsigned long long)rows, gate->fan_in);
}

/* ABC writes a plain flip-flop as DFFRSE(d, gnd, gnd, gnd, gnd), and itself reads only `d`. Nothing
 * defines what other nets on those four pins would do, so they are refused and not ignored. */
static void skip_control_pins(const struct reader *reader, char *arguments)
{
    for (const char *pin; (pin = next_word(&arguments));)
        if (strcasecmp(pin, "gnd") != 0)
            ramify_text_refuse(reader->text, 0,
                               "DFFRSE has '%s' on a control pin; tie those pins to gnd, and build "
                               "any reset, set or enable from gates",
                               pin);
}

static void read_gate(const struct reader *reader, char *target, char *head, char *arguments)
{
    const char *name = only_word(reader, target, "one net must stand before the '='");
    const char *type = next_word(&head);
    const char *table = type && strcasecmp(type, "LUT") == 0 ? next_word(&head) : NULL;
    if (!type || next_word(&head))
        refuse_statement(reader, "one kind of gate must follow the '='");
    enum gate_kind kind = kind_named(reader, type);
    uint32_t net = drive(reader, name, kind);
    uint32_t fan_in = 0;
    for (const char *from; (from = next_word(&arguments));) {
        add_wire(reader, from, net, kind == GATE_TABLE ? fan_in : 0);
        fan_in++;
        if (strcasecmp(type, "DFFRSE") == 0) {
            skip_control_pins(reader, arguments);
            break;
        }
    }
    struct gate *gate = &reader->netlist->gates[net];
    gate->fan_in = fan_in;
    gate->starts_high = strcasecmp(type, "DFF1") == 0;
    bool unary = kind < GATE_AND;
    if (kind == GATE_TABLE)
        read_table(reader, gate, table);
    else if (fan_in == 0 || (unary && fan_in > 1))
        ramify_text_refuse(reader->text, 0, "%s has %u inputs here; give it %s one", type, fan_in,
                           unary ? "exactly" : "at least");
}

/* Reads `y = gnd` or `y = vdd`, perhaps with empty parentheses, if that is what the row is. */
static bool read_constant(const struct reader *reader, char *row)
{
    enum { LETTERS = 3 };
    char *equals = strchr(row, '=');
    if (!equals)
        return false;
    const char *word = equals + 1 + strspn(equals + 1, SEPARATORS);
    char level[LETTERS + 1] = "";
    struct gate constant = {0};
    memcpy(level, word, strnlen(word, LETTERS));
    if (!gate_make_constant(&constant, level) ||
        word[LETTERS + strspn(word + LETTERS, SEPARATORS "()")])
        return false;
    *equals = '\0';
    uint32_t net =
        drive(reader, only_word(reader, row, "one net must stand before the '='"), GATE_TABLE);
    reader->netlist->gates[net] = constant;
    return true;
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
    if (read_constant(reader, row))
        return;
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
    row += *row == 'P' || *row == 'p';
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
