/* PHOLD with a row for each event, for scripts/bench and for the tests that watch a real process.
 */
#include <signal.h>
#include <unistd.h>

#include "kernel/ramify.h"

enum { LPS, PAUSE, LOGS, CRASH_AT, WAYS };
static const ramify_parameter parameters[] = {
    {"lps", RAMIFY_INTEGER, "1000", 1, 1e9, "number of LPs, and of events in a unit of time"},
    {"pause", RAMIFY_INTEGER, "0", 0, 1e6, "microseconds that each event sleeps"},
    {"logs", RAMIFY_FLAG, NULL, 0, 0, "log a line for each event too"},
    {"crash-at", RAMIFY_REAL, "0", 0, 1e9, "the time from which an event crashes; 0 for never"},
    {"ways", RAMIFY_INTEGER, "0", 0, 1e6,
     "scenarios, in each of which one LP writes one other row"},
    {0}};

enum { HOPS };
static const ramify_table tables[] = {{"hops", "number,to"}, {0}};

enum { HOP, SIGN };
enum { WAY };

static ramify_id hop(ramify_lp *lp)
{
    ramify_stream *random = ramify_random(lp);
    ramify_id to = ramify_self(lp);
    if (ramify_chance(random, 0.25))
        to = (ramify_id)ramify_below(random, ramify_lps(lp));
    ramify_send(lp, to, 0.1 + ramify_exponential(random, 0.9), HOP, 0);
    return to;
}

static void start(ramify_lp *lp, void *hops)
{
    (void)hops;
    hop(lp);
    if (ramify_self(lp) < ramify_number(lp, WAYS))
        ramify_send(lp, ramify_self(lp), 1, SIGN, 0);
}

static void receive(ramify_lp *lp, void *hops, const ramify_event *event)
{
    if (event->type == SIGN) {
        if (ramify_chosen(lp, WAY, (int)ramify_self(lp)))
            ramify_record(lp, HOPS, "%d,%d", 0, -1);
        return;
    }
    unsigned number = ++*(unsigned *)hops;
    if (ramify_number(lp, CRASH_AT) > 0 && ramify_now(lp) >= ramify_number(lp, CRASH_AT))
        raise(SIGSEGV);
    if (ramify_number(lp, PAUSE) > 0)
        usleep((useconds_t)ramify_number(lp, PAUSE));
    ramify_record(lp, HOPS, "%u,%u", number, hop(lp));
    if (ramify_number(lp, LOGS) > 0)
        ramify_log(lp, "hop %u", number);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, (int64_t)ramify_setup_number(setup, LPS));
    ramify_set_lookahead(setup, 0.1);
    ramify_set_end(setup, 1000);
    if (ramify_setup_number(setup, WAYS) > 0)
        ramify_add_decision(setup, "way", (int)ramify_setup_number(setup, WAYS), NULL);
}

int main(int argc, char **argv)
{
    ramify_type types[] = {
        {"node", sizeof(unsigned), .init = start, .event = receive, .flags = RAMIFY_DECIDES}, {0}};
    ramify_model model = {"rows",           "Events hop at random, and each writes a row.",
                          parameters,       types,
                          .tables = tables, .setup = set_up};
    return ramify_main(&model, argc, argv);
}
