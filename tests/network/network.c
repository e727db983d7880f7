/* Invariant: an inbox is sorted by arrival, and a packet never passes an earlier one from its own
 * sender. That makes each link FIFO with no table of links. */
#include "tests/network/network.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "tests/network/must.h"

enum { CLOCK_COST = 20, MESSAGE_COST = 100, BYTES_PER_NANOSECOND = 8, POLL = 1000, SPELL = 50000 };
enum { NAPS_PER_SILENCE = 25 };
static const uint64_t never = UINT64_MAX;

struct packet {
    TAILQ_ENTRY(packet) neighbours;
    uint64_t arrival;
    int from;
    bool is_counted; /* as undelivered */
    size_t size;
    uint64_t data[];
};

struct host {
    struct transport transport; /* first, so that a transport leads to its host */
    struct network *network;
    struct lifeline lifeline;
    TAILQ_HEAD(inbox, packet) inbox, pulses;
    struct packet *opened, *opened_pulse;
    bool *forgotten; /* by rank, if it has a lifeline */
    bool is_dead, is_seen_dead, is_harmed, slept_through_exclusion;
    uint64_t stalls_until;
    uint64_t clock, wake;
    uint64_t idle; /* how long it has had nothing to do */
    uint64_t steps, undelivered, drag;
};

struct network {
    struct conditions conditions;
    ramify_stream random;
    struct traffic traffic;
    size_t size;
    uint64_t longest_nap, cut_until;
    int *nodes;
    struct host *hosts;
    struct host **first; /* a tournament by waking time, with its root at 1 and leaves from size */
};

static struct host *stepping;

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static void wake_at(struct host *host, uint64_t time)
{
    struct host **first = host->network->first;
    host->wake = time;
    for (size_t at = (host->network->size + (size_t)host->transport.rank) / 2; at > 0; at /= 2) {
        struct host *left = first[2 * at];
        struct host *right = first[(2 * at) + 1];
        first[at] = !right || (left && left->wake <= right->wake) ? left : right;
    }
}

/* A message ends a wait, but not a stall, which the clock already includes. */
static void notice_inbox(struct host *host)
{
    const struct packet *next = TAILQ_FIRST(&host->inbox);
    if (next && host->wake != never && later(next->arrival, host->clock) < host->wake) {
        wake_at(host, later(next->arrival, host->clock));
    }
}

/* A coin that always falls the same way for one rank and one key. */
static bool fated(const struct host *host, uint64_t key, double probability)
{
    if (probability == 0) {
        return false;
    }
    ramify_stream fate = ramify_seed_stream(host->network->conditions.seed,
                                            (key << 20U) + (uint64_t)host->transport.rank);
    return ramify_chance(&fate, probability);
}

static uint64_t link_delay(const struct host *host, int to, size_t size)
{
    const struct conditions *conditions = &host->network->conditions;
    uint64_t delay = conditions->latency + (size / BYTES_PER_NANOSECOND);
    if (conditions->jitter) {
        delay += (uint64_t)ramify_exponential(&host->network->random, (double)conditions->jitter);
    }
    return fated(host, (uint64_t)to, conditions->slow_links) ? delay * conditions->link_drag
                                                             : delay;
}

static void enqueue(struct inbox *inbox, struct packet *packet)
{
    struct packet *ahead = TAILQ_LAST(inbox, inbox);
    while (ahead && ahead->arrival > packet->arrival && ahead->from != packet->from) {
        ahead = TAILQ_PREV(ahead, inbox, neighbours);
    }
    if (ahead) {
        packet->arrival = later(packet->arrival, ahead->arrival);
        TAILQ_INSERT_AFTER(inbox, ahead, packet, neighbours);
    } else {
        TAILQ_INSERT_HEAD(inbox, packet, neighbours);
    }
}

