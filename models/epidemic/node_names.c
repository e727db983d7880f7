#include "models/epidemic/node_names.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"
#define LARGEST_EXACT 0x1p53 /* beyond it, a double cannot hold every whole number */

enum {
    NUMBER_BYTES = 21,     /* of the longest 64-bit number, with its sign and NUL */
    SPREADSHEET_DIGITS = 5 /* a spreadsheet that shortens a long number keeps at least so many */
};

/* The number of digits before a point that only zeros follow, or else 0. */
static size_t digits_before_zeros(const char *cell)
{
    size_t digits = strspn(cell, DIGITS);
    const char *point = cell + digits;
    return *point == '.' && point[1 + strspn(point + 1, "0")] == '\0' ? digits : 0;
}

static bool has_exponent(const char *cell, double *value)
{
    return strspn(cell, DIGITS) > 0 && strchr(cell, '+') && ramify_text_real(cell, value) &&
           *value == floor(*value);
}

bool node_is_number(const char *cell)
{
    int64_t number = 0;
    double value = 0;
    return ramify_text_integer(cell, &number) || digits_before_zeros(cell) ||
           has_exponent(cell, &value);
}

const char *node_numbered(ramify_setup *setup, int64_t number)
{
    char *name = ramify_setup_array(setup, NULL, NUMBER_BYTES, 1);
    (void)snprintf(name, NUMBER_BYTES, "%lld", (long long)number);
    return name;
}

const char *node_name(ramify_setup *setup, ramify_text *text, const ramify_row *row, size_t column)
{
    if (!*ramify_csv_cell(row, column))
        ramify_text_refuse(text, row->line, "an edge needs two nodes; add the missing one");
    char *cell = row->cells[column];
    size_t whole_digits = digits_before_zeros(cell);
    if (whole_digits)
        cell[whole_digits] = '\0';
    double value = 0;
    if (!has_exponent(cell, &value))
        return cell;
    size_t written = strcspn(cell, "eE") - (strchr(cell, '.') != NULL);
    size_t needed = (size_t)snprintf(NULL, 0, "%.0f", value);
    if (value >= LARGEST_EXACT || (written >= SPREADSHEET_DIGITS && written < needed))
        ramify_text_refuse(text, row->line,
                           "the node '%s' has been rounded; save the column as text, or with all "
                           "its digits",
                           cell);
    if (needed > strlen(cell))
        return node_numbered(setup, (int64_t)value);
    (void)snprintf(cell, needed + 1, "%.0f", value);
    return cell;
}
