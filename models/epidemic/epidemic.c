/* An SIR epidemic with an LP per node, and a health authority that may close one district.
 *
 * Scenarios share one copy of a node for as long as its state is the same in each. So a node keeps
 * only its health, and neither its time of infection nor a random stream that has advanced. It
 * draws its contacts from a new stream that depends on its id alone, so they are the same in every
 * scenario, whenever the infection arrives. */
#include <string.h>

#include "models/epidemic/districts.h"
#include "models/epidemic/formats.h"

/* In units of the mean delay, a contact falls between these times after the infection. */
#define EARLIEST_CONTACT 0.2
#define LATEST_CONTACT 1.8
#define RECOVERY_TIME 2.0

enum {
    GRAPH,
    GRAPH_FORMAT,
    GRAPH_COLUMNS,
    GRID,
    SOURCE,
    TRANSMISSION,
    FIXED_DELAY,
    SITES,
    QUARANTINE_AT
};
enum { NODE, AUTHORITY };
enum { CONTACT, RECOVER, DECIDE, CLOSE };
enum { SUSCEPTIBLE, INFECTIOUS, RECOVERED, SHIELDED };
enum { BEFORE_CONTACTS = -1 };

struct epidemic {
    struct graph graph;
    struct districts districts;
    uint32_t source;
    double fixed_delay; /* 0 for random delays */
    double lookahead;
    double quarantine_at, notice; /* the authority decides `notice` before the district closes */
    int quarantine;
};

static void record_infection(ramify_lp *lp, const struct graph *graph)
{
    if (graph->names)
        ramify_record(lp, 0, "%s", graph->names[ramify_self(lp)]);
    else
        ramify_record(lp, 0, "%u", graph->first_number + ramify_self(lp));
}

static void infect(ramify_lp *lp)
{
    const struct epidemic *epidemic = ramify_data(lp);
    double fixed = epidemic->fixed_delay;
    record_infection(lp, &epidemic->graph);
    ramify_level(lp, "sick", 1);
    ramify_send(lp, ramify_self(lp), RECOVERY_TIME * (fixed > 0 ? fixed : 1), RECOVER, 0);
    double transmission = ramify_number(lp, TRANSMISSION);
    ramify_stream contacts = ramify_new_stream(lp, 0);
    uint32_t scratch[GRID_DEGREE];
    const uint32_t *neighbours = NULL;
    size_t degree = graph_neighbours(&epidemic->graph, ramify_self(lp), scratch, &neighbours);
    for (size_t i = 0; i < degree; i++) {
        /* The delay is drawn even if there is no contact, so that a higher transmission adds
         * contacts and changes none of the others. */
        double luck = ramify_uniform(&contacts);
        double delay =
            EARLIEST_CONTACT + (LATEST_CONTACT - EARLIEST_CONTACT) * ramify_uniform(&contacts);
        if (luck < transmission)
            ramify_send(lp, neighbours[i], fixed > 0 ? fixed : delay, CONTACT, 0);
    }
}

static void node_init(ramify_lp *lp, void *state)
{
    (void)state;
    const struct epidemic *epidemic = ramify_data(lp);
    if (ramify_self(lp) == epidemic->source)
        ramify_send(lp, epidemic->source, 0, CONTACT, 0);
}

static void node_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    uint8_t *health = state;
    if (event->type == RECOVER) {
        *health = RECOVERED;
        ramify_level(lp, "sick", -1);
    } else if (*health == SUSCEPTIBLE) {
        *health = event->type == CLOSE ? SHIELDED : INFECTIOUS;
        if (*health == INFECTIOUS)
            infect(lp);
    }
}

static void node_finish(ramify_lp *lp, const void *state)
{
    const uint8_t *health = state;
    if (*health == INFECTIOUS || *health == RECOVERED)
        ramify_metric(lp, "infected", 1);
    if (*health == RECOVERED)
        ramify_metric(lp, "recovered", 1);
}

static void authority_init(ramify_lp *lp, void *state)
{
    (void)state;
    const struct epidemic *epidemic = ramify_data(lp);
    ramify_time delay =
        ramify_ticks(lp, epidemic->quarantine_at) - ramify_ticks(lp, epidemic->notice);
    ramify_send_ticks(lp, ramify_self(lp), delay, 0, DECIDE, 0);
}

static void authority_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    (void)event;
    const struct epidemic *epidemic = ramify_data(lp);
    uint32_t district = (uint32_t)ramify_decide(lp, epidemic->quarantine);
    struct tile tile = districts_tile(epidemic->districts, &epidemic->graph, district);
    ramify_time notice = ramify_ticks(lp, epidemic->notice);
    for (uint32_t y = tile.top; y < tile.bottom; y++)
        for (uint32_t x = tile.left; x < tile.right; x++)
            ramify_send_ticks(lp, y * epidemic->graph.width + x, notice, BEFORE_CONTACTS, CLOSE, 0);
}

static int type_of(const void *data, ramify_id id)
{
    const struct epidemic *epidemic = data;
    return id < epidemic->graph.nodes ? NODE : AUTHORITY;
}

static void links(ramify_setup *setup, const void *data, ramify_id id)
{
    const struct epidemic *epidemic = data;
    if (type_of(data, id) == AUTHORITY) {
        for (uint32_t node = 0; node < epidemic->graph.nodes; node++)
            ramify_link(setup, node, epidemic->notice);
        return;
    }
    uint32_t scratch[GRID_DEGREE];
    const uint32_t *neighbours = NULL;
    size_t degree = graph_neighbours(&epidemic->graph, id, scratch, &neighbours);
    for (size_t i = 0; i < degree; i++)
        ramify_link(setup, neighbours[i], epidemic->lookahead);
}