static struct packet *make_packet(struct host *host, int to, const void *data, size_t size)
{
    MUST(to >= 0 && to < host->transport.size && to != host->transport.rank);
    MUST(size >= 1 && size <= TRANSPORT_MESSAGE_BYTES);
    struct packet *packet = malloc(sizeof *packet + size);
    MUST(packet);
    host->clock += MESSAGE_COST;
    host->network->traffic.messages++;
    host->network->traffic.bytes += size;
    host->network->traffic.bytes_of_first += host->transport.rank == 0 || to == 0 ? size : 0;
    int edge = host->network->conditions.cut.rank;
    bool crosses = (host->transport.rank < edge) != (to < edge);
    packet->arrival =
        later(host->clock, crosses ? host->network->cut_until : 0) + link_delay(host, to, size);
    packet->from = host->transport.rank;
    packet->is_counted = false;
    packet->size = size;
    memcpy(packet->data, data, size);
    return packet;
}

static void host_send(struct transport *transport, int to, const void *data, size_t size)
{
    struct host *host = (struct host *)transport;
    if (host->forgotten && host->forgotten[to]) {
        return;
    }
    struct packet *packet = make_packet(host, to, data, size);
    packet->is_counted = true;
    host->network->traffic.unfenced += host->slept_through_exclusion;
    host->undelivered += size;
    enqueue(&host->network->hosts[to].inbox, packet);
    notice_inbox(&host->network->hosts[to]);
}

static void discount(struct network *network, struct packet *packet)
{
    network->hosts[packet->from].undelivered -= packet->is_counted ? packet->size : 0;
    packet->is_counted = false;
}

static bool take_packet(struct host *host, struct inbox *inbox, struct packet **opened,
                        struct message *message)
{
    struct packet *packet = TAILQ_FIRST(inbox);
    free(*opened);
    *opened = NULL;
    if (!packet || packet->arrival > host->clock) {
        return false;
    }
    TAILQ_REMOVE(inbox, packet, neighbours);
    *opened = packet;
    host->clock += MESSAGE_COST;
    discount(host->network, packet);
    *message = (struct message){.from = packet->from, .size = packet->size, .data = packet->data};
    return true;
}

static bool host_receive(struct transport *transport, struct message *message)
{
    struct host *host = (struct host *)transport;
    bool taken = take_packet(host, &host->inbox, &host->opened, message);
    host->idle = taken ? 0 : host->idle;
    return taken;
}

static struct host *host_of(struct lifeline *lifeline)
{
    return (struct host *)((char *)lifeline - offsetof(struct host, lifeline));
}

static void lifeline_send(struct lifeline *lifeline, int to, const void *data, size_t size)
{
    struct host *host = host_of(lifeline);
    enqueue(&host->network->hosts[to].pulses, make_packet(host, to, data, size));
}

static bool lifeline_receive(struct lifeline *lifeline, struct message *message)
{
    struct host *host = host_of(lifeline);
    return take_packet(host, &host->pulses, &host->opened_pulse, message);
}

static bool lifeline_is_gone(struct lifeline *lifeline, int rank)
{
    const struct host *host = host_of(lifeline);
    const struct host *other = &host->network->hosts[rank];
    return other->is_seen_dead && other->transport.node == host->transport.node;
}

/* It kills nobody, so that a rank that was only slow has to fence itself. */
static void lifeline_forget(struct lifeline *lifeline, int rank)
{
    struct host *host = host_of(lifeline);
    struct packet *packet;
    host->forgotten[rank] = true;
    struct host *other = &host->network->hosts[rank];
    other->is_harmed = true;
    other->slept_through_exclusion |= other->stalls_until > host->clock;
    TAILQ_FOREACH(packet, &other->inbox, neighbours)
    {
        if (packet->from == host->transport.rank) {
            discount(host->network, packet);
        }
    }
}

static bool host_congested(struct transport *transport)
{
    const struct host *host = (struct host *)transport;
    const struct conditions *conditions = &host->network->conditions;
    return host->undelivered > conditions->congestion ||
           fated(host, ~(host->clock / SPELL), conditions->spells);
}

static uint64_t host_now(struct transport *transport)
{
    struct host *host = (struct host *)transport;
    host->clock += CLOCK_COST;
    return host->clock;
}

