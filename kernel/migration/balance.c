#include "kernel/migration/balance.h"

#include <stdlib.h>

enum {
    /* Nanoseconds between load reports. They start short, and grow while nothing has to move. */
    SHORTEST_INTERVAL = 4000000,
    LONGEST_INTERVAL = 128000000,
    /* Nanoseconds. A migration phase waits for the slowest rank to reach the furthest. */
    MOST_LEAD = 16000000,
    /* Ranks work and wait in turn within a lookahead, so a measurement spans several, unless that
     * takes more nanoseconds than this. */
    LOOKAHEADS_MEASURED = 3,
    LONG_ENOUGH = 250000000,
    TIME_ONE_STEP_IN = 16, /* a step with a single event is slow, so few are made so */
    PHASE_SHARE = 4,       /* after a migration phase, the run gets so many times as long */
    EVENTS_PER_RANK = 32,  /* a report on fewer says too little */
    VOTING_SAMPLES = 512   /* only recent ones, since the partner changes as LPs move */
};

static void read_load(void *owner, int from, struct reader *note)
{
    reader_get(note, &((struct balance *)owner)->loads[from], sizeof(struct load));
}

void balance_init(struct balance *balance, struct engine *engine)
{
    balance->engine = engine;
    balance->interval = SHORTEST_INTERVAL;
    engine_limit_lead(engine, MOST_LEAD);
    balance->note = round_add_note(&engine->time->rounds, read_load, balance);
    balance->measure_flag = round_add_flag(&engine->time->rounds);
    balance->loads = memory_zeroed((size_t)engine->wire->transport->size, sizeof *balance->loads);
    balance->samples = memory_zeroed(BALANCE_SAMPLES, sizeof *balance->samples);
    balance->ranks_announced = engine->wire->transport->size;
}

void balance_release(struct balance *balance)
{
    free(balance->loads);
    free(balance->samples);
    free(balance->transfers.items);
    for (size_t i = 0; i < sizeof balance->gathered_lps / sizeof *balance->gathered_lps; i++)
        free(balance->gathered_lps[i].items);
}

/* Samples the last event of each step. Its time is known only if the step ran no other. */
void balance_sample(struct balance *balance)
{
    struct engine *engine = balance->engine;
    uint64_t events = engine->counts.executed - balance->sampled_events;
    uint64_t nanoseconds = engine->counts.event_nanoseconds - balance->sampled_nanoseconds;
    balance->sampled_events += events;
    balance->sampled_nanoseconds += nanoseconds;
    if (!events)
        return;
    const struct event *event = &engine->handler.event;
    balance->samples[balance->sample_count++ % BALANCE_SAMPLES] =
        (struct load_sample){event->to, event->sender, events == 1 ? nanoseconds : 0};
    engine_step_singly(engine, balance->sample_count % TIME_ONE_STEP_IN == 0);
}

/* A majority vote: if any rank sends most of what comes from elsewhere, this finds it. */
static int main_partner(const struct balance *balance)
{
    const struct directory *directory = &balance->engine->directory;
    int partner = -1, votes = 0;
    for (uint64_t i = 1; i <= MIN(balance->sample_count, VOTING_SAMPLES); i++) {
        const struct load_sample *sample =
            &balance->samples[(balance->sample_count - i) % BALANCE_SAMPLES];
        int owner = directory_owner(directory, sample->sender);
        if (owner == directory->part)
            continue;
        partner = votes ? partner : owner;
        votes += owner == partner ? 1 : -1;
    }
    return partner;
}

static ramify_time own_time(const struct engine *engine)
{
    return MIN(engine_next(engine).time, MAX(engine->time->reached, engine->time->gvt.time));
}

static struct load measure(const struct balance *balance)
{
    const struct engine *engine = balance->engine;
    uint64_t executed = engine->counts.executed - balance->counts.executed;
    uint64_t kept =
        executed - MIN(executed, engine->counts.rolled_back - balance->counts.rolled_back);
    double busy = (double)(engine->counts.event_nanoseconds - balance->counts.event_nanoseconds);
    return (struct load){
        .wall = engine->time->now - MAX(balance->since, engine->time->started),
        .useful = executed ? (uint64_t)(busy * (double)kept / (double)executed) : 0,
        .events = kept,
        .advance = own_time(engine) - balance->own_time,
        .speculative = MIN(kept, engine->counts.speculative - balance->counts.speculative),
        .remote = engine->counts.remote_events - balance->counts.remote_events,
        .residents = engine->directory.residents,
        .node = engine->wire->transport->node,
        .partner = main_partner(balance)};
}

static void start_measuring(struct balance *balance)
{
    balance->since = balance->engine->time->now;
    balance->gvt = balance->engine->time->gvt.time;
    balance->own_time = own_time(balance->engine);
    balance->counts = balance->engine->counts;
}

static bool is_time_to_measure(const struct balance *balance)
{
    const struct engine *engine = balance->engine;
    uint64_t passed = engine->time->now - MAX(balance->measured_at, engine->time->started);
    ramify_time advance = engine->time->gvt.time - balance->gvt;
    return passed >= balance->interval &&
           (passed >= LONG_ENOUGH || engine->time->rounds.last.lookahead == TIME_NEVER ||
            advance / LOOKAHEADS_MEASURED >= engine->time->rounds.last.lookahead);
}

void balance_contribute(struct balance *balance, struct round *mine)
{
    struct engine *engine = balance->engine;
    if (balance->reporting) {
        struct load load = measure(balance);
        buffer_put(round_begin_note(&engine->time->rounds, balance->note), &load, sizeof load);
        round_end_note(&engine->time->rounds);
    } else if (wire_is_first(engine->wire) && is_time_to_measure(balance)) {
        mine->flags |= balance->measure_flag;
    }
}

bool balance_conclude(struct balance *balance, const struct round *all)
{
    struct engine *engine = balance->engine;
    bool reported = balance->reporting;
    balance->reporting = all->flags & balance->measure_flag;
    if (balance->reporting)
        time_request_round(engine->time);
    if (!reported)
        return false;
    balance->measured_at = engine->time->now;
    uint64_t events = 0;
    for (int i = 0; i < engine->wire->transport->size; i++)
        events += balance->loads[i].events;

    if (events < EVENTS_PER_RANK * (uint64_t)engine->wire->transport->size)
        return false;
    start_measuring(balance);
    balance_plan(balance);
    if (balance->plan == PLAN_NOTHING && balance->interval < LONGEST_INTERVAL)
        balance->interval += balance->interval / 2;
    return balance->plan != PLAN_NOTHING;
}

void balance_restart(struct balance *balance)
{
    uint64_t now = time_read_clock(balance->engine->time);
    balance->interval = MAX(SHORTEST_INTERVAL, PHASE_SHARE * (now - balance->measured_at));
    balance->measured_at = now;
    start_measuring(balance);
}
