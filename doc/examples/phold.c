#include <ramify.h>

enum { LPS, REMOTE };
static const ramify_parameter parameters[] = {
    {"lps", RAMIFY_INTEGER, "1024", 1, 1e9, "number of LPs"},
    {"remote", RAMIFY_REAL, "0.25", 0, 1, "chance that an event goes to a random LP"},
    {0}};

static void hop(ramify_lp *lp, void *hops)
{
    ramify_stream *random = ramify_random(lp);
    ramify_id to = ramify_self(lp);
    if (ramify_chance(random, ramify_number(lp, REMOTE)))
        to = (ramify_id)ramify_below(random, ramify_lps(lp));
    ramify_send(lp, to, 0.1 + ramify_exponential(random, 0.9), 0, 0);
    ++*(uint64_t *)hops; /* the kernel undoes this on a rollback */
}

static void receive(ramify_lp *lp, void *hops, const ramify_event *event)
{
    (void)event;
    hop(lp, hops);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, (int64_t)ramify_setup_number(setup, LPS));
    ramify_set_lookahead(setup, 0.1);
    ramify_set_end(setup, 1000);
}

int main(int argc, char **argv)
{
    ramify_type types[] = {{"node", sizeof(uint64_t), .init = hop, .event = receive}, {0}};
    ramify_model model = {"phold", "Events hop at random.", parameters, types, .setup = set_up};
    return ramify_main(&model, argc, argv);
}
