/* Ferries carry passengers round a ring of piers. This model has a bug; see debugging.md. */
#include <ramify.h>

enum { DOCK };
enum { PIERS = 4, SEATS = 40 };

struct pier {
    long tickets;
};

static long sell_tickets(struct pier *pier, long passengers)
{
    static long sold;
    sold += passengers;
    pier->tickets = sold;
    return passengers;
}

static void sail(ramify_lp *lp, void *state)
{
    long waiting = (long)ramify_below(ramify_random(lp), SEATS);
    double loading = ramify_now(lp) > 0 ? 0.1 * (double)sell_tickets(state, waiting) : 0;
    ramify_send(lp, (ramify_self(lp) + 1) % PIERS, 10 + ramify_self(lp) + loading, DOCK, 0);
}

static void dock(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    sail(lp, state);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, PIERS);
    ramify_set_lookahead(setup, 10);
    ramify_set_end(setup, 600);
    ramify_name_event(setup, DOCK, "dock");
}

int main(int argc, char **argv)
{
    ramify_type types[] = {{"pier", sizeof(struct pier), .init = sail, .event = dock}, {0}};
    ramify_model model = {"ferry", "Ferries on a ring.", .types = types, .setup = set_up};
    return ramify_main(&model, argc, argv);
}