static bool host_interrupted(struct transport *transport)
{
    const struct host *host = (struct host *)transport;
    const struct conditions *conditions = &host->network->conditions;
    return conditions->interrupt_step && host->steps >= conditions->interrupt_step &&
           transport->rank == conditions->interrupt_rank % transport->size;
}

static bool is_slow(const struct conditions *conditions, int rank, int ranks)
{
    if (conditions->slow == SLOW_ONE) {
        return rank == conditions->slow_rank % ranks;
    }
    return conditions->slow == (rank % 2 ? SLOW_ODD : SLOW_EVEN);
}

static void add_host(struct network *network, int rank)
{
    const struct conditions *conditions = &network->conditions;
    struct host *host = &network->hosts[rank];
    host->transport = (struct transport){
        .rank = rank,
        .size = (int)network->size,
        .node = rank - (rank % conditions->ranks_per_node),
        .memory = conditions->memory,
        .batch_limit = conditions->batch_limit,
        .send = host_send,
        .receive = host_receive,
        .congested = host_congested,
        .now = host_now,
        .interrupted = host_interrupted,
    };
    host->network = network;
    host->drag = is_slow(conditions, rank, host->transport.size) ? conditions->rank_drag : 1;
    TAILQ_INIT(&host->inbox);
    TAILQ_INIT(&host->pulses);
    network->first[network->size + (size_t)rank] = host;
    wake_at(host, 0);
}

struct network *network_create(int ranks, const struct conditions *conditions)
{
    MUST(ranks >= 1);
    struct network *network = must_allocate(1, sizeof *network);
    network->conditions = *conditions;
    network->random = ramify_seed_stream(conditions->seed, UINT64_MAX);
    network->size = (size_t)ranks;
    network->longest_nap = never;
    network->hosts = must_allocate(network->size, sizeof(struct host));
    network->first = (struct host **)must_allocate(2 * network->size, sizeof(struct host *));
    for (int rank = 0; rank < ranks; rank++) {
        add_host(network, rank);
    }
    return network;
}

struct transport *network_transport(struct network *network, int rank)
{
    return &network->hosts[rank].transport;
}

void network_add_lifelines(struct network *network, uint64_t silence)
{
    static uint64_t launches;
    int *nodes = network->nodes = must_allocate(network->size, sizeof *nodes);
    network->longest_nap = silence / NAPS_PER_SILENCE;
    launches++;
    for (struct host *host = network->hosts; host < network->hosts + network->size; host++) {
        host->lifeline = (struct lifeline){launches, lifeline_send, lifeline_receive,
                                           lifeline_is_gone, lifeline_forget};
        host->forgotten = must_allocate(network->size, sizeof(bool));
        host->transport.lifeline = &host->lifeline;
        nodes[host->transport.rank] = host->transport.node;
        host->transport.nodes = network->hosts[network->size - 1].transport.node ? nodes : NULL;
    }
}

bool network_has_killed(const struct network *network, int rank)
{
    return network->hosts[rank].is_dead;
}

bool network_has_forgotten(const struct network *network, int rank)
{
    for (const struct host *host = network->hosts; host < network->hosts + network->size; host++) {
        if (host->forgotten && host->forgotten[rank]) {
            return true;
        }
    }
    return false;
}

static void lose_last_packet(struct network *network, struct inbox *inbox,
                             const struct host *sender)
{
    struct packet *packet = TAILQ_LAST(inbox, inbox);
    while (packet && packet->from != sender->transport.rank) {
        packet = TAILQ_PREV(packet, inbox, neighbours);
    }
    if (packet && packet->arrival > sender->clock) {
        TAILQ_REMOVE(inbox, packet, neighbours);
        discount(network, packet);
        free(packet);
    }
}

static bool has_sound_peer(const struct network *network, const struct host *host)
{
    for (const struct host *peer = network->hosts; peer < network->hosts + network->size; peer++) {
        if (peer != host && !peer->is_harmed) {
            return true;
        }
    }
    return false;
}

