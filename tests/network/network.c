/* Invariant: an inbox is sorted by arrival, and a packet never passes an earlier one from its own
 * sender. That makes each link FIFO with no table of links. */
#include "tests/network/network.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "tests/network/must.h"

enum { CLOCK_COST = 20, MESSAGE_COST = 100, BYTES_PER_NANOSECOND = 8, POLL = 1000, SPELL = 50000 };
static const uint64_t never = UINT64_MAX;

struct packet {
    TAILQ_ENTRY(packet) neighbours;
    uint64_t arrival;
    int from;
    size_t size;
    uint64_t data[];
};

struct host {
    struct transport transport; /* first, so that a transport leads to its host */
    struct network *network;
    TAILQ_HEAD(inbox, packet) inbox;
    struct packet *opened;
    uint64_t clock, wake;
    uint64_t idle; /* how long it has had nothing to do */
    uint64_t steps, undelivered, drag;
};

struct network {
    struct conditions conditions;
    ramify_stream random;
    struct traffic traffic;
    size_t size;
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

static void enqueue(struct host *receiver, struct packet *packet)
{
    struct packet *ahead = TAILQ_LAST(&receiver->inbox, inbox);
    while (ahead && ahead->arrival > packet->arrival && ahead->from != packet->from) {
        ahead = TAILQ_PREV(ahead, inbox, neighbours);
    }
    if (ahead) {
        packet->arrival = later(packet->arrival, ahead->arrival);
        TAILQ_INSERT_AFTER(&receiver->inbox, ahead, packet, neighbours);
    } else {
        TAILQ_INSERT_HEAD(&receiver->inbox, packet, neighbours);
    }
    notice_inbox(receiver);
}

static void host_send(struct transport *transport, int to, const void *data, size_t size)
{
    struct host *host = (struct host *)transport;
    MUST(to >= 0 && to < transport->size && to != transport->rank);
    MUST(size >= 1 && size <= TRANSPORT_MESSAGE_BYTES);
    struct packet *packet = malloc(sizeof *packet + size);
    MUST(packet);
    host->clock += MESSAGE_COST;
    host->undelivered += size;
    host->network->traffic.messages++;
    host->network->traffic.bytes += size;
    host->network->traffic.bytes_of_first += transport->rank == 0 || to == 0 ? size : 0;
    packet->arrival = host->clock + link_delay(host, to, size);
    packet->from = transport->rank;
    packet->size = size;
    memcpy(packet->data, data, size);
    enqueue(&host->network->hosts[to], packet);
}

static bool host_receive(struct transport *transport, struct message *message)
{
    struct host *host = (struct host *)transport;
    struct packet *packet = TAILQ_FIRST(&host->inbox);
    free(host->opened);
    host->opened = NULL;
    if (!packet || packet->arrival > host->clock) {
        return false;
    }
    TAILQ_REMOVE(&host->inbox, packet, neighbours);
    host->opened = packet;
    host->clock += MESSAGE_COST;
    host->idle = 0;
    host->network->hosts[packet->from].undelivered -= packet->size;
    *message = (struct message){.from = packet->from, .size = packet->size, .data = packet->data};
    return true;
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

int network_begin_step(struct network *network)
{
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

void network_destroy(struct network *network)
{
    for (struct host *host = network->hosts; host < network->hosts + network->size; host++) {
        for (struct packet *next = TAILQ_FIRST(&host->inbox); next;) {
            struct packet *packet = next;
            next = TAILQ_NEXT(packet, neighbours);
            free(packet);
        }
        free(host->opened);
    }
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
