/* The simulated network keeps the transport's contract, and is as unkind as it claims. */
#include "tests/network/network.h"
#include "tests/support/suite.h"

enum { RANKS = 5, ROUNDS = 200 };

struct note {
    uint64_t round, sent;
};

struct gossip {
    uint64_t rounds[RANKS], heard[RANKS][RANKS], total[RANKS], latest[RANKS];
    uint64_t overtaken, shortest, trace;
};

static void listen_to(struct gossip *gossip, struct transport *transport)
{
    int self = transport->rank;
    for (struct message message; transport->receive(transport, &message);) {
        const struct note *note = message.data;
        uint64_t delay = transport->now(transport) - note->sent;
        ck_assert_uint_eq(note->round, gossip->heard[self][message.from]++);
        gossip->total[self]++;
        gossip->overtaken += note->sent < gossip->latest[self];
        gossip->latest[self] = note->sent;
        gossip->shortest = delay < gossip->shortest ? delay : gossip->shortest;
        gossip->trace = (gossip->trace * 31) + delay;
    }
}

static enum step gossip_step(struct gossip *gossip, struct transport *transport)
{
    int self = transport->rank;
    listen_to(gossip, transport);
    if (gossip->rounds[self] == ROUNDS) {
        return gossip->total[self] == (uint64_t)ROUNDS * (RANKS - 1) ? STEP_DONE : STEP_IDLE;
    }
    struct note note = {gossip->rounds[self]++, transport->now(transport)};
    for (int peer = 1; peer < RANKS; peer++) {
        transport->send(transport, (self + peer) % RANKS, &note, sizeof note);
    }
    return STEP_BUSY;
}

static struct gossip spread(struct conditions conditions)
{
    struct gossip gossip = {.shortest = UINT64_MAX};
    struct network *network = network_create(RANKS, &conditions);
    for (int rank = 0; (rank = network_begin_step(network)) >= 0;) {
        network_end_step(network, gossip_step(&gossip, network_transport(network, rank)));
        if (network_traffic(network).nanoseconds > conditions.time_limit) {
            ck_abort_msg("a message was lost");
        }
    }
    network_destroy(network);
    return gossip;
}

START_TEST(links_are_fifo_and_replay_from_the_seed)
{
    struct conditions conditions = conditions_rough((uint64_t)_i);
    struct gossip gossip = spread(conditions);
    ck_assert_uint_ge(gossip.shortest, conditions.latency);
    ck_assert_uint_eq(gossip.trace, spread(conditions).trace);
    ck_assert_uint_ne(gossip.trace, spread(conditions_rough((uint64_t)_i + 100)).trace);
}
END_TEST

START_TEST(one_link_overtakes_another)
{
    struct conditions conditions = conditions_calm();
    conditions.jitter = 10 * conditions.step;
    ck_assert_uint_gt(spread(conditions).overtaken, ROUNDS);
}
END_TEST

START_TEST(ranks_run_in_parallel_at_their_own_speed)
{
    struct conditions conditions = conditions_calm();
    conditions.slow = SLOW_ODD;
    conditions.rank_drag = 4;
    struct network *network = network_create(1024, &conditions);
    uint64_t steps[2] = {0};
    while (network_traffic(network).nanoseconds < 100 * conditions.step) {
        steps[network_begin_step(network) % 2]++;
        network_end_step(network, STEP_BUSY);
    }
    ck_assert_uint_eq(steps[0] / 512, 100);
    ck_assert_uint_eq(steps[1] / 512, 25);
    network_destroy(network);
}
END_TEST

START_TEST(undelivered_bytes_congest_their_sender)
{
    struct conditions conditions = conditions_calm();
    conditions.congestion = 4;
    struct network *network = network_create(2, &conditions);
    struct transport *sender = network_transport(network, 0);
    struct transport *receiver = network_transport(network, 1);
    struct message message;
    sender->send(sender, 1, "hello", 5);
    ck_assert(sender->congested(sender));
    ck_assert(!receiver->receive(receiver, &message));
    network_suspend(network, 2 * conditions.latency);
    ck_assert(receiver->receive(receiver, &message));
    ck_assert(!sender->congested(sender));
    network_destroy(network);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("network");
    TCase *tests = tcase_create("transport");
    tcase_add_loop_test(tests, links_are_fifo_and_replay_from_the_seed, 0, 10);
    tcase_add_test(tests, one_link_overtakes_another);
    tcase_add_test(tests, ranks_run_in_parallel_at_their_own_speed);
    tcase_add_test(tests, undelivered_bytes_congest_their_sender);
    suite_add_tcase(suite, tests);
    return suite;
}
