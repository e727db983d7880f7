/* Reads test vectors, whose bits may be run together or separated, under an optional header. */
#include "models/circuit/vectors.h"

#include <ctype.h>
#include <strings.h>

#define SEPARATORS " \t,;"

struct reader {
    const struct netlist *netlist;
    ramify_setup *setup;
    const ramify_csv *csv;
    uint32_t *order;          /* the input that each bit of a row belongs to */
    const ramify_row *header; /* NULL unless it shows which columns hold bits */
    bool *ignored;            /* for each column of that header */
};

/* ---- Bits ----------------------------------------------------------------------------------- */

static bool holds_only(const char *cell, const char *characters)
{
    return cell[strspn(cell, characters)] == '\0';
}

/* The cell as a string of bits and separators, or NULL if it is none. Data tools write a bit
 * as 1.0, 1.000e+00 or TRUE, and with a decimal comma as 1,0, which is one bit only in a cell of
 * its own. */
static const char *bits_in(const struct reader *reader, const ramify_row *row, size_t column)
{
    char *cell = row->cells[column];
    char *fraction = cell + strspn(cell, "01");
    bool comma = *fraction == ',' && fraction == cell + 1 && row->count >= reader->netlist->inputs;
    if (fraction > cell && (*fraction == '.' || comma) && holds_only(fraction + 1, "0"))
        *fraction = '\0';
    if (holds_only(cell, "01" SEPARATORS))
        return cell;
    double value = -1;
    if (holds_only(cell, "01+.eE") && !ramify_text_real(cell, &value))
        return NULL;
    if (value == 0 || strcasecmp(cell, "false") == 0)
        return "0";
    return value == 1 || strcasecmp(cell, "true") == 0 ? "1" : NULL;
}

/* Whether a cell that holds no bits is a note, and not a mistyped vector or another number. */
static bool is_note(const char *cell)
{
    return !holds_only(cell, "0123456789+-.xXzZ" SEPARATORS);
}

static RAMIFY_NORETURN void refuse_cell(const struct reader *reader, const ramify_row *row,
                                        const char *cell, size_t bits_before)
{
    for (; *cell && strchr("01" SEPARATORS, *cell); cell++)
        bits_before += *cell == '0' || *cell == '1';
    ramify_text_refuse(reader->csv->text, row->line, "bit %zu is '%c'; write only 0 or 1",
                       bits_before + 1, isprint((unsigned char)*cell) ? *cell : '?');
}

/* Without a header, a cell of text is a note if the others hold a whole vector. Between spaces, a
 * note can only come last, and takes the rest of the row. */
static void read_vector(const struct reader *reader, const ramify_row *row, bool *bits)
{
    uint32_t inputs = reader->netlist->inputs;
    size_t count = 0;
    const char *note = NULL;
    size_t before_note = 0;
    for (size_t column = 0; column < row->count; column++) {
        if (reader->header && (column >= reader->header->count || reader->ignored[column]))
            continue;
        const char *cell = row->cells[column];
        const char *found = bits_in(reader, row, column);
        if (!found && (reader->header || !is_note(cell)))
            refuse_cell(reader, row, cell, count);
        if (!found && !note) {
            note = cell;
            before_note = count;
        }
        if (!found && (count >= inputs || reader->csv->separator == ' '))
            break;
        for (; found && *found; found++)
            if (!strchr(SEPARATORS, *found) && count++ < inputs)
                bits[reader->order[count - 1]] = *found == '1';
    }
    if (count < inputs && note)
        refuse_cell(reader, row, note, before_note);
    if (count != inputs)
        ramify_text_refuse(reader->csv->text, row->line,
                           "the vector has %zu bits, but the netlist has %u inputs; give one bit "
                           "per INPUT, leading zeros included",
                           count, inputs);
}

/* ---- Headers -------------------------------------------------------------------------------- */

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

/* Whether a column whose heading is no input can be left out. One that holds only bits cannot,
 * since it suggests vectors for another netlist, unless it names a net, as expected outputs do. */
static bool is_other_column(const struct reader *reader, const ramify_row *header, size_t column)
{
    const char *heading = header->cells[column];
    if (!*heading || ramify_csv_is_heading(heading, RAMIFY_CSV_NOTES) ||
        names_find(&reader->netlist->names, heading) != NAMES_NONE)
        return true;
    for (const ramify_row *row = header + 1; row < reader->csv->rows + reader->csv->count; row++)
        if (!*ramify_csv_cell(row, column) || !bits_in(reader, row, column))
            return true;
    return false;
}

static void use_header(struct reader *reader, const ramify_row *header, bool *ignored)
{
    size_t *columns = ramify_setup_array(reader->setup, NULL, header->count, sizeof *columns);
    size_t count = 0;
    for (size_t column = 0; column < header->count; column++)
        if (!ignored[column])
            columns[count++] = column;
    if (count == header->count)
        return;
    ramify_csv_use(reader->csv, header, columns, count);
    reader->header = header;
    reader->ignored = ignored;
}

