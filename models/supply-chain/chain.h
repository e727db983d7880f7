/* What the companies of the supply chain know of each other. Time is counted in days. LP 0 is the
 * factory; then each agent is followed by its transport company. */
#ifndef MODELS_SUPPLY_CHAIN_CHAIN_H
#define MODELS_SUPPLY_CHAIN_CHAIN_H

#include <ramify.h>

#include "models/common/work.h"

/* The least time, in days, that an order, a shipment or a report takes to arrive. */
#define HANDOVER 0.25

enum { AGENTS, LARGE_ORDER_DAY, WORK_US };
enum { NEW_DAY, ORDER, DISPATCH, SHIPMENT, DELIVERY };
enum { FACTORY_LP = 0, POLICY_DECISION = 0, COSTS_TABLE = 0 };
enum policy { NORMAL, OVERTIME, SUBCONTRACT, EXPAND, POLICIES };
enum {
    CAPACITY_PER_AGENT = 36, /* units a day; ordinary orders take 30 of them */
    LARGEST_ORDINARY_ORDER = 100
};

/* The payload of an ORDER is its units. That of the later events is the order's number, which is
 * the same in every scenario. Costs differ between scenarios, so they stay in the factory: in a
 * payload they would force the transport company to be cloned. */

static inline uint32_t agent_count(const ramify_lp *lp)
{
    return ramify_lps(lp) / 2;
}

/* The number of the agent that this LP is, or whose transport company it is. */
static inline uint32_t agent_of(ramify_id id)
{
    return (id - 1) / 2;
}

static inline ramify_id transport_of(uint32_t agent)
{
    return 2 * agent + 2;
}

static inline void send_number(ramify_lp *lp, ramify_id to, double delay, int type, uint32_t number)
{
    uint32_t *payload = ramify_send(lp, to, delay, type, sizeof *payload);
    *payload = number;
}

static inline uint32_t number_in(const ramify_event *event)
{
    return *(const uint32_t *)event->payload;
}

/* Every company calls this at the start of its day, so that all do the same emulated work. */
static inline void begin_day(ramify_lp *lp)
{
    ramify_send(lp, ramify_self(lp), 1, NEW_DAY, 0);
    work_burn(ramify_number(lp, WORK_US));
}

struct totals {
    int64_t extra_cost, late_orders;
};

struct factory {
    ramify_vector orders;   /* all of the year's, by number */
    uint32_t in_production; /* the oldest order that may have units left to make */
    uint32_t backlog;       /* units left to make */
    uint32_t policy, decided;
    uint32_t decision_day;
    struct totals totals;
};

void factory_init(ramify_lp *lp, void *state);
void factory_event(ramify_lp *lp, void *state, const ramify_event *event);
void factory_finish(ramify_lp *lp, const void *state);

#endif
