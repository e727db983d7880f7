/* Turns a call of ramify_record() into a line of CSV, one conversion at a time. */
#include <stdlib.h>
#include <string.h>

#include "kernel/base/cell.h"
#include "kernel/lp/format.h"
#include "kernel/lp/handler.h"

struct conversion {
    char prefix[24]; /* from the percent sign through the precision */
    char length[3];
    char letter;
};

/* With any other, printf() would read an argument that it was not given, or fail and print
 * nothing. */
static bool is_printable(const struct conversion *conversion)
{
    enum { MOST_DIGITS = 9 }; /* of a width or a precision, so that it fits an int */
    const char *next = conversion->prefix + 1, *length = conversion->length;
    if (*next) {
        next += strspn(next, "-+ #0");
        size_t width = strspn(next, "0123456789");
        next += width + (next[width] == '.');
        size_t precision = strspn(next, "0123456789");
        if (next[precision] || MAX(width, precision) > MOST_DIGITS)
            return false;
    }
    if (!length[0])
        return true;
    if (strchr("diuoxX", conversion->letter))
        return !length[1] || (length[1] == length[0] && strchr("hl", length[0]));
    return !strchr("cs", conversion->letter) && strcmp(length, "l") == 0;
}

/* Returns the text after the conversion, or NULL if none starts here. */
static const char *parse_conversion(const char *text, struct conversion *conversion)
{
    *conversion = (struct conversion){0};
    if (*text != '%')
        return NULL;
    size_t prefix = 1 + strspn(text + 1, "-+ #0123456789.");
    size_t length = strspn(text + prefix, "hlzjt");
    char letter = text[prefix + length];
    if (prefix >= sizeof conversion->prefix || length >= sizeof conversion->length || !letter ||
        !strchr("diuoxXeEfFgGaAcs", letter))
        return NULL;
    memcpy(conversion->prefix, text, prefix);
    memcpy(conversion->length, text + prefix, length);
    conversion->letter = letter;
    return is_printable(conversion) ? text + prefix + length + 1 : NULL;
}

static void append_format(struct buffer *line, const char *format, ...)
{
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    char text[64];
    int length = vsnprintf(text, sizeof text, format, arguments);
    if (length >= (int)sizeof text) {
        vsnprintf(buffer_extend(line, (size_t)length + 1), (size_t)length + 1, format, again);
        line->size--;
    } else if (length > 0) {
        buffer_append(line, text, (size_t)length);
    }
    va_end(again);
    va_end(arguments);
}

static void append_cell(struct buffer *line, const struct conversion *conversion,
                        va_list *arguments)
{
    char format[sizeof *conversion + 1];
    char *end = stpcpy(stpcpy(format, conversion->prefix), conversion->length);
    end[0] = conversion->letter;
    end[1] = 0;
    if (conversion->letter == 's' || conversion->letter == 'c') {
        char letter[2] = {0};
        const char *value = letter;
        if (conversion->letter == 's')
            value = va_arg(*arguments, const char *);
        else
            letter[0] = (char)va_arg(*arguments, int);
        end[0] = 's';
        char *text = format_arguments(format, value);
        cell_append(line, text);
        free(text);
    } else if (!strchr("diuoxX", conversion->letter)) {
        double real = va_arg(*arguments, double);
        append_format(line, format, real);
    } else if (!conversion->length[0] || conversion->length[0] == 'h') {
        int small = va_arg(*arguments, int);
        append_format(line, format, small);
    } else {
        _Static_assert(sizeof(long) == sizeof(long long) && sizeof(size_t) == sizeof(long),
                       "every wide integer is passed alike");
        long long wide = va_arg(*arguments, long long);
        append_format(line, format, wide);
    }
}

/* Returns the number of cells, or -1 if the format is not a list of conversions. */
static int format_line(struct buffer *line, const char *format, va_list *arguments)
{
    for (int cells = 1;; cells++) {
        struct conversion conversion;
        format = parse_conversion(format + strspn(format, " "), &conversion);
        if (!format)
            return -1;
        append_cell(line, &conversion, arguments);
        format += strspn(format, " \n");
        if (*format != ',')
            return *format ? -1 : cells;
        buffer_append(line, format++, 1);
    }
}

void ramify_record(ramify_lp *lp, int table, const char *format, ...)
{
    const struct model *model = lp->model;
    if (table < 0 || table >= model->table_count)
        ramify_fail(lp, "ramify_record() was given table %d, but the model has %d", table,
                    model->table_count);
    CODE_PROBE(format);
    struct buffer *line = &lp->line;
    line->size = 0;
    va_list arguments;
    va_start(arguments, format);
    int cells = format_line(line, format, &arguments);
    va_end(arguments);
    const ramify_table *declared = &model->declared->tables[table];
    int columns = 1;
    for (const char *c = declared->columns; *c; c++)
        columns += *c == ',';
    if (cells != columns)
        ramify_fail(lp,
                    "the format \"%s\" does not fit the columns %s of table %s; give one "
                    "conversion per column, with commas between",
                    format, declared->columns, declared->name);
    buffer_append(line, "", 1);
    struct effect *effect = effect_add(lp, EFFECT_RECORD, line->size);
    effect->detail = (uint16_t)table;
    memcpy(effect->bytes, line->data, line->size);
}
