/* What to do about the loads. Every rank runs this on the same reports, so all agree.
 *
 * Load is time spent on events that were kept, which treats a slow host like a heavy LP. Nothing
 * moves for a small imbalance. After a levelling that did not help, the next waits for 2^n reports,
 * where n is the number of levellings in a row, so the LPs come to rest. */
#include <stdlib.h>

#include "kernel/migration/balance.h"

static const double WORTH_LEVELLING = 1.12; /* the largest load over the mean */
static const double LOW_EFFICIENCY = 0.62;  /* one rank's work over ranks times wall time */
static const double WORTH_KEEPING = 1.03;   /* a trial's rate over the one before */
/* Nanoseconds that an event costs only because the run is parallel. */
static const double SAVING_COST = 25, SENDING_COST = 25;
/* A levelling has helped if it left at most this share of the excess. */
static const double HELPFUL = 0.7;

enum {
    FIRST_PATIENCE = 8,          /* reports before a failed trial is repeated; it then doubles */
    MOST_PATIENCE = 1 << 20,     /* reports; as good as never, and far from overflow */
    LEVELLINGS_BEFORE_TRIAL = 3, /* in a row, after which the load counts as even as it will get */
    LONGEST_COOLDOWN_BITS = 6,   /* the wait after a levelling in vain grows to 2^6 reports */
    SMALLEST_TRANSFER = 20,      /* a twentieth of a rank's load; less is within the noise */
    NEAR_BONUS = 2 /* weight of a destination that the source talks to, or on its node */
};

struct summary {
    int used;
    double rate, imbalance, efficiency;
};

/* Per tick, so that it does not matter whether the rank was catching up or running ahead. */
static double weight_of(const struct load *load)
{
    return (double)load->useful / (double)MAX(load->advance, 1);
}

static struct summary summarise(const struct balance *balance)
{
    struct summary summary = {0};
    double total = 0, largest = 0, total_busy = 0, largest_busy = 0;
    for (int i = 0; i < balance->engine->wire->transport->size; i++) {
        const struct load *load = &balance->loads[i];
        double wall = (double)MAX(load->wall, 1);
        double overhead =
            SAVING_COST * (double)load->speculative + SENDING_COST * (double)load->remote;
        summary.used += balance_uses(balance, i);
        summary.rate += (double)load->events / wall;
        summary.efficiency += MAX((double)load->useful - overhead, 0) / wall;
        total_busy += (double)load->useful / wall;
        largest_busy = MAX(largest_busy, (double)load->useful / wall);
        total += weight_of(load);
        largest = MAX(largest, weight_of(load));
    }
    summary.efficiency /= summary.used;
    /* Either measure can be off over a short time, so both must show it. */
    summary.imbalance =
        total > 0 ? summary.used * MIN(largest / total, largest_busy / total_busy) : 1;
    return summary;
}

/* Prefers a rank that the source talks to, then one on its node, then the idlest. */
static int best_destination(const struct balance *balance, const double *excess, int from)
{
    const struct load *loads = balance->loads;
    int best = -1;
    double best_score = 0;
    for (int to = 0; to < balance->engine->wire->transport->size; to++) {
        if (excess[to] >= 0 ||
            engine_group_of(balance->engine, to) != engine_group_of(balance->engine, from))
            continue;
        bool talks = loads[from].partner == to || loads[to].partner == from;
        double score = MIN(-excess[to], excess[from]) * (talks ? NEAR_BONUS : 1) *
                       (loads[to].node == loads[from].node ? NEAR_BONUS : 1);
        if (score > best_score) {
            best = to;
            best_score = score;
        }
    }
    return best;
}

/* Each rank's load above the mean of its group. */
static double *excesses(const struct balance *balance)
{
    size_t ranks = (size_t)balance->engine->wire->transport->size;
    double *excess = memory_zeroed(3 * ranks, sizeof *excess);
    double *sums = excess + ranks, *counts = sums + ranks;
    for (int i = 0; i < (int)ranks; i++) {
        sums[engine_group_of(balance->engine, i)] += weight_of(&balance->loads[i]);
        counts[engine_group_of(balance->engine, i)] += balance_uses(balance, i);
    }
    for (int i = 0; i < (int)ranks; i++) {
        int group = engine_group_of(balance->engine, i);
        if (balance_uses(balance, i))
            excess[i] = weight_of(&balance->loads[i]) - sums[group] / counts[group];
    }
    return excess;
}

