/* A ring of depots that pass parcels on, with a clerk who audits them. It is written against the
 * released header beside it and uses most of that interface. Never change what it computes:
 * expected.json holds what the released library made of it. */
#include <stdio.h>
#include <string.h>

#include "ramify.h"

enum { SITES, DETOUR, CLOSING, AUDITS, LABEL, TARIFFS };
enum { CLERK, DEPOT };
enum { TICK, PARCEL, CRATE, RECEIPT, POLICY };
enum { DELIVERIES, DRAWS };
enum { CRATE_BYTES = 70000 }; /* more than one message between ranks holds */

static const ramify_parameter parameters[] = {
    {"sites", RAMIFY_INTEGER, "6", 3, 100, "LPs, the clerk included"},
    {"detour", RAMIFY_REAL, "0.25", 0, 1, "chance that a parcel goes back"},
    {"closing", RAMIFY_INTEGER, "0", 0, 0, "receipts after which the clerk stops the run"},
    {"audits", RAMIFY_FLAG, "no", 0, 0, "let the clerk decide on a policy"},
    {"label", RAMIFY_TEXT, "north, \"upper\"", 0, 0, "text for the records"},
    {"tariffs", RAMIFY_FILE, NULL, 0, 0, "rows of a zone and its price"},
    {0}};
static const ramify_table tables[] = {
    {"deliveries", "label,weight,hops"}, {"draws", "distribution,value"}, {0}};

struct network {
    const char *label;
    ramify_id sites;
    int64_t closing;
    int policy; /* the decision, or -1 */
    double tariff;
};

struct parcel {
    double weight;
    uint64_t hops;
    char note[24];
};

struct depot {
    ramify_stream weights;
    ramify_queue waiting;
    ramify_vector weighed;
    ramify_handle archive;
    uint32_t ticks, hurried;
};

static ramify_id next_depot(ramify_id id, ramify_id sites, ramify_id steps)
{
    return 1 + (id - 1 + steps) % (sites - 1);
}

static void open_depot(ramify_lp *lp, void *state)
{
    struct depot *depot = state;
    depot->weights = ramify_new_stream(lp, 7);
    depot->archive = ramify_alloc(lp, 8);
    ramify_send(lp, ramify_self(lp), ramify_exponential(ramify_random(lp), 1), TICK, 0);
}

static void forward_parcel(ramify_lp *lp, struct depot *depot)
{
    struct parcel parcel;
    ramify_queue_pop(lp, &depot->waiting, &parcel);
    bool back = ramify_chance(ramify_random(lp), ramify_number(lp, DETOUR));
    ramify_id to = next_depot(ramify_self(lp), ramify_lps(lp), back ? ramify_lps(lp) - 2 : 1);
    double delay = 0.5 + ramify_uniform(ramify_random(lp));
    memcpy(ramify_send(lp, to, delay, PARCEL, sizeof parcel), &parcel, sizeof parcel);
}

static void tick(ramify_lp *lp, struct depot *depot)
{
    if (++depot->ticks % 4 == 1) {
        struct parcel *parcel = ramify_queue_push(lp, &depot->waiting, sizeof *parcel);
        parcel->weight = ramify_gamma(&depot->weights, 2, 1.5);
        snprintf(parcel->note, sizeof parcel->note, "from %u", ramify_self(lp));
    }
    if (depot->waiting.count)
        forward_parcel(lp, depot);
    if (depot->ticks == 5) {
        ramify_id to = next_depot(ramify_self(lp), ramify_lps(lp), 1);
        uint64_t *crate = ramify_send_ticks(lp, to, ramify_ticks(lp, 2), -3, CRATE, CRATE_BYTES);
        for (size_t i = 0; i < CRATE_BYTES / sizeof *crate; i += 100)
            crate[i] = ramify_bits(&depot->weights);
    }
    double mean = depot->hurried ? 0.5 : 1;
    ramify_send(lp, ramify_self(lp), 0.01 + ramify_exponential(ramify_random(lp), mean), TICK, 0);
}

