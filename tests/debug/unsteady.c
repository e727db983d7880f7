/* A model in which one handler, of the test's choosing, depends on the variable UNSTEADY. */
#include <ramify.h>
#include <stdlib.h>
#include <string.h>

enum { FAULT, AT, LPS, ENDLESS };
enum { TICK };
enum { CULPRIT = 2 };

static const ramify_parameter parameters[] = {
    {"fault", RAMIFY_TEXT, "none", 0, 0, "what differs; see is_struck()"},
    {"at", RAMIFY_INTEGER, "7", 0, 0, "the time of the event that has it"},
    {"lps", RAMIFY_INTEGER, "4", 0, 0, "the number of LPs"},
    {"endless", RAMIFY_REAL, "0", 0, 0, "instead of an end time, the LPs stop sending here"},
    {"knob", RAMIFY_REAL, "0", 0, 0, "has no effect, and serves to make scenarios"},
    {0}};
static const ramify_table tables[] = {{"ticks", "value"}, {0}};

struct clock {
    int ticks;
    ramify_handle block;
};

static int is_struck(ramify_lp *lp, const char *fault)
{
    return ramify_self(lp) == CULPRIT && strcmp(ramify_data(lp), fault) == 0 && getenv("UNSTEADY");
}

static void start(ramify_lp *lp, void *state)
{
    struct clock *clock = state;
    clock->ticks = is_struck(lp, "init");
    clock->block = ramify_alloc(lp, 1);
    ramify_send(lp, ramify_self(lp), 1, TICK, 0);
}

static void tick(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    struct clock *clock = state;
    bool is_due = ramify_now(lp) == ramify_number(lp, AT);
    clock->ticks += 1 + (is_due && is_struck(lp, "state"));
    if (is_due) {
        *(char *)ramify_write(lp, clock->block, 0, 1) = (char)is_struck(lp, "heap");
        ramify_record(lp, 0, "%d", is_struck(lp, "record"));
    }
    if (is_due && is_struck(lp, "timer"))
        ramify_set_timer(lp, 0, 2.5, TICK, 0);
    if (is_due && is_struck(lp, "crash"))
        abort();
    if (is_due && is_struck(lp, "question"))
        clock->ticks += 1 + ramify_decide(lp, 0);
    if (ramify_now(lp) != ramify_number(lp, ENDLESS))
        ramify_send(lp, ramify_self(lp), 1 + (is_due && is_struck(lp, "send")), TICK, 0);
}

static void finish(ramify_lp *lp, const void *state)
{
    (void)state;
    ramify_record(lp, 0, "%d", is_struck(lp, "finish"));
}

static void set_up(ramify_setup *setup)
{
    ramify_set_data(setup, ramify_setup_text(setup, FAULT));
    ramify_set_lps(setup, (int64_t)ramify_setup_number(setup, LPS));
    ramify_set_lookahead(setup, 1000);
    if (!ramify_setup_given(setup, ENDLESS))
        ramify_set_end(setup, 20);
    ramify_add_decision(setup, "way", 2, NULL);
    ramify_name_event(setup, TICK, "tick");
}

int main(int argc, char **argv)
{
    static const ramify_type types[] = {
        {"clock", sizeof(struct clock), start, tick, finish, RAMIFY_DECIDES}, {0}};
    static const ramify_model model = {"unsteady", "Depends on its launch.", parameters, types,
                                       tables,     .setup = set_up};
    return ramify_main(&model, argc, argv);
}
