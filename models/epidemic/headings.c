#include "models/epidemic/headings.h"

#include <ctype.h>
#include <string.h>

#include "models/common/rows.h"

#define TIMES                                                                                      \
    "t ts time times timestamp timestep step date datetime day hour year seconds contacttime "     \
    "unixtime"
#define WEIGHTS "w weight weights duration count distance length"
#define SOURCES "source src from node1 id1 sourceid sourcenode fromid fromnode fromnodeid"
#define TARGETS "target dst dest destination to node2 id2 targetid targetnode toid tonode tonodeid"

/* Headings that belong together come first, since `source,from,to` may have a column of origins. */
static const char *const certain_pairs[][2] = {{"source", "target"},
                                               {"from", "to"},
                                               {SOURCES, TARGETS},
                                               {"sender", "receiver recipient"},
                                               {NULL}};
/* These could be the names of two nodes, unless the row is known to be a header. */
static const char *const likely_pairs[][2] = {
    {"i", "j"}, {"u", "v"}, {"s", "t"}, {"a", "b"}, {NULL}};

static bool find_pair(const ramify_row *row, const char *const (*pairs)[2], size_t columns[2])
{
    for (; **pairs; pairs++) {
        size_t from = ramify_csv_column(row, (*pairs)[0]);
        size_t to = ramify_csv_column(row, (*pairs)[1]);
        if (from != RAMIFY_NO_COLUMN && to != RAMIFY_NO_COLUMN) {
            columns[0] = from;
            columns[1] = to;
            return true;
        }
    }
    return false;
}

bool headings_name_nodes(const ramify_row *row, size_t columns[2])
{
    return find_pair(row, certain_pairs, columns);
}

bool headings_name_others(const ramify_row *row, const ramify_row *next)
{
    if (row->count < 3 || (next && row->count < next->count) || row_has_number(row))
        return false;
    if (ramify_csv_column(row, RAMIFY_CSV_NOTES) < 2)
        return true;
    size_t column = ramify_csv_column(row, TIMES " " WEIGHTS);
    size_t pair[2];
    return column != RAMIFY_NO_COLUMN &&
           (find_pair(row, likely_pairs, pair) ||
            (next &&
             (row_has_number(next) || isdigit((unsigned char)*ramify_csv_cell(next, column)))));
}

static bool may_head_nodes(const char *heading)
{
    return *heading && !ramify_csv_is_heading(heading, TIMES " " WEIGHTS " " RAMIFY_CSV_NOTES);
}

/* Whether one character counts on from `a` to `b`, as in `person1,person2` or `id_a,id_b`. */
static bool are_twins(const char *a, const char *b)
{
    size_t same = 0;
    while (a[same] && a[same] == b[same])
        same++;
    return a[same] && a[1] && a[same] + 1 == b[same] && strcmp(a + same + 1, b + same + 1) == 0;
}

/* Returns the number of pairs of twins, and stores the last. */
static size_t find_twins(const ramify_row *header, size_t columns[2])
{
    enum { MOST_COLUMNS = 64 }; /* bounds the search in a row that is no real header */
    size_t pairs = 0;
    for (size_t to = 1; to < header->count && to < MOST_COLUMNS; to++)
        for (size_t from = 0; from < to; from++)
            if (are_twins(header->cells[from], header->cells[to])) {
                columns[0] = from;
                columns[1] = to;
                pairs++;
            }
    return pairs;
}

bool headings_pick(ramify_text *text, const ramify_row *header, size_t columns[2])
{
    if (find_pair(header, likely_pairs, columns))
        return true;
    size_t leftmost[2];
    size_t found = 0;
    for (size_t i = 0; i < header->count && found < 2; i++)
        if (may_head_nodes(header->cells[i]))
            leftmost[found++] = i;
    if (found < 2)
        return false;
    if (!are_twins(header->cells[leftmost[0]], header->cells[leftmost[1]])) {
        size_t pairs = find_twins(header, columns);
        if (pairs > 1 || (pairs == 1 && columns[0] > leftmost[1]))
            ramify_text_refuse(text, header->line,
                               "several pairs of columns may hold the nodes; name two with "
                               "--graph-columns, or head them 'source' and 'target'");
        if (pairs == 1 || leftmost[1] == 1)
            return pairs == 1;
    }
    memcpy(columns, leftmost, sizeof leftmost);
    return true;
}