static void befall(struct network *network, const struct mishap *mishap)
{
    struct host *host = &network->hosts[(size_t)mishap->rank % network->size];
    if (host->wake == never || !has_sound_peer(network, host)) {
        return;
    }
    network->traffic.mishaps++;
    host->is_harmed = true;
    host->clock = later(host->clock, network->traffic.nanoseconds) + mishap->stall;
    host->stalls_until = host->clock;
    host->is_dead = !mishap->stall;
    host->is_seen_dead = host->is_dead && mishap->is_seen;
    wake_at(host, host->is_dead ? never : host->clock);
    for (size_t i = 0; host->is_dead && mishap->loses_mail && i < network->size; i++) {
        lose_last_packet(network, &network->hosts[i].inbox, host);
        lose_last_packet(network, &network->hosts[i].pulses, host);
    }
}

/* True once. */
static bool has_come(const struct network *network, struct mishap *mishap)
{
    bool is_due =
        mishap->step && network->traffic.steps - network->traffic.polls + 1 >= mishap->step;
    mishap->step = is_due ? 0 : mishap->step;
    return is_due;
}

int network_begin_step(struct network *network)
{
    for (int i = 0; i < MOST_MISHAPS; i++) {
        if (has_come(network, &network->conditions.mishaps[i])) {
            befall(network, &network->conditions.mishaps[i]);
        }
    }
    if (has_come(network, &network->conditions.cut)) {
        network->cut_until = network->traffic.nanoseconds + network->conditions.cut.stall;
    }
    if (has_come(network, &network->conditions.suspension)) {
        network_suspend(network, network->conditions.suspension.stall);
    }
    struct host *host = network->first[1];
    if (host->wake == never) {
        return -1;
    }
    host->clock = later(host->clock, host->wake);
    host->steps++;
    network->traffic.steps++;
    network->traffic.nanoseconds = host->clock;
    stepping = host;
    return host->transport.rank;
}

static uint64_t draw_stall(struct network *network)
{
    if (!ramify_chance(&network->random, network->conditions.stalls)) {
        return 0;
    }
    uint64_t mean = network->conditions.stall * (ramify_below(&network->random, 16) ? 1 : 30);
    return (uint64_t)ramify_exponential(&network->random, (double)mean);
}

void network_end_step(struct network *network, enum step outcome)
{
    struct host *host = stepping;
    stepping = NULL;
    host->clock += draw_stall(network);
    if (outcome == STEP_DONE) {
        wake_at(host, never);
    } else if (outcome == STEP_BUSY) {
        host->idle = 0;
        host->clock += network->conditions.step * host->drag;
        wake_at(host, host->clock);
    } else {
        /* The rank may be waiting for the clock, so it is polled, but ever more rarely. */
        uint64_t nap = POLL + (host->idle / 2);
        nap = nap < network->longest_nap ? nap : network->longest_nap;
        network->traffic.polls += host->idle > 0;
        host->idle += nap;
        host->clock += MESSAGE_COST * host->drag;
        wake_at(host, host->clock + nap);
        notice_inbox(host);
    }
}

void network_suspend(struct network *network, uint64_t nanoseconds)
{
    for (struct host *host = network->hosts; host < network->hosts + network->size; host++) {
        if (host->wake != never) {
            host->clock = later(host->clock, network->traffic.nanoseconds) + nanoseconds;
            host->idle = 0;
            wake_at(host, host->clock);
        }
    }
}

struct traffic network_traffic(const struct network *network)
{
    return network->traffic;
}

static void empty(struct inbox *inbox)
{
    for (struct packet *next = TAILQ_FIRST(inbox); next;) {
        struct packet *packet = next;
        next = TAILQ_NEXT(packet, neighbours);
        free(packet);
    }
}

void network_destroy(struct network *network)
{
    for (struct host *host = network->hosts; host < network->hosts + network->size; host++) {
        empty(&host->inbox);
        empty(&host->pulses);
        free(host->opened);
        free(host->opened_pulse);
        free(host->forgotten);
    }
    free(network->nodes);
    free(network->hosts);
    free((void *)network->first);
    free(network);
}

void network_spend(uint64_t nanoseconds)
{
    if (stepping) {
        stepping->clock += nanoseconds * stepping->drag;
    }
}
