/* Reads a TNTP trips file: `Origin N`, then that origin's `DESTINATION : TRIPS;` entries. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "models/common/arrays.h"
#include "models/roads/network.h"
#include "models/roads/tntp.h"

/* Published totals have as few as six digits. A larger share of the total is worth a warning. */
#define TOTAL_ROUNDING 1e-5
/* Rounded entries cannot explain a larger share, so rows are missing or the total is stale. */
#define TOTAL_TOLERANCE 1e-3
#define MOST_TRIPS 1e10 /* an hour, between two zones */

struct zone {
    long origin_line;      /* where its block starts, or 0 */
    long destination_line; /* where it was last a destination, or 0 */
    long block_line;       /* the `origin_line` of the block that holds `destination_line` */
    bool has_trips;
};

struct reader {
    ramify_setup *setup;
    struct tntp file;
    const struct network *network;
    struct zone *zones; /* by node */
    int64_t origin_number;
    uint32_t origin;
    long origin_line; /* 0 before the first origin */
    double total;
    struct demand demand;
};

static void start_origin(struct reader *reader, const char *field)
{
    reader->origin_number = tntp_node(&reader->file, field, "origin");
    reader->origin = network_find_node(reader->network, reader->origin_number);
    reader->origin_line = ramify_text_position(reader->file.text);
    if (reader->origin == NO_NODE)
        return;
    struct zone *zone = &reader->zones[reader->origin];
    if (zone->origin_line)
        ramify_text_refuse(reader->file.text, 0,
                           "origin %s already began on line %ld; join its two blocks, or correct "
                           "the number",
                           field, zone->origin_line);
    zone->origin_line = reader->origin_line;
}

static void add_flow(struct reader *reader, int64_t number, double trips)
{
    uint32_t destination = network_find_node(reader->network, number);
    if (reader->origin == NO_NODE || destination == NO_NODE)
        ramify_text_refuse(reader->file.text, 0,
                           "zone %lld has trips, but no link of the network touches it; add its "
                           "links, or check that the two files belong together",
                           (long long)(destination == NO_NODE ? number : reader->origin_number));
    struct zone *zone = &reader->zones[destination];
    if (zone->block_line == reader->origin_line)
        ramify_text_refuse(reader->file.text, 0,
                           "the trips from %lld to %lld were already given on line %ld; add them "
                           "up, or look for a missing Origin line",
                           (long long)reader->origin_number, (long long)number,
                           zone->destination_line);
    zone->block_line = reader->origin_line;
    zone->destination_line = ramify_text_position(reader->file.text);
    zone->has_trips = reader->zones[reader->origin].has_trips = true;
    reader->total += trips;
    struct demand *demand = &reader->demand;
    if (destination == reader->origin) {
        demand->intrazonal += trips;
        return;
    }
    demand->flows = array_extend(reader->setup, demand->flows, demand->count, sizeof(struct flow));
    demand->flows[demand->count++] =
        (struct flow){reader->origin, destination, trips, zone->destination_line, 0};
}

static void read_entry(struct reader *reader, const char *destination, const char *amount)
{
    int64_t number = tntp_node(&reader->file, destination, "destination");
    double trips = tntp_amount(&reader->file, amount, "number of trips");
    if (trips > MOST_TRIPS)
        ramify_text_refuse(reader->file.text, 0, "the number of trips is %s; give at most %g",
                           amount, MOST_TRIPS);
    if (trips > 0)
        add_flow(reader, number, trips);
}

static RAMIFY_NORETURN void refuse_entries(const struct reader *reader)
{
    ramify_text_refuse(reader->file.text, 0,
                       "the row's numbers do not pair up; write each entry as DESTINATION : TRIPS; "
                       "with no comma or space inside a number");
}

/* Colons and semicolons are optional. But where a row has colons, one must stand in each entry,
 * which catches a decimal comma or an empty cell that would shift the pairs. */
static void read_entries(struct reader *reader, char *cursor)
{
    size_t colons = 0, entries = 0;
    for (char *colon = cursor; (colon = strchr(colon, ':')); colons++)
        *colon = ' ';
    for (const char *destination; (destination = ramify_text_field(&cursor)); entries++) {
        if (!reader->origin_line)
            ramify_text_refuse(reader->file.text, 0,
                               "\"%s\" comes before any Origin line; give a TNTP trips file, and "
                               "start its comments with ~",
                               destination);
        const char *amount = ramify_text_field(&cursor);
        if (!amount || (colons && entries == colons))
            refuse_entries(reader);
        read_entry(reader, destination, amount);
    }
    if (entries < colons)
        refuse_entries(reader);
}

static void read_row(struct reader *reader, char *row)
{
    static const char keyword[] = "Origin";
    char *start = row + strspn(row, TNTP_GAPS);
    if (strncasecmp(start, keyword, strlen(keyword)) == 0) {
        row = start + strlen(keyword);
        row += *row == ':';
        start_origin(reader, ramify_text_field(&row));
    }
    read_entries(reader, row);
}

static void check_total(const struct reader *reader)
{
    struct tntp_metadata total = reader->file.metadata[TAG_TOTAL_FLOW];
    double error = total.line ? fabs(total.value - reader->total) : 0;
    if (error > TOTAL_TOLERANCE * total.value)
        ramify_text_refuse(reader->file.text, total.line,
                           "<TOTAL OD FLOW> is %.10g, but the entries add up to %.10g; check that "
                           "the file is whole, or correct the total",
                           total.value, reader->total);
    if (error > TOTAL_ROUNDING * total.value)
        ramify_text_warn(reader->file.text, total.line,
                         "<TOTAL OD FLOW> is %.10g, but the entries, which are used, add "
                         "up to %.10g; check that the file is whole",
                         total.value, reader->total);
}

/* Nothing depends on the number of zones, but a wrong one hints at a wrong file. */
static void check_zones(const struct reader *reader)
{
    struct tntp_metadata zones = reader->file.metadata[TAG_ZONES];
    uint32_t used = 0;
    for (uint32_t node = 0; node < reader->network->node_count; node++)
        used += reader->zones[node].has_trips;
    if (zones.line && zones.value < used)
        ramify_text_warn(reader->file.text, zones.line,
                         "<NUMBER OF ZONES> is %.0f, but %u have trips; look for a "
                         "mistyped zone, or correct the number",
                         zones.value, used);
    if (zones.line && reader->network->zones >= 0 && (int64_t)zones.value != reader->network->zones)
        ramify_text_warn(reader->file.text, zones.line,
                         "<NUMBER OF ZONES> is %.0f, but %lld in the network; check that "
                         "the two files belong together",
                         zones.value, (long long)reader->network->zones);
}

struct demand demand_read(ramify_setup *setup, const char *path, const struct network *network)
{
    struct reader reader = {.setup = setup, .network = network};
    reader.file.text = ramify_text_open(setup, path);
    reader.zones = ramify_setup_array(setup, NULL, network->node_count, sizeof *reader.zones);
    for (char *row; (row = tntp_row(&reader.file));)
        read_row(&reader, row);
    check_total(&reader);
    if (reader.demand.count == 0)
        ramify_text_refuse(reader.file.text, 0,
                           "the file has no trips from one zone to another; add some, as "
                           "DESTINATION : TRIPS; under an Origin line");
    check_zones(&reader);
    array_free(setup, reader.zones);
    return reader.demand;
}