static void take_parcel(ramify_lp *lp, struct depot *depot, const struct parcel *parcel)
{
    const struct network *network = ramify_data(lp);
    *(double *)ramify_vector_push(lp, &depot->weighed, sizeof(double)) = parcel->weight;
    *(double *)ramify_vector_edit(lp, &depot->weighed, 0) += network->tariff;
    if (ramify_below(ramify_random(lp), 4)) {
        *(struct parcel *)ramify_queue_push(lp, &depot->waiting, sizeof *parcel) = *parcel;
        struct parcel *last = ramify_queue_edit(lp, &depot->waiting, depot->waiting.count - 1);
        last->hops++;
        return;
    }
    ramify_record(lp, DELIVERIES, "%s,%.17g,%d", network->label, parcel->weight, (int)parcel->hops);
    ramify_metric(lp, "hops", (double)parcel->hops);
    ramify_vector_pop(lp, &depot->weighed, NULL);
    *(uint64_t *)ramify_send(lp, 0, 1, RECEIPT, sizeof(uint64_t)) = parcel->hops;
}

static void store_crate(ramify_lp *lp, struct depot *depot, const ramify_event *event)
{
    size_t size = ramify_size(lp, depot->archive);
    ramify_resize(lp, depot->archive, size + event->size);
    memcpy(ramify_write(lp, depot->archive, size, event->size), event->payload, event->size);
}

static void run_depot(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct depot *depot = state;
    if (event->type == TICK)
        tick(lp, depot);
    else if (event->type == PARCEL)
        take_parcel(lp, depot, event->payload);
    else if (event->type == CRATE)
        store_crate(lp, depot, event);
    else
        depot->hurried = 1;
}

static void close_depot(ramify_lp *lp, const void *state)
{
    const struct depot *depot = state;
    const unsigned char *archive = ramify_read(lp, depot->archive);
    unsigned sum = 0;
    for (size_t i = 0, size = ramify_size(lp, depot->archive); i < size; i++)
        sum += archive[i];
    ramify_metric(lp, "archived", 0.25 * sum);
    const struct parcel *oldest =
        depot->waiting.count ? ramify_queue_get(lp, &depot->waiting, 0) : NULL;
    const double *first = depot->weighed.count ? ramify_vector_get(lp, &depot->weighed, 0) : NULL;
    ramify_log(lp, "oldest parcel %s, first weight %.6f", oldest ? oldest->note : "none",
               first ? *first : 0);
}

static void open_office(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_stream stream = ramify_seed_stream(11, 12);
    ramify_record(lp, DRAWS, "%s,%a", "normal", ramify_normal(&stream, 1, 2));
    ramify_record(lp, DRAWS, "%s,%a", "lognormal", ramify_lognormal(&stream, 0, 0.5));
    ramify_record(lp, DRAWS, "%s,%a", "weibull", ramify_weibull(&stream, 1.5, 2));
    ramify_record(lp, DRAWS, "%s,%a", "pareto", ramify_pareto(&stream, 3, 1));
    ramify_record(lp, DRAWS, "%s,%a", "triangular", ramify_triangular(&stream, 0, 1, 4));
    uint64_t counts = ramify_poisson(&stream, 80);
    counts = counts * 1000 + ramify_binomial(&stream, 500, 0.3);
    counts = counts * 1000 + ramify_geometric(&stream, 0.1);
    ramify_record(lp, DRAWS, "%s,%ju", "counts", (uintmax_t)counts);
    ramify_record(lp, DRAWS, "%s,%ju", "below", (uintmax_t)ramify_below(&stream, 1ULL << 40));
    /* Enough draws to reach every layer of the ziggurat, which the library's table describes. */
    double total = 0;
    for (int i = 0; i < 20000; i++)
        total += ramify_exponential(&stream, 1);
    ramify_record(lp, DRAWS, "%s,%a", "exponentials", total);
}

