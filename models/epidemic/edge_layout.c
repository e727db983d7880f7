#include "models/epidemic/edge_layout.h"

#include <strings.h>

#include "models/common/arrays.h"
#include "models/epidemic/graph.h"
#include "models/epidemic/headings.h"
#include "models/epidemic/node_names.h"
#include "models/epidemic/time_columns.h"

/* Rows above the first edge. More than a few would rather be edges between named nodes, unless
 * they differ in width from the header below them. */
enum { MOST_HEADINGS = 2, MOST_UNLIKE_HEADINGS = 8 };

static bool may_be_header(const ramify_csv *csv, size_t row)
{
    if (row >= csv->count || row >= MOST_UNLIKE_HEADINGS)
        return false;
    for (size_t above = 0; above < row; above++) {
        const ramify_row *title = &csv->rows[above];
        if ((node_is_number(title->cells[0]) && node_is_number(ramify_csv_cell(title, 1))) ||
            (row >= MOST_HEADINGS && title->count == csv->rows[row].count))
            return false;
    }
    return true;
}

/* NumPy and SNAP write their header as the last comment. Returns it if it fits the first row. */
static const ramify_row *commented_header(ramify_setup *setup, const ramify_csv *csv)
{
    if (csv->comment_count == 0)
        return NULL;
    ramify_row *header = ramify_setup_array(setup, NULL, 1, sizeof *header);
    char *cursor = string_copy(setup, csv->comments[csv->comment_count - 1]);
    if (cursor[1] != csv->separator || csv->separator == ' ') /* or else `#` heads row numbers */
        cursor += strspn(cursor, GRAPH_COMMENT);
    for (char *field; (field = ramify_text_field(&cursor));) {
        header->cells = array_extend(setup, header->cells, header->count, sizeof field);
        header->cells[header->count++] = field;
    }
    return header->count == csv->rows[0].count ? header : NULL;
}

/* Any words above numbered nodes are headings. Above named nodes, only a line of one word is. */
static size_t count_headings(const ramify_csv *csv, const size_t columns[2])
{
    for (size_t i = 0; i < csv->count && i <= MOST_HEADINGS; i++) {
        int numbers = node_is_number(ramify_csv_cell(&csv->rows[i], columns[0])) +
                      node_is_number(ramify_csv_cell(&csv->rows[i], columns[1]));
        if (numbers == 2)
            return i;
        if (numbers == 1)
            break;
    }
    return csv->count > 1 && csv->rows[0].count == 1;
}

/* Finds the first edge, and any header, by the words above it or else by `layout->columns`. */
static void find_header(struct edge_layout *layout, const ramify_csv *csv)
{
    size_t columns[2];
    for (size_t i = 0; may_be_header(csv, i); i++) {
        const ramify_row *row = &csv->rows[i];
        bool last = i + 1 == csv->count;
        if (!last && headings_name_nodes(row + 1, columns) && !headings_name_nodes(row, columns))
            continue;
        if (headings_name_nodes(row, columns) || headings_name_others(row, last ? NULL : row + 1)) {
            layout->header = row;
            layout->first = i + 1;
            return;
        }
    }
    layout->first = count_headings(csv, layout->columns);
    const ramify_row *first = &csv->rows[layout->first];
    if (layout->first > 0 && first[-1].count >= first->count &&
        (first[-1].count == first->count || csv->separator != ' '))
        layout->header = first - 1;
}

static bool find_headings(const ramify_row *row, char *const names[2], size_t columns[2])
{
    for (int end = 0; end < 2; end++) {
        columns[end] = 0;
        while (columns[end] < row->count && strcasecmp(row->cells[columns[end]], names[end]) != 0)
            columns[end]++;
    }
    return columns[0] < row->count && columns[1] < row->count;
}

