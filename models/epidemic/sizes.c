#include "models/epidemic/sizes.h"

#include <ctype.h>

enum { MOST_UNMENTIONED_NODES = 1000000 };

int sizes_read(ramify_text *text, int64_t sizes[MOST_SIZES])
{
    char *row = ramify_text_row(text, GRAPH_COMMENT);
    if (row && isalpha((unsigned char)row[*row == '"']))
        row = ramify_text_row(text, GRAPH_COMMENT);
    if (!row)
        return 0;
    int count = 0;
    for (char *field = ramify_text_field(&row); field; field = ramify_text_field(&row)) {
        if (count == MOST_SIZES || !ramify_text_integer(field, &sizes[count]) || sizes[count] < 0)
            return 0;
        count++;
    }
    return count;
}

uint32_t sizes_node(ramify_text *text, const char *field, int64_t nodes)
{
    int64_t number = 0;
    if (!field || !ramify_text_integer(field, &number) || number < 1 || number > nodes ||
        number >= RAMIFY_MAX_LPS)
        ramify_text_refuse(text, 0, "'%s' is not a node; number them from 1 to %lld",
                           field ? field : "", (long long)nodes);
    return (uint32_t)(number - 1);
}

void sizes_check_nodes(ramify_text *text, long line, int64_t nodes, size_t edges)
{
    if (nodes < 1 || nodes >= RAMIFY_MAX_LPS)
        ramify_text_refuse(text, line, "the file claims %lld nodes; a graph must have 1 to %d",
                           (long long)nodes, RAMIFY_MAX_LPS - 1);
    if ((uint64_t)nodes > 2 * edges + MOST_UNMENTIONED_NODES)
        ramify_text_refuse(text, line,
                           "the file claims %lld nodes, so more than %d have no edge; correct the "
                           "count, or leave those nodes out",
                           (long long)nodes, MOST_UNMENTIONED_NODES);
}
