#include "kernel/migration/balance.h"

#include <stdlib.h>

enum {
    SHORTEST_INTERVAL = 4000000,
    LONGEST_INTERVAL = 128000000,
    LEASH = 16000000,
    /* Ranks work and wait in turn within a lookahead, so a measurement spans several, or this long.
     */
    LOOKAHEADS_MEASURED = 3,
    LONG_ENOUGH = 250000000,
    TIME_ONE_STEP_IN = 16,
    /* The time that a season takes is at most about this small a share of the run. */
    SEASON_SHARE = 4,
    EVENTS_PER_RANK = 32
};

void balance_init(struct balance *balance, struct rank *rank)
{
    balance->rank = rank;
    balance->interval = SHORTEST_INTERVAL;
    rank->pace.leash = LEASH;
    balance->loads = memory_zeroed((size_t)rank->transport->size, sizeof *balance->loads);
    balance->samples = memory_zeroed(BALANCE_SAMPLES, sizeof *balance->samples);
    balance->ranks_announced = rank->transport->size;
}

void balance_release(struct balance *balance)
{
    free(balance->loads);
    free(balance->samples);
    free(balance->transfers.items);
    for (size_t i = 0; i < sizeof balance->guests / sizeof *balance->guests; i++)
        free(balance->guests[i].items);
}

/* Each step shows one event for free. Its cost shows only if the step ran no other. */
void balance_sample(struct balance *balance)
{
    struct rank *rank = balance->rank;
    uint64_t events = rank->counters[COUNT_EXECUTED] - balance->sampled_events;
    uint64_t nanoseconds = rank->timing.events - balance->sampled_nanoseconds;
    balance->sampled_events += events;
    balance->sampled_nanoseconds += nanoseconds;
    if (!events)
        return;
    const struct event *event = &rank->handler.event;
    balance->samples[balance->sample_count++ % BALANCE_SAMPLES] =
        (struct sample){event->to, event->sender, events == 1 ? nanoseconds : 0};
    rank->throttle.single = balance->sample_count % TIME_ONE_STEP_IN == 0;
}

/* A majority vote: if any rank sends most of what comes from elsewhere, this finds it. */
static int main_partner(const struct balance *balance)
{
    const struct directory *directory = &balance->rank->directory;
    int partner = -1, votes = 0;
    for (uint64_t i = 1; i <= MIN(balance->sample_count, 512); i++) {
        const struct sample *sample =
            &balance->samples[(balance->sample_count - i) % BALANCE_SAMPLES];
        int owner = directory_owner(directory, sample->sender);
        if (owner == directory->part)
            continue;
        partner = votes ? partner : owner;
        votes += owner == partner ? 1 : -1;
    }
    return partner;
}

static uint64_t counted_since(const struct balance *balance, enum counter counter)
{
    return balance->rank->counters[counter] - balance->counters[counter];
}

static ramify_time own_front(const struct rank *rank)
{
    return MIN(engine_floor(rank).time, MAX(rank->bounds.reached, rank->bounds.gvt.time));
}

static struct load measure(const struct balance *balance)
{
    const struct rank *rank = balance->rank;
    uint64_t executed = counted_since(balance, COUNT_EXECUTED);
    uint64_t kept = executed - MIN(executed, counted_since(balance, COUNT_ROLLED_BACK));
    double busy = (double)(rank->timing.events - balance->timing.events);
    return (struct load){.wall = rank->timing.now - MAX(balance->timing.now, rank->timing.started),
                         .useful =
                             executed ? (uint64_t)(busy * (double)kept / (double)executed) : 0,
                         .events = kept,
                         .advance = own_front(rank) - balance->front,
                         .speculative = MIN(kept, counted_since(balance, COUNT_SPECULATIVE)),
                         .remote = counted_since(balance, COUNT_REMOTE_EVENTS),
                         .residents = rank->directory.residents,
                         .node = rank->transport->node,
                         .partner = main_partner(balance)};
}

static void start_measuring(struct balance *balance)
{
    balance->timing = balance->rank->timing;
    balance->gvt = balance->rank->bounds.gvt.time;
    balance->front = own_front(balance->rank);
    memcpy(balance->counters, balance->rank->counters, sizeof balance->counters);
}

static bool is_time_to_measure(const struct balance *balance)
{
    const struct rank *rank = balance->rank;
    uint64_t passed = rank->timing.now - MAX(balance->measured_at, rank->timing.started);
    ramify_time advance = rank->bounds.gvt.time - balance->gvt;
    return passed >= balance->interval &&
           (passed >= LONG_ENOUGH || rank->rounds.last.lookahead == TIME_NEVER ||
            advance / LOOKAHEADS_MEASURED >= rank->rounds.last.lookahead);
}

void balance_contribute(struct balance *balance, struct round *mine)
{
    struct rank *rank = balance->rank;
    if (balance->reporting) {
        struct load load = measure(balance);
        buffer_put(round_begin_note(rank, NOTE_LOAD), &load, sizeof load);
        round_end_note(rank);
    } else if (rank_is_first(rank) && is_time_to_measure(balance)) {
        mine->flags |= ROUND_MEASURE;
    }
}

void balance_note(struct balance *balance, int from, struct reader *reader)
{
    reader_get(reader, &balance->loads[from], sizeof *balance->loads);
}

bool balance_conclude(struct balance *balance, const struct round *all)
{
    struct rank *rank = balance->rank;
    bool reported = balance->reporting;
    balance->reporting = all->flags & ROUND_MEASURE;
    rank->rounds.hurry |= balance->reporting;
    if (!reported)
        return false;
    balance->measured_at = rank->timing.now;
    uint64_t events = 0;
    for (int i = 0; i < rank->transport->size; i++)
        events += balance->loads[i].events;
    /* Too few events say little. */
    if (events < EVENTS_PER_RANK * (uint64_t)rank->transport->size)
        return false;
    start_measuring(balance);
    balance_plan(balance);
    if (balance->plan == PLAN_NOTHING && balance->interval < LONGEST_INTERVAL)
        balance->interval += balance->interval / 2;
    return balance->plan != PLAN_NOTHING;
}

void balance_restart(struct balance *balance)
{
    uint64_t now = rank_read_clock(balance->rank);
    balance->interval = MAX(SHORTEST_INTERVAL, SEASON_SHARE * (now - balance->measured_at));
    balance->measured_at = now;
    start_measuring(balance);
}
