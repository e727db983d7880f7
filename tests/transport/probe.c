/* Exercises the real transport under a launcher, for tests/mpi/test_transport.py. Each rank prints
 * one line of JSON. Usage: probe facts|order|abandon, or probe pressure FLAG-FILE. */
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/memory.h"
#include "kernel/transport/host.h"
#include "kernel/transport/mpi.h"

enum { LETTERS = 3000, FLOOD = 1000000, FLOOD_BYTES = 100 };

static unsigned char bytes[TRANSPORT_MESSAGE_BYTES];

/* Long messages among short ones, since a short one could overtake a long one. */
static size_t compose(int from, int to, unsigned number)
{
    size_t size = number % 50 == 7 ? TRANSPORT_MESSAGE_BYTES - number % 3 : number * 97 % 5000 + 1;
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)(i * 3 + number + from * 7 + to * 11);
    return size;
}

static void send_to_all(struct transport *transport, unsigned number)
{
    for (int to = 0; to < transport->size; to++)
        if (to != transport->rank)
            transport->send(transport, to, bytes, compose(transport->rank, to, number));
}

/* Sends in bursts that overflow every buffer, and counts the messages that arrive as they should.
 */
static void order(struct transport *transport)
{
    unsigned *next = memory_zeroed(transport->size, sizeof *next);
    unsigned sent = 0, right = 0, received = 0;
    struct idleness idleness = {.crowded = true};
    while (sent < LETTERS || received < LETTERS * (transport->size - 1U)) {
        for (int burst = 0; burst < 300 && sent < LETTERS; burst++)
            send_to_all(transport, sent++);
        for (struct message message; transport->receive(transport, &message); received++) {
            size_t size = compose(message.from, transport->rank, next[message.from]++);
            right += message.size == size && (uintptr_t)message.data % 8 == 0 &&
                     memcmp(message.data, bytes, size) == 0;
            host_busy(&idleness);
        }
        host_idle(&idleness);
    }
    printf("{\"right\": %u, \"sent\": %u}\n", right, sent);
    free(next);
}

/* Rank 0 sends until it is congested. Rank 1 reads nothing before that, which a file tells it. */
static void flood(struct transport *transport, const char *flag)
{
    struct idleness idleness = {.crowded = true};
    struct message message;
    unsigned sent = 0;
    for (; sent < FLOOD && !transport->congested(transport); sent++)
        transport->send(transport, 1, bytes, FLOOD_BYTES);
    transport->send(transport, 1, bytes, 1);
    FILE *file = fopen(flag, "w");
    if (!file || fclose(file) != 0)
        abort();
    while (!transport->receive(transport, &message))
        host_idle(&idleness);
    while (transport->congested(transport))
        host_idle(&idleness);
    printf("{\"sent\": %u}\n", sent);
}

static void lag(struct transport *transport, const char *flag)
{
    struct idleness idleness = {.crowded = true};
    while (access(flag, F_OK) != 0)
        host_idle(&idleness);
    unsigned received = 0;
    for (struct message message = {0}; message.size != 1;) {
        if (transport->receive(transport, &message)) {
            received += message.size == FLOOD_BYTES;
            host_busy(&idleness);
        } else {
            host_idle(&idleness);
        }
    }
    transport->send(transport, 0, bytes, 1);
    printf("{\"received\": %u}\n", received);
}

static void abandon(struct transport *transport)
{
    for (unsigned number = 0; number < LETTERS; number++)
        send_to_all(transport, number);
    printf("{\"sent\": %d}\n", LETTERS);
}

static void facts(const struct transport *transport)
{
    cpu_set_t cpus;
    sched_getaffinity(0, sizeof cpus, &cpus);
    printf("{\"rank\": %d, \"size\": %d, \"node\": %d, \"oversubscribed\": %d, \"memory\": %llu, "
           "\"cpus\": [",
           transport->rank, transport->size, transport->node, transport->oversubscribed,
           (unsigned long long)transport->memory);
    for (int cpu = 0, count = 0; cpu < CPU_SETSIZE; cpu++)
        if (CPU_ISSET(cpu, &cpus))
            printf("%s%d", count++ ? ", " : "", cpu);
    printf("]}\n");
}

int main(int argc, char **argv)
{
    const char *problem;
    struct transport *transport = transport_open(&argc, &argv, false, &problem);
    if (!transport) {
        fprintf(stderr, "%s\n", problem);
        return 2;
    }
    if (strcmp(argv[1], "order") == 0)
        order(transport);
    else if (strcmp(argv[1], "pressure") == 0)
        (transport->rank == 0 ? flood : lag)(transport, argv[2]);
    else if (strcmp(argv[1], "abandon") == 0)
        abandon(transport);
    else
        facts(transport);
    fflush(stdout);
    transport_close(transport, 0);
    return 0;
}
