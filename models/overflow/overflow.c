/* Two M/M/1 queues in tandem start with one customer in the first. What is the chance that they
 * hold --limit customers together before they are both empty?
 *
 * It can be far too small to wait for, so a trial splits into weighted copies whenever it holds
 * more customers than ever before. Each LP is one trial. The answer depends only on the order of
 * arrivals and departures, so an event draws that order up to the next record, and the clock merely
 * counts the records. */
#include <ramify.h>

enum { ARRIVALS, FIRST, SECOND, LIMIT, TRIALS };
enum { CLIMB };

enum {
    MOST_CUSTOMERS = 250, /* each may need a split */
    REPLICATIONS = 40 /* enough for their spread, and so the interval's width, to be known well */
};

/* Below this, weights would come close to the smallest double, and no longer be exact. */
static const double LEAST_WEIGHT = 1e-280;

static const ramify_parameter parameters[] = {
    [ARRIVALS] = {"arrivals", RAMIFY_REAL, "1", 1e-9, 1e9, "rate at which customers arrive"},
    [FIRST] = {"first", RAMIFY_REAL, "4.5", 1e-9, 1e9, "service rate of the first queue"},
    [SECOND] = {"second", RAMIFY_REAL, "4.5", 1e-9, 1e9, "service rate of the second queue"},
    [LIMIT] = {"limit", RAMIFY_INTEGER, "30", 1, MOST_CUSTOMERS,
               "customers in both queues that count as an overflow"},
    [TRIALS] = {"trials", RAMIFY_INTEGER, "750", 1, 1e4, "independent trials in each replication"},
    {0}};

struct tandem {
    double arrivals, first, second;
    int limit;
    int copies[MOST_CUSTOMERS]; /* to make on first holding so many customers */
};

struct trial {
    int first, second; /* customers */
};

/* Runs until the queues are empty, or hold one customer more than now. */
static void advance(struct trial *trial, const struct tandem *tandem, ramify_stream *random)
{
    int first = trial->first, second = trial->second, record = first + second;
    while (first + second > 0 && first + second <= record) {
        double moves = first ? tandem->first : 0, leaves = second ? tandem->second : 0;
        double draw = ramify_uniform(random) * (moves + leaves + tandem->arrivals);
        int moved = draw < moves, arrived = draw >= moves + leaves;
        first += arrived - moved;
        second += moved - (!moved && !arrived);
    }
    *trial = (struct trial){first, second};
}

/* Trials take turns, so that only one has copies in memory at a time. */
static void start(ramify_lp *lp, void *state)
{
    const struct tandem *tandem = ramify_data(lp);
    *(struct trial *)state = (struct trial){1, 0};
    ramify_metric(lp, "overflow", tandem->limit == 1 && !ramify_self(lp));
    if (tandem->limit > 1)
        ramify_send(lp, ramify_self(lp), (double)ramify_self(lp) * tandem->limit, CLIMB, 0);
}

static void climb(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    const struct tandem *tandem = ramify_data(lp);
    struct trial *trial = state;
    ramify_split(lp, tandem->copies[trial->first + trial->second]);
    advance(trial, tandem, ramify_random(lp));
    int customers = trial->first + trial->second;
    if (customers == tandem->limit)
        ramify_metric(lp, "overflow", 1.0 / ramify_lps(lp));
    if (customers == tandem->limit || !customers)
        ramify_retire(lp);
    else
        ramify_send(lp, ramify_self(lp), 1, CLIMB, 0);
}

/* The number of copies should grow as the chance of getting so far falls, so that about equally
 * many reach each record. That chance is nearly proportional to the stationary one of n customers,
 * which is the sum of a^i b^(n-i) for the queues' loads a and b. For large n it falls by the larger
 * load with each customer: the importance function that Dean and Dupuis (2009) derive from a
 * subsolution. The plan affects only the variance, never the mean. */
static void plan_splits(ramify_setup *setup, struct tandem *tandem)
{
    double a = tandem->arrivals / tandem->first, b = tandem->arrivals / tandem->second;
    double load = a > b ? a : b, ratio = (a > b ? b : a) / load;
    double terms = 1 + ratio; /* the sum for n customers, divided by its largest term */
    double owed = 1, weight = 1;
    for (int n = 1; n < tandem->limit; n++) {
        double next = 1 + ratio * terms;
        owed *= terms / (load * next);
        terms = next;
        int copies = 1;
        while (copies < owed && copies <= RAMIFY_MAX_COPIES)
            copies *= 2;
        tandem->copies[n] = copies;
        owed /= copies;
        weight /= copies;
        if (copies > RAMIFY_MAX_COPIES)
            ramify_refuse(setup,
                          "both queues serve over %d times as fast as customers arrive, so each "
                          "step would need too many copies; raise --arrivals",
                          RAMIFY_MAX_COPIES / 2);
        if (weight < LEAST_WEIGHT)
            ramify_refuse(setup,
                          "the chance of an overflow is below about %g, too small to compute; "
                          "give a --limit of at most %d",
                          LEAST_WEIGHT, n);
    }
}

static void set_up(ramify_setup *setup)
{
    struct tandem *tandem = ramify_setup_array(setup, NULL, 1, sizeof *tandem);
    tandem->arrivals = ramify_setup_number(setup, ARRIVALS);
    tandem->first = ramify_setup_number(setup, FIRST);
    tandem->second = ramify_setup_number(setup, SECOND);
    tandem->limit = (int)ramify_setup_number(setup, LIMIT);
    plan_splits(setup, tandem);
    ramify_set_data(setup, tandem);
    ramify_set_lps(setup, (int64_t)ramify_setup_number(setup, TRIALS));
    ramify_set_replications(setup, REPLICATIONS);
    ramify_allow_copies(setup);
    ramify_name_event(setup, CLIMB, "climb");
}

/* Trials never hear from each other. */
static void no_links(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)setup, (void)data, (void)id;
}

static const ramify_type types[] = {
    {"trial", sizeof(struct trial), start, climb, NULL, RAMIFY_DECIDES}, {0}};

const ramify_model overflow_model = {
    .name = "overflow",
    .summary =
        "The chance that two queues in tandem overflow before they empty, found by splitting.",
    .parameters = parameters,
    .types = types,
    .setup = set_up,
    .links = no_links,
    .ticks_per_unit = 1,
};
