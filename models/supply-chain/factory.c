/* The factory makes orders first come, first served, chooses a policy at the first extra-large one,
 * and keeps the accounts. Every extra cost is charged to an order. */
#include "models/supply-chain/chain.h"

enum {
    DAYS_TO_DELIVER = 8,
    DAYS_TO_DELIVER_LARGE = 14,
    DAYS_TO_SUBCONTRACT = 7,
    DAYS_TO_EXPAND = 15,
    OVERTIME_PERCENT = 25, /* of the capacity */
    EXPANSION_PERCENT = 50
};

/* Prices. */
enum {
    PENALTY = 1,          /* per unit and day late */
    OVERTIME_PREMIUM = 4, /* per unit */
    SUBCONTRACT_PREMIUM = 6,
    EXPANSION_PRICE = 300 /* per unit of daily capacity */
};

/* The days between the turns of two transport companies at the loading dock. */
#define DOCK_SLOT 1e-6

struct order {
    uint32_t agent, units, unmade;
    uint32_t due_day, delivered;
    uint32_t premium; /* what the policy cost */
};

static uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t base_capacity(const ramify_lp *lp)
{
    return CAPACITY_PER_AGENT * agent_count(lp);
}

static uint32_t added_capacity(const ramify_lp *lp)
{
    return base_capacity(lp) * EXPANSION_PERCENT / 100;
}

/* Scenarios share an event only if it has the same place among those that its sender sent at
 * that instant. Each company's shipments therefore leave at a time of their own, so that a policy
 * which changes them leaves the other companies' shipments shared. */
static void book_dock(ramify_lp *lp, uint32_t number, const struct order *order, double delay)
{
    send_number(lp, FACTORY_LP, delay + DOCK_SLOT * (order->agent + 1), DISPATCH, number);
}

static void choose_policy(ramify_lp *lp, struct factory *factory, struct order *cause)
{
    factory->policy = (uint32_t)ramify_decide(lp, POLICY_DECISION);
    factory->decided = true;
    factory->decision_day = (uint32_t)ramify_now(lp);
    if (factory->policy == EXPAND)
        cause->premium = EXPANSION_PRICE * added_capacity(lp);
}

static void take_order(ramify_lp *lp, struct factory *factory, uint32_t agent, uint32_t units)
{
    bool large = units > LARGEST_ORDINARY_ORDER;
    uint32_t days = large ? DAYS_TO_DELIVER_LARGE : DAYS_TO_DELIVER;
    struct order order = {
        .agent = agent, .units = units, .due_day = (uint32_t)ramify_now(lp) + days};
    if (large && !factory->decided)
        choose_policy(lp, factory, &order);
    if (large && factory->policy == SUBCONTRACT) {
        order.premium = SUBCONTRACT_PREMIUM * units;
        book_dock(lp, factory->orders.count, &order, DAYS_TO_SUBCONTRACT);
    } else {
        order.unmade = units;
        factory->backlog += units;
        ramify_level(lp, "unmade_units", units);
    }
    *(struct order *)ramify_vector_push(lp, &factory->orders, sizeof order) = order;
}

/* Makes up to this many units, at an extra cost of `premium` each. */
static void produce(ramify_lp *lp, struct factory *factory, uint32_t units, uint32_t premium)
{
    while (units > 0 && factory->backlog > 0) {
        struct order *order = ramify_vector_edit(lp, &factory->orders, factory->in_production);
        uint32_t made = smaller(units, order->unmade);
        units -= made;
        factory->backlog -= made;
        ramify_level(lp, "unmade_units", -(double)made);
        order->unmade -= made;
        order->premium += premium * made;
        if (order->unmade > 0)
            return;
        if (made > 0)
            book_dock(lp, factory->in_production, order, 0);
        factory->in_production++;
    }
}

static void run_day(ramify_lp *lp, struct factory *factory)
{
    begin_day(lp);
    uint32_t capacity = base_capacity(lp);
    if (factory->policy == EXPAND && ramify_now(lp) >= factory->decision_day + DAYS_TO_EXPAND)
        capacity += added_capacity(lp);
    produce(lp, factory, capacity, 0);
    /* Overtime is worked only while more than tomorrow's output is waiting. */
    if (factory->policy == OVERTIME && factory->backlog > capacity)
        produce(lp, factory, capacity * OVERTIME_PERCENT / 100, OVERTIME_PREMIUM);
}

/* Records an order's account as of today, and adds it to the totals. */
static void settle(ramify_lp *lp, uint32_t number, const struct order *order, struct totals *totals)
{
    uint32_t today = (uint32_t)ramify_now(lp);
    uint32_t days_late = today - smaller(today, order->due_day);
    long long penalty = (long long)PENALTY * order->units * days_late;
    long long cost = penalty + order->premium;
    ramify_record(lp, COSTS_TABLE, "%u,%u,%u,%u,%u,%lld,%lld", number, order->agent, order->units,
                  order->delivered, days_late, penalty, cost);
    totals->extra_cost += cost;
    totals->late_orders += days_late > 0;
}

void factory_init(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, FACTORY_LP, 2 * HANDOVER, NEW_DAY, 0); /* after the day's orders are in */
}

void factory_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct factory *factory = state;
    if (event->type == NEW_DAY) {
        run_day(lp, factory);
    } else if (event->type == ORDER) {
        take_order(lp, factory, agent_of(event->sender), number_in(event));
    } else if (event->type == DISPATCH) {
        const struct order *order = ramify_vector_get(lp, &factory->orders, number_in(event));
        send_number(lp, transport_of(order->agent), HANDOVER, SHIPMENT, number_in(event));
    } else {
        struct order *order = ramify_vector_edit(lp, &factory->orders, number_in(event));
        order->delivered = true;
        settle(lp, number_in(event), order, &factory->totals);
    }
}

/* Open orders count too, or a policy would look cheap for leaving its late orders undelivered. */
void factory_finish(ramify_lp *lp, const void *state)
{
    const struct factory *factory = state;
    uint32_t count = factory->orders.count;
    struct totals totals = factory->totals;
    for (uint32_t number = 0; number < count; number++) {
        const struct order *order = ramify_vector_get(lp, &factory->orders, number);
        if (!order->delivered)
            settle(lp, number, order, &totals);
    }
    ramify_metric(lp, "extra_cost_per_year", (double)totals.extra_cost);
    ramify_metric(lp, "extra_cost_per_order", count ? (double)totals.extra_cost / count : 0);
    ramify_metric(lp, "late_orders", (double)totals.late_orders);
}
