/* Reads a TNTP network file, which has a row per link. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "models/common/arrays.h"
#include "models/roads/network.h"
#include "models/roads/tntp.h"

/* These keep a headway at one tick or more, and the sums of times far from overflow. */
#define LEAST_CAPACITY 1e-3 /* vehicles an hour */
#define MOST_CAPACITY 1e10
#define MOST_MINUTES 1e5

enum column { FROM, TO, CAPACITY, LENGTH, FREE_FLOW, COLUMNS };
enum { MOST_FIELDS = 64 };

static const char *const column_names[COLUMNS] = {"init_node", "term_node", "capacity", "length",
                                                  "free_flow_time"};

struct fields {
    char *items[MOST_FIELDS];
    int count;
};

struct reader {
    ramify_setup *setup;
    struct tntp file;
    struct scales scales;
    int places[COLUMNS]; /* of the columns among a row's fields */
    int lanes_place;     /* -1 unless capacities are per lane */
    int headings;        /* columns that the heading names, or 0 */
    int width;           /* of the first row */
    long first_line;
    int64_t *ends; /* the numbers of each link's two nodes */
    struct network network;
};

static struct fields split(const struct reader *reader, char *cursor)
{
    struct fields fields = {{0}, 0};
    for (char *field; (field = ramify_text_field(&cursor)); fields.items[fields.count++] = field)
        if (fields.count == MOST_FIELDS)
            ramify_text_refuse(reader->file.text, 0,
                               "the row has more than %d fields; give each link its own line",
                               MOST_FIELDS);
    return fields;
}

/* The place of the word `name` in a heading, or -1. With no name, the number of its words. */
static int find_column(const char *heading, const char *name)
{
    int place = 0;
    for (; heading && *(heading += strspn(heading, TNTP_GAPS)); place++) {
        size_t length = strcspn(heading, TNTP_GAPS);
        if (name && length == strlen(name) && strncasecmp(heading, name, length) == 0)
            return place;
        heading += length;
    }
    return name ? -1 : place;
}

static bool has_published_names(const char *heading)
{
    return find_column(heading, column_names[FROM]) >= 0;
}

/* A heading with the published names says where the columns are. Otherwise they have the standard
 * order. */
static void place_columns(struct reader *reader, const char *heading)
{
    bool named = has_published_names(heading);
    reader->headings = named ? find_column(heading, NULL) : 0;
    for (int column = 0; column < COLUMNS; column++) {
        reader->places[column] = named ? find_column(heading, column_names[column]) : column;
        if (reader->places[column] < 0 && column != LENGTH)
            ramify_text_refuse(reader->file.text, 0,
                               "the heading above this row has no column \"%s\"; add it, or delete "
                               "the heading if the columns have the standard order",
                               column_names[column]);
    }
}

/* Returns the first link's row. A heading that was saved from a spreadsheet has no ~. */
static char *read_heading(struct reader *reader)
{
    char *row = tntp_row(&reader->file);
    const char *heading = reader->file.heading;
    if (has_published_names(row)) {
        heading = row;
        row = tntp_row(&reader->file);
    }
    place_columns(reader, heading);
    const char *original = reader->file.original_header;
    bool per_lane = original && strstr(original, "capacity (per lane)");
    reader->lanes_place = per_lane ? find_column(heading, "lanes") : -1;
    if (per_lane && reader->lanes_place < 0)
        ramify_text_refuse(
            reader->file.text, 0,
            "<ORIGINAL HEADER> gives capacities per lane, but the heading above this "
            "row has no column \"lanes\"; name it, or delete <ORIGINAL HEADER>");
    if (per_lane)
        ramify_setup_note(reader->setup, "capacities are per lane, so they were multiplied by the "
                                         "column \"lanes\"");
    reader->first_line = ramify_text_position(reader->file.text);
    return row;
}

/* A comma separates fields only in a row that has no other separator between two numbers. */
static void refuse_decimal_comma(const struct reader *reader, const char *row)
{
    const char *comma = NULL;
    bool other_separator = false;
    for (const char *at = row; *at; at++) {
        if (!isdigit((unsigned char)*at))
            continue;
        size_t gap = strspn(at + 1, TNTP_GAPS);
        if (!gap || !isdigit((unsigned char)at[1 + gap]))
            continue;
        if (gap == 1 && at[1] == ',')
            comma = at + 1;
        else if (gap > strspn(at + 1, ","))
            other_separator = true;
    }
    if (comma && other_separator)
        ramify_text_refuse(reader->file.text, 0,
                           "a number holds a comma; write decimals with a point, and thousands "
                           "with no separator");
}

static const char *field_at(const struct reader *reader, const struct fields *fields, int place)
{
    if (place >= fields->count)
        ramify_text_refuse(reader->file.text, 0,
                           "the row has only %d fields; give a link's two nodes, capacity, length "
                           "and free-flow time",
                           fields->count);
    return fields->items[place];
}

static double read_capacity(const struct reader *reader, const struct fields *fields)
{
    const char *field = field_at(reader, fields, reader->places[CAPACITY]);
    double capacity = tntp_amount(&reader->file, field, "capacity") * reader->scales.capacity;
    if (reader->lanes_place >= 0)
        capacity *= tntp_amount(&reader->file, field_at(reader, fields, reader->lanes_place),
                                "number of lanes");
    if (capacity != 0 && !(capacity >= LEAST_CAPACITY && capacity <= MOST_CAPACITY))
        ramify_text_refuse(
            reader->file.text, 0,
            "the capacity comes to %g vehicles an hour; give %g to %g, or 0 to close "
            "the link",
            capacity, LEAST_CAPACITY, MOST_CAPACITY);
    return capacity;
}