static struct graph load_graph(ramify_setup *setup)
{
    const char *path = ramify_setup_text(setup, GRAPH);
    const char *format = ramify_setup_text(setup, GRAPH_FORMAT);
    const char *columns = ramify_setup_text(setup, GRAPH_COLUMNS);
    if (path && ramify_setup_given(setup, GRID))
        ramify_refuse(setup, "--graph and --grid both give the contacts; drop one");
    if ((format || columns) && !path)
        ramify_refuse(setup, "--graph-%s describes a file; add --graph FILE",
                      format ? "format" : "columns");
    return path ? graph_read(setup, path, format, columns)
                : graph_grid(setup, ramify_setup_text(setup, GRID));
}

static uint32_t find_source(ramify_setup *setup, const struct graph *graph)
{
    const char *name = ramify_setup_text(setup, SOURCE);
    bool grid = !graph->first;
    if (grid && (!name || strcmp(name, "centre") == 0 || strcmp(name, "center") == 0))
        return graph->height / 2 * graph->width + graph->width / 2;
    uint32_t source = name ? graph_find(graph, name) : 0;
    if (source != GRAPH_NO_NODE)
        return source;
    if (graph->names)
        ramify_refuse(setup,
                      "--source '%s' is not in the graph; name one of its nodes, such as '%s'",
                      name, graph->names[0]);
    ramify_refuse(setup, "--source '%s' is not a node; give a number from %u to %u", name,
                  graph->first_number, graph->first_number + graph->nodes - 1);
}

/* Returns whether there is a health authority. */
static bool plan_quarantine(ramify_setup *setup, struct epidemic *epidemic)
{
    int sites = (int)ramify_setup_number(setup, SITES);
    if (sites == 0) {
        if (ramify_setup_given(setup, QUARANTINE_AT))
            ramify_refuse(setup, "--quarantine-at has no districts to choose from; add --sites N");
        return false;
    }
    double at = ramify_setup_number(setup, QUARANTINE_AT);
    epidemic->quarantine_at = at;
    epidemic->notice = at < epidemic->lookahead ? at : epidemic->lookahead;
    epidemic->districts = districts_plan(setup, &epidemic->graph, (uint32_t)sites);
    epidemic->quarantine = ramify_add_decision(setup, "quarantine", sites, NULL);
    return true;
}

static void set_up(ramify_setup *setup)
{
    struct epidemic *epidemic = ramify_setup_array(setup, NULL, 1, sizeof *epidemic);
    epidemic->graph = load_graph(setup);
    epidemic->source = find_source(setup, &epidemic->graph);
    epidemic->fixed_delay = ramify_setup_number(setup, FIXED_DELAY);
    epidemic->lookahead = epidemic->fixed_delay > 0 ? epidemic->fixed_delay : EARLIEST_CONTACT;
    bool authority = plan_quarantine(setup, epidemic);
    ramify_set_data(setup, epidemic);
    ramify_set_lps(setup, (int64_t)epidemic->graph.nodes + authority);
    ramify_set_lookahead(setup, epidemic->lookahead);
    ramify_name_event(setup, CONTACT, "contact");
    ramify_name_event(setup, RECOVER, "recover");
    ramify_name_event(setup, DECIDE, "decide");
    ramify_name_event(setup, CLOSE, "close");
}

static const ramify_parameter parameters[] = {
    [GRAPH] = {"graph", RAMIFY_FILE, NULL, 0, 0,
               "the contacts: an edge list, a Matrix Market file or a METIS graph"},
    [GRAPH_FORMAT] = {"graph-format", RAMIFY_TEXT, NULL, 0, 0,
                      "edges, bipartite, mtx or metis, where the file does not show which"},
    [GRAPH_COLUMNS] =
        {"graph-columns", RAMIFY_TEXT, NULL, 0, 0,
         "an edge list's two columns of nodes, by heading or from 1, such as i,j or 2,3"},
    [GRID] = {"grid", RAMIFY_TEXT, "200x200", 0, 0,
              "the contacts: a grid of this width and height"},
    [SOURCE] = {"source", RAMIFY_TEXT, NULL, 0, 0,
                "the node infected at time 0; otherwise a grid's centre or a file's first node"},
    [TRANSMISSION] = {"transmission", RAMIFY_REAL, "0.8", 0, 1,
                      "the chance that an infected node passes it to each neighbour"},
    [FIXED_DELAY] = {"fixed-delay", RAMIFY_REAL, NULL, 1e-9, 1e6,
                     "the time that passing it on takes; otherwise uniform from 0.2 to 1.8"},
    [SITES] = {"sites", RAMIFY_INTEGER, NULL, 1, 1e6,
               "districts, of which the health authority closes one"},
    [QUARANTINE_AT] = {"quarantine-at", RAMIFY_REAL, "10", 0, 1e9, "when that district closes"},
    {0},
};

static const ramify_type types[] = {
    [NODE] = {"node", sizeof(uint8_t), node_init, node_event, node_finish, 0},
    [AUTHORITY] = {"authority", 0, authority_init, authority_event, NULL, RAMIFY_DECIDES},
    {0},
};

static const ramify_table tables[] = {{"infections", "node"}, {0}};

const ramify_model epidemic_model = {
    .name = "epidemic",
    .summary = "Spreads an SIR epidemic over a grid or a graph, and compares places to quarantine.",
    .parameters = parameters,
    .types = types,
    .tables = tables,
    .setup = set_up,
    .type_of = type_of,
    .links = links,
};
