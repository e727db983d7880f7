/* Reads a scenario file: a table with a row per waypoint. A header row is optional, and may put the
 * columns in any order, among others that are not read. */
#include "models/patrol/scenario.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "models/common/arrays.h"
#include "models/common/rows.h"

enum { NAME, TEAM, KIND, SIZE, X, Y, MINUTES, WORK, COLUMNS };
enum { REQUIRED_COLUMNS = WORK };

static const char *const column_names[COLUMNS] = {"group", "team", "kind",    "units",
                                                  "x",     "y",    "minutes", "work"};
static const char *const team_names[TEAMS] = {"red", "blue"};
static const char *const kind_names[KINDS] = {"air", "ground"};

#define LAYOUT "group, team, kind, units, x, y, minutes and perhaps work"

struct reader {
    ramify_setup *setup;
    ramify_text *text;
    struct campaign *campaign;
    size_t places[COLUMNS]; /* where each column is in a row, or RAMIFY_NO_COLUMN */
    long line;              /* of the row being read */
};

static int find_name(const char *field, const char *const *names, int count)
{
    for (int i = 0; i < count; i++)
        if (strcasecmp(field, names[i]) == 0)
            return i;
    return -1;
}

/* The column that a heading names, or COLUMNS. */
static int column_headed(const char *heading)
{
    int column = 0;
    while (column < COLUMNS && !ramify_csv_is_heading(heading, column_names[column]))
        column++;
    return column;
}

/* The header is a row without numbers that names half of the columns, or is as wide as a
 * waypoint and stands just above one. Only titles may come before it. */
static const ramify_row *find_header(const ramify_csv *csv)
{
    for (const ramify_row *row = csv->rows; row < csv->rows + csv->count; row++) {
        size_t named = 0;
        for (size_t i = 0; i < row->count; i++)
            named += column_headed(row->cells[i]) < COLUMNS;
        if (!row_has_number(row) &&
            (2 * named >= COLUMNS || (row->count >= REQUIRED_COLUMNS &&
                                      row + 1 < csv->rows + csv->count && row_has_number(row + 1))))
            return row;
        if (find_name(ramify_csv_cell(row, KIND), kind_names, KINDS) >= 0)
            break;
    }
    return NULL;
}

static void read_header(struct reader *reader, const ramify_csv *csv, const ramify_row *header)
{
    const char *unknown = NULL;
    for (int column = 0; column < COLUMNS; column++)
        reader->places[column] = RAMIFY_NO_COLUMN;
    for (size_t i = 0; i < header->count; i++) {
        const char *heading = header->cells[i];
        int column = column_headed(heading);
        if (column < COLUMNS && reader->places[column] != RAMIFY_NO_COLUMN)
            ramify_text_refuse(reader->text, header->line,
                               "the column '%.40s' is named twice; name the columns " LAYOUT,
                               heading);
        if (column < COLUMNS)
            reader->places[column] = i;
        else if (!unknown && *heading && !ramify_csv_is_heading(heading, RAMIFY_CSV_NOTES))
            unknown = heading;
    }
    for (int column = 0; column < REQUIRED_COLUMNS; column++) {
        if (reader->places[column] != RAMIFY_NO_COLUMN)
            continue;
        if (unknown)
            ramify_text_refuse(
                reader->text, header->line,
                "the column '%.40s' is not known, and '%s' is missing; name the columns " LAYOUT,
                unknown, column_names[column]);
        ramify_text_refuse(reader->text, header->line, "the column '%s' is missing; add it",
                           column_names[column]);
    }
    ramify_csv_use(csv, header, reader->places, COLUMNS);
}

/* The cells of a row that has no header, up to any note that follows them. */
static size_t count_fields(const ramify_row *row)
{
    size_t count = row->count < REQUIRED_COLUMNS ? row->count : REQUIRED_COLUMNS;
    while (count < row->count && strspn(row->cells[count], "0123456789+-.") > 0)
        count++;
    return count;
}

static void check_width(const struct reader *reader, const ramify_row *row, size_t width)
{
    size_t count = count_fields(row);
    if (count != width || count < REQUIRED_COLUMNS || count > COLUMNS)
        ramify_text_refuse(reader->text, row->line,
                           "this row has %zu fields, but every row needs the same: " LAYOUT
                           "; leave no cell empty, write decimals with a point, quote a name that "
                           "holds a separator, and start a comment with #",
                           count);
}

static double read_real(const struct reader *reader, const char *const *cells, int column,
                        double least, double most)
{
    double value = 0;
    if (strchr(cells[column], ','))
        ramify_text_refuse(reader->text, reader->line,
                           "%s is '%.40s'; write it with a decimal point and no comma",
                           column_names[column], cells[column]);
    if (!ramify_text_real(cells[column], &value) || value < least || value > most)
        ramify_text_refuse(reader->text, reader->line,
                           "%s is '%.40s'; give a number from %.0f to %.0f", column_names[column],
                           cells[column], least, most);
    return value;
}

static int64_t read_count(const struct reader *reader, const char *const *cells, int column)
{
    double value = read_real(reader, cells, column, 1, 1e8);
    if (value != floor(value))
        ramify_text_refuse(reader->text, reader->line, "%s is '%.40s'; give a whole number",
                           column_names[column], cells[column]);
    return (int64_t)value;
}