/* If the row names the inputs, takes their order from it. */
static bool read_names(struct reader *reader, const ramify_row *row)
{
    const struct netlist *netlist = reader->netlist;
    bool *seen = ramify_setup_array(reader->setup, NULL, netlist->inputs, sizeof *seen);
    bool *ignored = ramify_setup_array(reader->setup, NULL, row->count, sizeof *ignored);
    uint32_t *order = ramify_setup_array(reader->setup, NULL, netlist->inputs, sizeof *order);
    uint32_t named = 0;
    size_t fields = 0;
    for (size_t i = 0; i < row->count; i++) {
        const char *heading = row->cells[i];
        uint32_t net = find_input(netlist, heading);
        ignored[i] = net == NAMES_NONE && is_other_column(reader, row, i);
        fields += !ignored[i];
        if (net != NAMES_NONE && !seen[netlist->gates[net].column]) {
            order[named++] = netlist->gates[net].column;
            seen[netlist->gates[net].column] = true;
        }
    }
    /* The row is a header, whose order must not be ignored, if most of its words are inputs, or if
     * one is and it has a word per column of bits. Otherwise it is a title. */
    if (named < netlist->inputs && 2 * (uint64_t)named <= row->count &&
        !(named && (fields == netlist->inputs || row->count == netlist->inputs)))
        return false;
    if (reader->csv->separator == ' ' && 2 * (uint64_t)named <= row->count && named != fields)
        return false;
    if (named != fields || named != netlist->inputs)
        ramify_text_refuse(reader->csv->text, row->line,
                           "the header's %zu columns of bits name %u of the %u inputs; name each "
                           "input once, and head any other column 'notes'",
                           fields, named, netlist->inputs);
    reader->order = order;
    use_header(reader, row, ignored);
    return true;
}

/* A header that names no input may still show which columns to leave out. */
static void read_other_headings(struct reader *reader, const ramify_row *row)
{
    bool *ignored = ramify_setup_array(reader->setup, NULL, row->count, sizeof *ignored);
    size_t kept = 0;
    size_t only = reader->csv->separator == ' '
                      ? RAMIFY_NO_COLUMN
                      : ramify_csv_column(row, "vector bits inputs pattern");
    for (size_t i = 0; i < row->count; i++) {
        ignored[i] = (only != RAMIFY_NO_COLUMN && i != only) || !*row->cells[i] ||
                     ramify_csv_is_heading(row->cells[i], RAMIFY_CSV_NOTES " cycle time");
        kept += !ignored[i];
    }
    if (kept > 0 && (reader->csv->separator != ' ' || row->count == row[1].count))
        use_header(reader, row, ignored);
}

static bool has_bits(const struct reader *reader, const ramify_row *row, size_t column)
{
    const char *bits = bits_in(reader, row, column);
    return bits && strpbrk(bits, "01");
}

/* Neither a vector with a typing error nor one after a note must pass for a title. */
static bool is_title(const struct reader *reader, const ramify_row *row, const ramify_row *next)
{
    size_t length = 0;
    size_t bits = 0;
    bool cell_of_bits = false;
    for (size_t i = 0; i < row->count; i++) {
        cell_of_bits |= has_bits(reader, row, i);
        for (const char *c = row->cells[i]; *c; c++) {
            length += !strchr(SEPARATORS, *c);
            bits += strchr("01xXzZ", *c) != NULL;
        }
    }
    if (cell_of_bits && (reader->csv->separator != ' ' && !(next && has_bits(reader, next, 0))))
        return false;
    const char *start = *row->cells[0] ? row->cells[0] : ramify_csv_cell(row, 1);
    return (isalpha((unsigned char)*start) || (*start & 0x80)) && !has_bits(reader, row, 0) &&
           bits < length && (length != reader->netlist->inputs || bits == 0);
}

/* Whether the row has a bit for each input, besides any notes. It is then no header, even if the
 * netlist has inputs that are named 0 and 1, or a note names an input. */
static bool has_vector(const struct reader *reader, const ramify_row *row)
{
    size_t bits = 0;
    bool other_numbers = false;
    for (size_t i = 0; i < row->count; i++) {
        const char *found = bits_in(reader, row, i);
        other_numbers |= !found && !is_note(row->cells[i]);
        for (; found && *found; found++)
            bits += !strchr(SEPARATORS, *found);
    }
    return bits >= reader->netlist->inputs && !other_numbers;
}

/* Reads a title and then a header, if there are any, and returns the number of those rows. */
static size_t read_headings(struct reader *reader)
{
    const ramify_csv *csv = reader->csv;
    size_t count = 0;
    for (; count < csv->count && count < 2; count++) {
        const ramify_row *row = &csv->rows[count];
        if (!has_vector(reader, row) && read_names(reader, row))
            return count + 1;
        if (!is_title(reader, row, count + 1 < csv->count ? row + 1 : NULL) ||
            (count > 0 && (row->count == 1 || has_vector(reader, row))))
            break;
    }
    if (count > 0 && count < csv->count)
        read_other_headings(reader, &csv->rows[count - 1]);
    return count;
}

struct vectors vectors_read(const struct netlist *netlist, ramify_setup *setup, const char *path)
{
    uint32_t inputs = netlist->inputs;
    if (inputs == 0)
        ramify_refuse(setup, "the netlist has no INPUT to apply %s to; use --cycles", path);
    ramify_csv *csv = ramify_csv_read(ramify_text_open(setup, path), "#");
    struct reader reader = {netlist, setup, csv,
                            .order = ramify_setup_array(setup, NULL, inputs, sizeof(uint32_t))};
    for (uint32_t i = 0; i < inputs; i++)
        reader.order[i] = i;
    struct vectors vectors = {0};
    for (size_t i = read_headings(&reader); i < csv->count; i++) {
        size_t cycle = (size_t)vectors.cycles++;
        vectors.bits = array_extend(setup, vectors.bits, cycle, inputs * sizeof *vectors.bits);
        read_vector(&reader, &csv->rows[i], vectors.bits + cycle * inputs);
    }
    if (vectors.cycles == 0)
        ramify_text_refuse(csv->text, 0,
                           "the file has no vector; write a line of %u bits per cycle", inputs);
    ramify_csv_free(csv);
    return vectors;
}
