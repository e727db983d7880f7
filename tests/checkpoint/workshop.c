#include "tests/checkpoint/workshop.h"

#include <string.h>

enum { BENCHES, PACE, PLAN };
enum { JOBS };
enum { SHIFT };
enum { BACKLOG = 3, DECISION_TIME = 4 };

struct bench {
    uint64_t hash;
    ramify_queue backlog;
    uint32_t overtime;
};

static void open_bench(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_send(lp, ramify_self(lp), 1, 0, 0);
}

static void work(ramify_lp *lp, void *state, const ramify_event *event)
{
    struct bench *bench = state;
    for (size_t i = 0; i < event->size; i++)
        bench->hash = 31 * bench->hash + ((const unsigned char *)event->payload)[i];
    bench->hash += (uint64_t)ramify_now_ticks(lp) + event->sender;
    *(uint64_t *)ramify_queue_push(lp, &bench->backlog, sizeof(uint64_t)) = bench->hash;
    if (bench->backlog.count > BACKLOG) {
        uint64_t job;
        ramify_queue_pop(lp, &bench->backlog, &job);
        ramify_record(lp, JOBS, "%u", (unsigned)(job % 1000));
        ramify_metric(lp, "jobs", 1);
    }
    if (ramify_self(lp) == 0 && ramify_now(lp) >= DECISION_TIME && !bench->overtime) {
        bench->overtime = 1 + (uint32_t)ramify_decide(lp, SHIFT);
        ramify_log(lp, "shift %u", bench->overtime);
    }
    double delay = 1 + ramify_number(lp, PACE) * ramify_uniform(ramify_random(lp));
    size_t size = bench->hash % 2 ? 4 : 40;
    ramify_id to = (ramify_self(lp) + 1) % ramify_lps(lp);
    memset(ramify_send(lp, to, delay, 0, size), (int)(bench->hash % 100 + bench->overtime), size);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, (int64_t)ramify_setup_number(setup, BENCHES));
    ramify_set_lookahead(setup, 1);
    ramify_set_end(setup, 40);
    ramify_add_decision(setup, "shift", 2, (const char *[]){"day", "night"});
}

static const ramify_parameter parameters[] = {
    [BENCHES] = {"benches", RAMIFY_INTEGER, "6", 1, 1000, "LPs"},
    [PACE] = {"pace", RAMIFY_REAL, "0.5", 0, 10, "the longest random part of a delay"},
    [PLAN] = {"plan", RAMIFY_FILE, NULL, 0, 0, "an input file"},
    {0}};
static const ramify_type types[] = {
    {"bench", sizeof(struct bench), open_bench, work, NULL, RAMIFY_DECIDES}, {0}};
static const ramify_table tables[] = {[JOBS] = {"jobs", "job"}, {0}};

const ramify_model workshop_model = {.name = "workshop",
                                     .summary = "Benches pass jobs round a ring.",
                                     .parameters = parameters,
                                     .types = types,
                                     .tables = tables,
                                     .setup = set_up};