static struct edge_layout chosen_by_name(ramify_setup *setup, const ramify_csv *csv,
                                         char *const names[2])
{
    struct edge_layout layout = {.settled = true};
    for (size_t i = 0; may_be_header(csv, i); i++)
        if (find_headings(&csv->rows[i], names, layout.columns)) {
            layout.header = &csv->rows[i];
            layout.first = i + 1;
            return layout;
        }
    layout.header = commented_header(setup, csv);
    if (!layout.header || !find_headings(layout.header, names, layout.columns))
        ramify_text_refuse(csv->text, csv->rows[0].line,
                           "no header has the columns '%s' and '%s'; give --graph-columns two of "
                           "its headings, or two numbers such as 2,3",
                           names[0], names[1]);
    return layout;
}

static struct edge_layout chosen_layout(ramify_setup *setup, const ramify_csv *csv,
                                        const char *chosen)
{
    char *names[2] = {string_copy(setup, chosen), NULL};
    char *comma = strchr(names[0], ',');
    if (comma) {
        *comma = '\0';
        names[1] = comma + 1 + strspn(comma + 1, " ");
    }
    int64_t from = 1;
    int64_t to = 2;
    bool numbers =
        comma && ramify_text_integer(names[0], &from) && ramify_text_integer(names[1], &to);
    if (!comma || strchr(names[1], ',') || strcasecmp(names[0], names[1]) == 0 ||
        (numbers && (from < 1 || to < 1 || from == to)))
        ramify_refuse(setup,
                      "--graph-columns '%s' is not two different columns; give their headings or "
                      "their numbers from 1, such as i,j or 2,3",
                      chosen);
    if (!numbers)
        return chosen_by_name(setup, csv, names);
    struct edge_layout layout = {.columns = {(size_t)from - 1, (size_t)to - 1}, .settled = true};
    find_header(&layout, csv);
    return layout;
}

/* Any sentence in a comment could pass for a header, so its words must leave no doubt. */
static void read_commented_header(struct edge_layout *layout, ramify_setup *setup,
                                  const ramify_csv *csv)
{
    const ramify_row *header = commented_header(setup, csv);
    size_t columns[2];
    if (!header || !(headings_name_nodes(header, columns) ||
                     (headings_name_others(header, csv->rows) && header->count == 3 &&
                      headings_pick(csv->text, header, columns))))
        return;
    if (columns[0] + 1 == columns[1] || columns[1] + 1 == columns[0])
        *layout = (struct edge_layout){0, {columns[0], columns[1]}, header, true};
}

static struct edge_layout detected_layout(ramify_setup *setup, const ramify_csv *csv)
{
    struct edge_layout layout = {.columns = {0, 1}};
    find_header(&layout, csv);
    const ramify_row *header = layout.header;
    if (header && !headings_name_nodes(header, layout.columns) && !*header->cells[0] &&
        csv->count - layout.first < 2)
        ramify_text_refuse(csv->text, header->line,
                           "the first column has no heading, so it may hold row numbers; head the "
                           "columns of nodes 'source' and 'target'");
    if (header)
        layout.settled = headings_name_nodes(header, layout.columns) ||
                         headings_pick(csv->text, header, layout.columns);
    else if (layout.first == 0)
        read_commented_header(&layout, setup, csv);
    if (!layout.settled && layout.first < csv->count) {
        size_t times = time_columns_count(setup, csv, layout.first);
        layout = (struct edge_layout){layout.first, {times, times + 1}, layout.header, times > 0};
    }
    return layout;
}

struct edge_layout edge_layout_find(ramify_setup *setup, const ramify_csv *csv, const char *chosen)
{
    struct edge_layout layout = {0};
    if (csv->count > 0)
        layout = chosen ? chosen_layout(setup, csv, chosen) : detected_layout(setup, csv);
    if (layout.first == csv->count)
        ramify_text_refuse(csv->text, 0, "the graph has no edge; write two nodes on each line");
    if (layout.header && layout.settled && layout.first > 0)
        ramify_csv_use(csv, layout.header, layout.columns, 2);
    return layout;
}
