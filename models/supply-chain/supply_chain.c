/* A supply chain, after the cloning experiment of Chen (2006). Agents send orders to a factory,
 * which hands products to each agent's transport company, which reports deliveries back. Nothing
 * flows to the agents, so no policy of the factory ever clones them. */
#include "models/supply-chain/chain.h"

enum { FACTORY, AGENT, TRANSPORT };
enum {
    DAYS_IN_YEAR = 361,
    SMALLEST_ORDER = 20,
    LARGE_ORDER_DAYS = 8, /* of the factory's output */
    DAYS_BETWEEN_LARGE_ORDERS = 50,
    TRUCKS = 2, /* that can leave in a day, with one shipment each */
    SHORTEST_TRIP = 1,
    LONGEST_TRIP = 3
};

struct chain {
    uint32_t agents;
    int64_t large_order_day;
};

struct transport {
    ramify_queue waiting; /* order numbers */
    uint32_t truck_days;
};

static void start_at_dawn(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), 0, NEW_DAY, 0);
}

/* The first agent places the first extra-large order. After that, any agent may. */
static bool wants_large_order(ramify_lp *lp)
{
    const struct chain *chain = ramify_data(lp);
    int64_t since = (int64_t)ramify_now(lp) - chain->large_order_day;
    bool lucky =
        ramify_below(ramify_random(lp), (uint64_t)DAYS_BETWEEN_LARGE_ORDERS * agent_count(lp)) == 0;
    return since == 0 ? agent_of(ramify_self(lp)) == 0 : since > 0 && lucky;
}

static void agent_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)state;
    (void)event;
    begin_day(lp);
    ramify_stream *random = ramify_random(lp);
    uint64_t extra = ramify_below(random, LARGEST_ORDINARY_ORDER - SMALLEST_ORDER + 1);
    if (ramify_chance(random, 0.5))
        send_number(lp, FACTORY_LP, HANDOVER, ORDER, SMALLEST_ORDER + (uint32_t)extra);
    if (wants_large_order(lp))
        send_number(lp, FACTORY_LP, HANDOVER, ORDER,
                    LARGE_ORDER_DAYS * CAPACITY_PER_AGENT * agent_count(lp));
}

static void transport_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct transport *transport = state;
    if (event->type == SHIPMENT) {
        uint32_t *number = ramify_queue_push(lp, &transport->waiting, sizeof *number);
        *number = number_in(event);
        return;
    }
    begin_day(lp);
    /* The trip's length is drawn every day, even if nothing is waiting, so that the random
     * stream, and with it each day's trip, is the same in every scenario. */
    uint32_t trip =
        SHORTEST_TRIP + (uint32_t)ramify_below(ramify_random(lp), LONGEST_TRIP - SHORTEST_TRIP + 1);
    for (int truck = 0; truck < TRUCKS && transport->waiting.count > 0; truck++) {
        uint32_t number = 0;
        ramify_queue_pop(lp, &transport->waiting, &number);
        send_number(lp, FACTORY_LP, trip, DELIVERY, number);
        transport->truck_days += trip;
    }
}

static void transport_finish(ramify_lp *lp, const void *state)
{
    const struct transport *transport = state;
    ramify_metric(lp, "truck_days", transport->truck_days);
}

static int type_of(const void *data, ramify_id id)
{
    (void)data;
    if (id == FACTORY_LP)
        return FACTORY;
    return id == transport_of(agent_of(id)) ? TRANSPORT : AGENT;
}

static void links(ramify_setup *setup, const void *data, ramify_id id)
{
    const struct chain *chain = data;
    if (id != FACTORY_LP) {
        ramify_link(setup, FACTORY_LP, type_of(data, id) == AGENT ? HANDOVER : SHORTEST_TRIP);
        return;
    }
    for (uint32_t agent = 0; agent < chain->agents; agent++)
        ramify_link(setup, transport_of(agent), HANDOVER);
}

static void set_up(ramify_setup *setup)
{
    static const char *const policies[POLICIES] = {"normal", "overtime", "subcontract", "expand"};
    struct chain *chain = ramify_setup_array(setup, NULL, 1, sizeof *chain);
    chain->agents = (uint32_t)ramify_setup_number(setup, AGENTS);
    chain->large_order_day = (int64_t)ramify_setup_number(setup, LARGE_ORDER_DAY);
    ramify_set_data(setup, chain);
    ramify_set_lps(setup, 1 + 2 * (int64_t)chain->agents);
    ramify_set_lookahead(setup, HANDOVER);
    ramify_set_end(setup, DAYS_IN_YEAR);
    ramify_add_decision(setup, "policy", POLICIES, policies);
    ramify_name_event(setup, NEW_DAY, "new_day");
    ramify_name_event(setup, ORDER, "order");
    ramify_name_event(setup, DISPATCH, "dispatch");
    ramify_name_event(setup, SHIPMENT, "shipment");
    ramify_name_event(setup, DELIVERY, "delivery");
}

static const ramify_parameter parameters[] = {
    [AGENTS] = {"agents", RAMIFY_INTEGER, "6", 1, 10000, "agents, each with a transport company"},
    [LARGE_ORDER_DAY] = {"large-order-day", RAMIFY_INTEGER, "203", 0, 1e6,
                         "the day of the first extra-large order, counted from 0"},
    [WORK_US] = {"work-us", RAMIFY_REAL, "0", 0, 1e9,
                 "microseconds of computation per company and day"},
    {0},
};

static const ramify_type types[] = {
    [FACTORY] = {"factory", sizeof(struct factory), factory_init, factory_event, factory_finish,
                 RAMIFY_DECIDES},
    [AGENT] = {"agent", 0, start_at_dawn, agent_event, NULL, 0},
    [TRANSPORT] = {"transport", sizeof(struct transport), start_at_dawn, transport_event,
                   transport_finish, 0},
    {0},
};

static const ramify_table tables[] = {
    [COSTS_TABLE] = {"costs", "order,agent,units,delivered,days_late,penalty,extra_cost"},
    {0},
};

const ramify_model supply_chain_model = {
    .name = "supply-chain",
    .summary = "Compares a factory's answers to extra-large orders. Time is counted in days.",
    .parameters = parameters,
    .types = types,
    .tables = tables,
    .setup = set_up,
    .type_of = type_of,
    .links = links,
};
