#include "kernel/base/cell.h"

void cell_append(struct buffer *line, const char *text)
{
    bool formula = starts_formula(*text);
    bool quoted = strpbrk(text, ",\"\r\n");
    if (quoted)
        buffer_append(line, "\"", 1);
    if (formula)
        buffer_append(line, "'", 1);
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        buffer_append(line, text, (size_t)(quote - text));
        buffer_append(line, "\"\"", 2);
    }
    buffer_append(line, text, strlen(text));
    if (quoted)
        buffer_append(line, "\"", 1);
}