static int read_either(const struct reader *reader, const char *const *cells, int column,
                       const char *const *names)
{
    int found = find_name(cells[column], names, 2);
    if (found < 0)
        ramify_text_refuse(reader->text, reader->line, "%s is '%.40s'; use %s or %s",
                           column_names[column], cells[column], names[0], names[1]);
    return found;
}

/* The group of the row before, or a new one. */
static struct group *read_group(const struct reader *reader, const char *const *cells)
{
    struct campaign *campaign = reader->campaign;
    struct group group = {.name = cells[NAME]};
    if (!*group.name)
        ramify_text_refuse(reader->text, reader->line,
                           "the group has no name; repeat it in each of its rows");
    group.team = (enum team)read_either(reader, cells, TEAM, team_names);
    group.kind = (enum kind)read_either(reader, cells, KIND, kind_names);
    group.units = (ramify_id)read_count(reader, cells, SIZE);
    size_t count = campaign->group_count;
    if (count && strcasecmp(campaign->groups[count - 1].name, group.name) == 0) {
        struct group *last = &campaign->groups[count - 1];
        if (last->team != group.team || last->kind != group.kind || last->units != group.units)
            ramify_text_refuse(reader->text, reader->line,
                               "group '%.40s' has another team, kind or number of units on line "
                               "%ld; make its rows agree",
                               group.name, last->route[0].line);
        return last;
    }
    campaign->groups = array_extend(reader->setup, campaign->groups, count, sizeof group);
    campaign->groups[campaign->group_count++] = group;
    return &campaign->groups[count];
}

static void read_waypoint(struct reader *reader, const ramify_row *row)
{
    const double farthest = 1e9;
    const char *cells[COLUMNS];
    for (int column = 0; column < COLUMNS; column++)
        cells[column] = ramify_csv_cell(row, reader->places[column]);
    if (reader->places[WORK] == RAMIFY_NO_COLUMN)
        cells[WORK] = "1";
    reader->line = row->line;
    struct group *group = read_group(reader, cells);
    group->route =
        array_extend(reader->setup, group->route, group->waypoints, sizeof *group->route);
    struct waypoint *waypoint = &group->route[group->waypoints++];
    waypoint->place[0] = read_real(reader, cells, X, -farthest, farthest);
    waypoint->place[1] = read_real(reader, cells, Y, -farthest, farthest);
    waypoint->minutes = read_count(reader, cells, MINUTES);
    waypoint->work = read_real(reader, cells, WORK, 0, 1e6);
    waypoint->line = row->line;
}

static void check_speeds(const struct reader *reader, const struct group *group)
{
    for (size_t i = 0; i < group->waypoints; i++) {
        const struct waypoint *from = &group->route[i];
        const struct waypoint *to = &group->route[(i + 1) % group->waypoints];
        double distance = hypot(to->place[0] - from->place[0], to->place[1] - from->place[1]);
        double least = distance / top_speed(group->kind);
        if (least > (double)from->minutes)
            ramify_text_refuse(reader->text, from->line,
                               "%s units cannot cover the %g km to the waypoint on line %ld so "
                               "soon; allow at least %.0f minutes",
                               kind_names[group->kind], distance, to->line, ceil(least));
    }
}

static int compare_names(const void *left, const void *right)
{
    const struct group *a = left;
    const struct group *b = right;
    int order = strcasecmp(a->name, b->name);
    return order ? order : (a->route->line > b->route->line) - (a->route->line < b->route->line);
}

static void check_names(const struct reader *reader)
{
    size_t count = reader->campaign->group_count;
    struct group *sorted = ramify_setup_array(reader->setup, NULL, count, sizeof *sorted);
    memcpy(sorted, reader->campaign->groups, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, compare_names);
    for (size_t i = 1; i < count; i++)
        if (strcasecmp(sorted[i - 1].name, sorted[i].name) == 0)
            ramify_text_refuse(reader->text, sorted[i].route->line,
                               "group '%.40s' already began on line %ld; keep its rows together",
                               sorted[i].name, sorted[i - 1].route->line);
    array_free(reader->setup, sorted);
}

void patrol_read(ramify_setup *setup, struct campaign *campaign, const char *path)
{
    struct reader reader = {setup, ramify_text_open(setup, path), campaign,
                            .places = {NAME, TEAM, KIND, SIZE, X, Y, MINUTES, WORK}};
    const ramify_csv *csv = ramify_csv_read(reader.text, "#");
    const ramify_row *header = csv->count ? find_header(csv) : NULL;
    size_t width = csv->count ? count_fields(csv->rows) : 0;
    if (header)
        read_header(&reader, csv, header);
    else if (width < COLUMNS)
        reader.places[WORK] = RAMIFY_NO_COLUMN;
    for (size_t i = header ? (size_t)(header - csv->rows) + 1 : 0; i < csv->count; i++) {
        if (!header)
            check_width(&reader, &csv->rows[i], width);
        read_waypoint(&reader, &csv->rows[i]);
    }
    if (campaign->group_count == 0)
        ramify_refuse(setup, "%s: there are no waypoints; add rows of " LAYOUT, path);
    check_names(&reader);
    for (size_t i = 0; i < campaign->group_count; i++)
        check_speeds(&reader, &campaign->groups[i]);
}
