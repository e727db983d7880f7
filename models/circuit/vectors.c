/* Reads test vectors, whose bits may be run together or separated, under an optional header. */
#include "models/circuit/vectors.h"

#include <ctype.h>
#include <strings.h>

#define SEPARATORS " \t,;\""

static bool holds_only(const char *row, const char *characters)
{
    return row[strspn(row, characters)] == '\0';
}

/* The input of this name, or else one that differs from it only in case, or NAMES_NONE. */
static uint32_t find_input(const struct netlist *netlist, const char *name)
{
    uint32_t net = names_find(&netlist->names, name);
    if (net != NAMES_NONE && netlist->gates[net].kind == GATE_INPUT)
        return net;
    for (uint32_t other = 0, left = netlist->inputs; left > 0; other++) {
        if (netlist->gates[other].kind != GATE_INPUT)
            continue;
        if (strcasecmp(netlist->names.texts[other], name) == 0)
            return other;
        left--;
    }
    return NAMES_NONE;
}

/* If the row names every input once, stores the input that each column belongs to. */
static bool read_names(const struct netlist *netlist, ramify_setup *setup, ramify_text *text,
                       const char *row, uint32_t *columns)
{
    size_t size = strlen(row) + 1;
    char *cursor = memcpy(ramify_setup_array(setup, NULL, size, 1), row, size);
    bool *seen = ramify_setup_array(setup, NULL, netlist->inputs, sizeof *seen);
    uint32_t named = 0;
    uint32_t fields = 0;
    for (char *field = ramify_text_field(&cursor); field; field = ramify_text_field(&cursor)) {
        uint32_t net = find_input(netlist, field);
        fields++;
        if (net == NAMES_NONE)
            continue;
        uint32_t column = netlist->gates[net].column;
        if (!seen[column])
            columns[named++] = column;
        seen[column] = true;
    }
    /* Most of the names make it a header, whose order cannot be ignored. So does one name, in a row
     * of the right length. */
    if (2 * (uint64_t)named <= fields && !(named && fields == netlist->inputs))
        return false;
    if (named != fields || named != netlist->inputs)
        ramify_text_refuse(text, 0,
                           "the header's %u columns name %u of the %u inputs; name each input "
                           "once, or remove the header",
                           fields, named, netlist->inputs);
    return true;
}

/* A vector with a typing error must not pass for a title. */
static bool is_title(const char *row, uint32_t inputs)
{
    row += strspn(row, SEPARATORS);
    size_t length = 0;
    size_t bits = 0;
    for (const char *c = row; *c; c++) {
        length += !strchr(SEPARATORS, *c);
        bits += strchr("01xXzZ", *c) != NULL;
    }
    return isalpha((unsigned char)*row) && bits < length && (length != inputs || bits == 0);
}

/* Whether the first row is a header. Either way, fills in the order of the columns. */
static bool read_header(const struct netlist *netlist, ramify_setup *setup, ramify_text *text,
                        const char *row, uint32_t *columns)
{
    if (!holds_only(row, "01" SEPARATORS) && read_names(netlist, setup, text, row, columns))
        return true;
    for (uint32_t i = 0; i < netlist->inputs; i++)
        columns[i] = i;
    return is_title(row, netlist->inputs);
}

static void read_vector(ramify_text *text, const char *row, uint32_t inputs,
                        const uint32_t *columns, bool *bits)
{
    size_t count = 0;
    for (const char *c = row; *c; c++) {
        if (strchr(SEPARATORS, *c))
            continue;
        if (*c != '0' && *c != '1')
            ramify_text_refuse(text, 0, "bit %zu is '%c'; write only 0 or 1", count + 1,
                               isprint((unsigned char)*c) ? *c : '?');
        if (count < inputs)
            bits[columns[count]] = *c == '1';
        count++;
    }
    if (count != inputs)
        ramify_text_refuse(text, 0,
                           "the vector has %zu bits, but the netlist has %u inputs; give one bit "
                           "per INPUT, leading zeros included",
                           count, inputs);
}

struct vectors vectors_read(const struct netlist *netlist, ramify_setup *setup, const char *path)
{
    uint32_t inputs = netlist->inputs;
    if (inputs == 0)
        ramify_refuse(setup, "the netlist has no INPUT to apply %s to; use --cycles", path);
    ramify_text *text = ramify_text_open(setup, path);
    uint32_t *columns = ramify_setup_array(setup, NULL, inputs, sizeof *columns);
    struct vectors vectors = {0};
    const char *row = ramify_text_row(text, "#");
    if (row && read_header(netlist, setup, text, row, columns))
        row = ramify_text_row(text, "#");
    for (; row; row = ramify_text_row(text, "#")) {
        size_t cycle = (size_t)vectors.cycles++;
        vectors.bits = array_extend(setup, vectors.bits, cycle, inputs * sizeof *vectors.bits);
        read_vector(text, row, inputs, columns, vectors.bits + cycle * inputs);
    }
    if (vectors.cycles == 0)
        ramify_text_refuse(text, 0, "the file has no vector; write a line of %u bits per cycle",
                           inputs);
    return vectors;
}