static bool level(struct balance *balance)
{
    double *excess = excesses(balance);
    balance->transfers.count = 0;
    for (int from = 0; from < balance->engine->wire->transport->size; from++) {
        double load = weight_of(&balance->loads[from]);
        for (int to; balance->loads[from].residents > 1 &&
                     excess[from] > load / SMALLEST_TRANSFER &&
                     (to = best_destination(balance, excess, from)) >= 0;) {
            double amount = MIN(excess[from], -excess[to]);
            *APPEND(&balance->transfers) = (struct transfer){from, to, amount / load};
            excess[from] -= amount;
            excess[to] += amount;
        }
    }
    free(excess);
    return balance->transfers.count;
}

static bool plan_levelling(struct balance *balance, struct summary now)
{
    if (now.imbalance < WORTH_LEVELLING) {
        balance->levellings = 0;
        return false;
    }
    if (balance->cooldown) {
        balance->cooldown--;
        return false;
    }
    /* Where even the busiest rank mostly waits, the cause is the coupling, not the shares. */
    if (now.efficiency * now.imbalance < LOW_EFFICIENCY && balance->waited >= balance->patience)
        return false;
    bool helped = now.imbalance - 1 < HELPFUL * (balance->imbalance - 1);
    if (balance->levellings && !helped)
        balance->cooldown = 1 << MIN(balance->levellings, LONGEST_COOLDOWN_BITS);
    balance->levellings++;
    balance->imbalance = now.imbalance;
    return level(balance);
}

static void change_ranks(struct balance *balance, bool gather)
{
    balance->plan = gather ? PLAN_GATHER : PLAN_SPREAD;
    balance->halvings += gather ? 1 : -1;
    balance->levellings = 0;
}

static void judge_trial(struct balance *balance, struct summary now, bool gathered)
{
    struct engine *engine = balance->engine;
    balance->on_trial = false;
    if (now.rate < WORTH_KEEPING * balance->rate_before) {
        balance->patience = MIN(2 * balance->patience + FIRST_PATIENCE, MOST_PATIENCE);
        change_ranks(balance, !gathered);
        return;
    }
    if (wire_is_first(engine->wire) && now.used != balance->ranks_announced)
        console_say(engine->console, "note",
                    "--balance has %s the LPs on %d of %d ranks, because %s",
                    gathered ? "gathered" : "spread", now.used, engine->wire->transport->size,
                    gathered ? "the model is so tightly coupled that fewer ranks are faster"
                             : "more ranks are now faster");
    balance->ranks_announced = now.used;
}

static bool has_groups(const struct balance *balance)
{
    for (int i = 0; i < balance->engine->wire->transport->size; i++)
        if (engine_group_of(balance->engine, i))
            return true;
    return false;
}

static void consider_trial(struct balance *balance, struct summary now)
{
    bool levelled = now.imbalance < WORTH_LEVELLING ||
                    balance->levellings >= LEVELLINGS_BEFORE_TRIAL ||
                    now.efficiency * now.imbalance < LOW_EFFICIENCY;
    bool gather =
        now.used > 1 && levelled && now.efficiency < LOW_EFFICIENCY && !has_groups(balance);
    if (balance->waited < (gather ? balance->patience : balance->patience + 2 * FIRST_PATIENCE) ||
        (!gather && !balance->halvings))
        return;
    balance->waited = 0;
    balance->on_trial = true;
    balance->rate_before = now.rate;
    change_ranks(balance, gather);
}

void balance_plan(struct balance *balance)
{
    const struct engine *engine = balance->engine;
    struct summary now = summarise(balance);
    bool gathered = balance->plan == PLAN_GATHER, regrouped = balance->plan == PLAN_REGROUP;
    balance->plan = PLAN_NOTHING;
    balance->waited++;
    if (balance->on_trial)
        judge_trial(balance, now, gathered);
    else if (engine->hooks.groups.owner && !regrouped && !balance->halvings &&
             engine->hooks.groups.would_regroup(engine->hooks.groups.owner))
        balance->plan = PLAN_REGROUP;
    else if (plan_levelling(balance, now))
        balance->plan = PLAN_LEVEL;
    else
        consider_trial(balance, now);
}