static void run_clerk(ramify_lp *lp, void *state, const ramify_event *event)
{
    const struct network *network = ramify_data(lp);
    int64_t receipts = ++*(int64_t *)state;
    RAMIFY_ASSERT(lp, event->type == RECEIPT && event->size == sizeof(uint64_t));
    if (receipts % 4 == 0)
        ramify_log(lp, "receipt %d from %u for %d hops at %.9f, tick %jd", (int)receipts,
                   event->sender, (int)*(const uint64_t *)event->payload, ramify_now(lp),
                   (intmax_t)ramify_now_ticks(lp));
    if (receipts == network->closing)
        ramify_stop(lp);
    if (receipts != 3 || network->policy < 0)
        return;
    int policy = ramify_decide(lp, network->policy);
    if (policy == 2)
        ramify_drop(lp);
    if (policy == 1)
        ramify_send(lp, 1 + (ramify_id)ramify_decide_indexed(lp, network->policy, 4), 1, POLICY, 0);
}

static double add_up_tariffs(ramify_setup *setup, const char *path)
{
    ramify_text *text = ramify_text_open(setup, path);
    double total = 0, price;
    ramify_text_line(text); /* the heading */
    for (char *row; (row = ramify_text_row(text, "#"));) {
        int64_t zone;
        const char *first = ramify_text_field(&row), *second = ramify_text_field(&row);
        if (!second || !ramify_text_integer(first, &zone) || !ramify_text_real(second, &price))
            ramify_text_refuse(text, 0, "expected a zone and a price");
        total += (double)(zone * ramify_text_position(text)) * price;
    }
    return total;
}

static void set_up(ramify_setup *setup)
{
    static const char *const policies[] = {"steady", "hurry", "give-up"};
    struct network *network = ramify_setup_array(setup, NULL, 1, sizeof *network);
    network->label = ramify_setup_text(setup, LABEL);
    network->sites = (ramify_id)ramify_setup_number(setup, SITES);
    network->closing = (int64_t)ramify_setup_number(setup, CLOSING);
    network->policy =
        ramify_setup_number(setup, AUDITS) ? ramify_add_decision(setup, "policy", 3, policies) : -1;
    network->tariff = ramify_setup_given(setup, TARIFFS)
                          ? add_up_tariffs(setup, ramify_setup_text(setup, TARIFFS))
                          : (double)ramify_setup_seed(setup);
    ramify_set_data(setup, network);
    ramify_set_lps(setup, network->sites);
    ramify_set_end(setup, 16);
    if (network->closing)
        ramify_set_stop_notice(setup, 1.5);
}

static int type_of(const void *data, ramify_id id)
{
    (void)data;
    return id ? DEPOT : CLERK;
}

static void links(ramify_setup *setup, const void *data, ramify_id id)
{
    ramify_id sites = ((const struct network *)data)->sites;
    if (id == 0) {
        for (ramify_id depot = 1; depot < sites; depot++)
            ramify_link(setup, depot, 1);
        return;
    }
    ramify_link(setup, 0, 1);
    ramify_link(setup, next_depot(id, sites, 1), 0.5);
    ramify_link(setup, next_depot(id, sites, sites - 2), 0.5);
}

int main(int argc, char **argv)
{
    static const ramify_type types[] = {
        [CLERK] = {"clerk", sizeof(int64_t), open_office, run_clerk, NULL, RAMIFY_DECIDES},
        [DEPOT] = {"depot", sizeof(struct depot), open_depot, run_depot, close_depot, 0},
        {0}};
    static const ramify_model model = {"depots",   "Parcels go round a ring.",
                                       parameters, types,
                                       tables,     set_up,
                                       type_of,    links,
                                       NULL,       0};
    return ramify_main(&model, argc, argv);
}
