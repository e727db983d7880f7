/* PHOLD with one call of ramify_metric(), ramify_observe() or ramify_level() in each event, or with
 * none. scripts/bench takes the difference in run time for the whole cost of a call. */
#include <ramify.h>

enum { LPS = 1024, POPULATION = 16 };
enum { CALL };
enum { NO_CALL, METRIC, OBSERVE, LEVEL };

static const double LOOKAHEAD = 0.1, MEAN = 0.9, REMOTE = 0.25;

static const ramify_parameter parameters[] = {
    [CALL] = {"call", RAMIFY_INTEGER, "0", NO_CALL, LEVEL, "0 none, 1 metric, 2 observe, 3 level"},
    {0}};

static void start(ramify_lp *lp, void *state)
{
    (void)state;
    for (int i = 0; i < POPULATION; i++)
        ramify_send(lp, ramify_self(lp), ramify_exponential(ramify_random(lp), MEAN), 0, 0);
}

static void hop(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state, (void)event;
    ramify_stream *random = ramify_random(lp);
    ramify_id to =
        ramify_chance(random, REMOTE) ? (ramify_id)ramify_below(random, LPS) : ramify_self(lp);
    double wait = ramify_exponential(random, MEAN);
    ramify_send(lp, to, LOOKAHEAD + wait, 0, 0);
    int call = (int)ramify_number(lp, CALL);
    if (call == METRIC)
        ramify_metric(lp, "hours_waited", wait);
    else if (call == OBSERVE)
        ramify_observe(lp, "waiting_time", wait);
    else if (call == LEVEL)
        ramify_level(lp, "queue_length", wait - MEAN);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, LPS);
    ramify_set_lookahead(setup, LOOKAHEAD);
}

int main(int argc, char **argv)
{
    static const ramify_type types[] = {{"node", 0, start, hop, NULL, 0}, {0}};
    static const ramify_model model = {"measure-bench", "Times the calls that measure.", parameters,
                                       types, .setup = set_up};
    return ramify_main(&model, argc, argv);
}
