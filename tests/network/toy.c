#include "tests/network/toy.h"

static struct toy current;

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, current.lps);
    ramify_set_lookahead(setup, current.lookahead);
    if (current.end > 0)
        ramify_set_end(setup, current.end);
    if (current.notice > 0)
        ramify_set_stop_notice(setup, current.notice);
    if (current.setup)
        current.setup(setup);
}

static int type_of(const void *data, ramify_id id)
{
    (void)data;
    return id > 0;
}

const ramify_model *toy_model(struct toy toy)
{
    static const ramify_parameter parameters[] = {
        [TOY_KNOB] = {"knob", RAMIFY_REAL, "0", 0, 1e9, "a number for the handlers"},
        [TOY_INPUT] = {"input", RAMIFY_FILE, NULL, 0, 0, "a file"},
        {0}};
    static const ramify_table tables[] = {[TOY_ROWS] = {"rows", "value"}, {0}};
    static ramify_type types[3];
    static ramify_model model;
    current = toy;
    size_t size = toy.state_size ? toy.state_size : sizeof(uint64_t);
    types[0] = (ramify_type){"first", size, toy.init, toy.event, toy.finish, toy.first_flags};
    types[1] = (ramify_type){"other", size, toy.init, toy.event, toy.finish, toy.other_flags};
    model = (ramify_model){.name = toy.name ? toy.name : "toy",
                           .summary = "A model for one test.",
                           .parameters = parameters,
                           .types = types,
                           .tables = tables,
                           .setup = set_up,
                           .type_of = type_of,
                           .links = toy.links,
                           .ticks_per_unit = toy.ticks_per_unit};
    return &model;
}

ramify_id toy_next(const ramify_lp *lp, ramify_id places)
{
    return (ramify_self(lp) + places) % ramify_lps(lp);
}

uint64_t toy_fold(const ramify_lp *lp, void *state, const ramify_event *event)
{
    uint64_t *hash = state;
    *hash ^= (uint64_t)ramify_now_ticks(lp) + ((uint64_t)event->sender << 8) + event->type;
    *hash *= 0x9e3779b97f4a7c15;
    return *hash ^= *hash >> 32;
}

void toy_two_ways(ramify_setup *setup)
{
    ramify_add_decision(setup, "way", 2, NULL);
}

void toy_line(ramify_setup *setup)
{
    ramify_set_space(setup, 1, 1);
}

void toy_wake_all(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), 1, 0, 0);
}

void toy_wake_first(ramify_lp *lp, void *state)
{
    if (ramify_self(lp) == 0)
        toy_wake_all(lp, state);
}

void toy_tick(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    toy_wake_all(lp, state);
}

void toy_pass_on(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_fold(lp, state, event);
    ramify_send(lp, toy_next(lp, 1), 1, 0, 0);
}

void toy_circle(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_send(lp, toy_next(lp, 1), toy_fold(lp, state, event) % 4 ? 0 : 0.5, 0, 0);
}

void toy_wander(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_id to = toy_next(lp, toy_fold(lp, state, event) % 2 ? 1 : ramify_lps(lp) - 1);
    ramify_send(lp, to, 1 + ramify_uniform(ramify_random(lp)), 0, 0);
}

void toy_ring(ramify_setup *setup, const void *data, ramify_id id)
{
    (void)data;
    ramify_link(setup, (id + 1) % current.lps, 1);
    ramify_link(setup, (id + current.lps - 1) % current.lps, 1);
}