static ramify_time read_free_flow(const struct reader *reader, const struct fields *fields)
{
    const char *field = field_at(reader, fields, reader->places[FREE_FLOW]);
    double minutes = tntp_amount(&reader->file, field, "free-flow time") * reader->scales.time;
    if (minutes > MOST_MINUTES)
        ramify_text_refuse(reader->file.text, 0,
                           "the free-flow time comes to %g minutes; give at most %g, or a capacity "
                           "of 0 to close the link",
                           minutes, MOST_MINUTES);
    return (ramify_time)(minutes * TICKS_PER_MINUTE + 0.5);
}

/* An empty cell is no field, so it would move the later columns. */
static void check_width(struct reader *reader, int fields)
{
    if (fields < reader->headings)
        ramify_text_refuse(reader->file.text, 0,
                           "the row has %d fields, but the heading names %d columns; fill in every "
                           "cell, or correct the heading",
                           fields, reader->headings);
    if (!reader->width)
        reader->width = fields;
    if (fields != reader->width)
        ramify_text_refuse(
            reader->file.text, 0,
            "the row has %d fields, but that on line %ld has %d; fill in every cell, "
            "and give each link its own line",
            fields, reader->first_line, reader->width);
}

static void read_link(struct reader *reader, char *row)
{
    struct network *network = &reader->network;
    refuse_decimal_comma(reader, row);
    struct fields fields = split(reader, row);
    if (fields.count && strcasecmp(fields.items[0], "Origin") == 0)
        ramify_text_refuse(reader->file.text, 0,
                           "this is a trips file; give it to --trips, and the links to --network");
    size_t count = network->link_count++;
    reader->ends = array_extend(reader->setup, reader->ends, count, 2 * sizeof *reader->ends);
    for (int end = FROM; end <= TO; end++)
        reader->ends[2 * count + end] =
            tntp_node(&reader->file, field_at(reader, &fields, reader->places[end]),
                      end == FROM ? "link's first node" : "link's second node");
    check_width(reader, fields.count);
    network->links = array_extend(reader->setup, network->links, count, sizeof *network->links);
    network->links[count].capacity = read_capacity(reader, &fields);
    network->links[count].free_flow = read_free_flow(reader, &fields);
}

static int compare_numbers(const void *left, const void *right)
{
    int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
    return (a > b) - (a < b);
}

/* Nodes may have any numbers, so they are collected from the links. */
static void number_nodes(struct reader *reader)
{
    struct network *network = &reader->network;
    size_t ends = 2 * (size_t)network->link_count;
    int64_t *numbers = ramify_setup_array(reader->setup, NULL, ends, sizeof *numbers);
    qsort(memcpy(numbers, reader->ends, ends * sizeof *numbers), ends, sizeof *numbers,
          compare_numbers);
    for (size_t i = 0; i < ends; i++)
        if (i == 0 || numbers[i] != numbers[network->node_count - 1])
            numbers[network->node_count++] = numbers[i];
    network->node_numbers = numbers;
    for (size_t link = 0; link < network->link_count; link++) {
        network->links[link].from = network_find_node(network, reader->ends[2 * link + FROM]);
        network->links[link].to = network_find_node(network, reader->ends[2 * link + TO]);
    }
    array_free(reader->setup, reader->ends);
}

/* Published files count nodes that no link touches, so fewer nodes than declared are no fault. */
static void apply_metadata(struct reader *reader)
{
    struct network *network = &reader->network;
    const struct tntp_metadata *metadata = reader->file.metadata;
    if (metadata[TAG_LINKS].line && metadata[TAG_LINKS].value != network->link_count)
        ramify_text_refuse(
            reader->file.text, metadata[TAG_LINKS].line,
            "<NUMBER OF LINKS> is %.0f, but the file has %u; check that it is whole, "
            "or correct the number",
            metadata[TAG_LINKS].value, network->link_count);
    if (metadata[TAG_NODES].line && metadata[TAG_NODES].value < network->node_count)
        ramify_text_refuse(reader->file.text, metadata[TAG_NODES].line,
                           "<NUMBER OF NODES> is %.0f, but the links join %u; look for a mistyped "
                           "node, or correct the number",
                           metadata[TAG_NODES].value, network->node_count);
    network->zones = metadata[TAG_ZONES].line ? (int64_t)metadata[TAG_ZONES].value : -1;
    while (network->first_thru < network->node_count &&
           network->node_numbers[network->first_thru] < (int64_t)metadata[TAG_FIRST_THRU].value)
        network->first_thru++;
}

struct network network_read(ramify_setup *setup, const char *path, struct scales scales)
{
    struct reader reader = {.setup = setup, .scales = scales};
    reader.file.text = ramify_text_open(setup, path);
    uint32_t closed = 0;
    long first_closed = 0;
    for (char *row = read_heading(&reader); row; row = tntp_row(&reader.file)) {
        read_link(&reader, row);
        if (reader.network.links[reader.network.link_count - 1].capacity == 0 && closed++ == 0)
            first_closed = ramify_text_position(reader.file.text);
    }
    if (reader.network.link_count == 0)
        ramify_text_refuse(reader.file.text, 0,
                           "the file has no links; give a TNTP network file, with a row per link");
    number_nodes(&reader);
    apply_metadata(&reader);
    if (closed)
        ramify_text_warn(reader.file.text, first_closed,
                         "the capacity is 0, so no route uses this link (%u in all); give "
                         "it a capacity to open it",
                         closed);
    return reader.network;
}
