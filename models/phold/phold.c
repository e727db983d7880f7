/* PHOLD (Fujimoto, 1990): a fixed population of events hops at random between LPs. Each LP folds
 * what it receives into a hash, so an event that is lost, doubled or out of order changes the
 * digest. */
#include <ramify.h>
#include <string.h>

#include "models/common/work.h"

enum { LPS, POPULATION, REMOTE, LOOKAHEAD, MEAN, WORK_US, STATE_BYTES, PAYLOAD_BYTES, SKEW };
enum { HOP };

static const ramify_parameter parameters[] = {
    [LPS] = {"lps", RAMIFY_INTEGER, "1024", 1, RAMIFY_MAX_LPS, "LPs in all"},
    [POPULATION] = {"population", RAMIFY_INTEGER, "16", 0, 1e9, "events per LP"},
    [REMOTE] = {"remote", RAMIFY_REAL, "0.25", 0, 1,
                "chance that an event goes to a uniformly drawn LP, and not to its sender"},
    [LOOKAHEAD] = {"lookahead", RAMIFY_REAL, "0.1", 0, 1e6, "fixed part of each delay"},
    [MEAN] = {"mean", RAMIFY_REAL, "0.9", 0, 1e6, "mean of the exponential part of each delay"},
    [WORK_US] = {"work-us", RAMIFY_REAL, "0", 0, 1e7, "microseconds of computation per event"},
    [STATE_BYTES] = {"state-bytes", RAMIFY_INTEGER, "0", 0, RAMIFY_MAX_BYTES,
                     "further state per LP, of which each event changes up to 8 bytes"},
    [PAYLOAD_BYTES] = {"payload-bytes", RAMIFY_INTEGER, "0", 0, RAMIFY_MAX_BYTES,
                       "bytes carried by each event"},
    [SKEW] = {"skew", RAMIFY_REAL, "1", 0, 1e6,
              "the first half of the LPs works this many times longer than --work-us"},
    {0}};

struct workload {
    ramify_id lps;
    uint32_t population;
    double lookahead, work_us, skew;
    size_t state_bytes, payload_bytes;
};

struct large_state {
    uint64_t hash;
    ramify_handle block;
};

static inline uint64_t fold(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * 0x9e3779b97f4a7c15;
    return hash ^ hash >> 32;
}

static uint64_t fold_bytes(uint64_t hash, const unsigned char *bytes, size_t size)
{
    uint64_t word = 0;
    for (; size >= sizeof word; bytes += sizeof word, size -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = fold(hash, word);
    }
    memcpy(&word, bytes, size);
    return fold(hash, word);
}

static void fill_bytes(uint64_t word, unsigned char *bytes, size_t size)
{
    for (; size >= sizeof word; bytes += sizeof word, size -= sizeof word, word++)
        memcpy(bytes, &word, sizeof word);
    memcpy(bytes, &word, size);
}

static inline void hop(ramify_lp *lp, const struct workload *load, uint64_t hash)
{
    ramify_stream *random = ramify_random(lp);
    ramify_id to = ramify_chance(random, ramify_number(lp, REMOTE))
                       ? (ramify_id)ramify_below(random, load->lps)
                       : ramify_self(lp);
    double delay = load->lookahead + ramify_exponential(random, ramify_number(lp, MEAN));
    void *payload = ramify_send(lp, to, delay, HOP, load->payload_bytes);
    if (load->payload_bytes)
        fill_bytes(hash, payload, load->payload_bytes);
}

static void small_init(ramify_lp *lp, void *state)
{
    (void)state;
    const struct workload *load = ramify_data(lp);
    for (uint32_t i = 0; i < load->population; i++) {
        double wait = ramify_exponential(ramify_random(lp), ramify_number(lp, MEAN));
        ramify_send(lp, ramify_self(lp), load->lookahead + wait, HOP, load->payload_bytes);
    }
}

static void small_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    const struct workload *load = ramify_data(lp);
    uint64_t *hash = state;
    *hash = fold(*hash + event->sender, (uint64_t)ramify_now_ticks(lp));
    if (event->size)
        *hash = fold_bytes(*hash, event->payload, event->size);
    if (load->work_us > 0)
        work_burn(load->work_us * (ramify_self(lp) < load->lps / 2 ? load->skew : 1));
    hop(lp, load, *hash);
}

static void large_init(ramify_lp *lp, void *state)
{
    const struct workload *load = ramify_data(lp);
    struct large_state *large = state;
    large->block = ramify_alloc(lp, load->state_bytes);
    small_init(lp, &large->hash);
}

/* The heap's bytes enter the hash before they are overwritten, so a heap that a rollback
 * restored wrongly changes the digest. */
static void large_event(ramify_lp *lp, void *state, const ramify_event *event)
{
    const struct workload *load = ramify_data(lp);
    struct large_state *large = state;
    size_t size = load->state_bytes < sizeof large->hash ? load->state_bytes : sizeof large->hash;
    size_t offset = large->hash % (load->state_bytes - size + 1);
    unsigned char *bytes = ramify_write(lp, large->block, offset, size);
    large->hash = fold_bytes(large->hash, bytes, size);
    fill_bytes(large->hash, bytes, size);
    small_event(lp, &large->hash, event);
}

enum { SMALL, LARGE };

static const ramify_type types[] = {
    [SMALL] = {"phold", sizeof(uint64_t), small_init, small_event, NULL, 0},
    [LARGE] = {"phold-heap", sizeof(struct large_state), large_init, large_event, NULL, 0},
    {0}};

static int type_of(const void *data, ramify_id id)
{
    (void)id;
    const struct workload *load = data;
    return load->state_bytes ? LARGE : SMALL;
}

static void set_up(ramify_setup *setup)
{
    struct workload *load = ramify_setup_array(setup, NULL, 1, sizeof *load);
    *load = (struct workload){
        .lps = (ramify_id)ramify_setup_number(setup, LPS),
        .population = (uint32_t)ramify_setup_number(setup, POPULATION),
        .lookahead = ramify_setup_number(setup, LOOKAHEAD),
        .work_us = ramify_setup_number(setup, WORK_US),
        .skew = ramify_setup_number(setup, SKEW),
        .state_bytes = (size_t)ramify_setup_number(setup, STATE_BYTES),
        .payload_bytes = (size_t)ramify_setup_number(setup, PAYLOAD_BYTES),
    };
    ramify_set_lps(setup, load->lps);
    ramify_set_lookahead(setup, load->lookahead);
    ramify_set_end(setup, 1000);
    ramify_set_data(setup, load);
    ramify_name_event(setup, HOP, "hop");
}

const ramify_model phold_model = {
    .name = "phold",
    .summary = "The PHOLD benchmark: a fixed population of events hops between LPs.",
    .parameters = parameters,
    .types = types,
    .setup = set_up,
    .type_of = type_of,
};
