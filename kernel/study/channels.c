#include "kernel/study/channels.h"

#include <stdlib.h>

static const uint64_t STUDY_CHANNEL = UINT64_MAX;

/* Every other message is whole words. */
enum { MARK_BYTES = sizeof(uint64_t) + 1 };

static uint64_t channel_in(const struct map *map, int rank)
{
    uint64_t number = LIKELY(!map->count) ? 0 : map_get(map, (uint64_t)rank);
    return number ? number : FIRST_RUN;
}

static void send_message(struct transport *transport, int to, const void *data, size_t size)
{
    const struct channel *channel = (struct channel *)transport;
    struct channels *all = channel->all;
    to += channel->first;
    if (UNLIKELY(channel_in(&all->sending, to) != channel->number)) {
        uint64_t mark[2] = {channel->number, 0};
        all->real->send(all->real, to, mark, MARK_BYTES);
        map_set(&all->sending, (uint64_t)to, channel->number);
    }
    all->real->send(all->real, to, data, size);
}

static void keep(struct buffer *queue, const struct message *message)
{
    buffer_put_word(queue, (uint64_t)message->from << 32 | message->size);
    buffer_put(queue, message->data, message->size);
}

static bool take_waiting(struct channel *channel, struct message *message)
{
    if (channel->head == channel->waiting.size) {
        channel->head = channel->waiting.size = 0;
        return false;
    }
    const uint64_t *header = (const void *)(channel->waiting.data + channel->head);
    *message = (struct message){(int)(*header >> 32), (uint32_t)*header, header + 1};
    channel->head += sizeof *header + align8(message->size);
    return true;
}

/* A rank takes part in no later run before it has begun the next, so one queue is enough. */
static bool take_arrival(struct channel *channel, struct message *message)
{
    struct channels *all = channel->all;
    while (all->real->receive(all->real, message)) {
        uint64_t number = channel_in(&all->receiving, message->from);
        if (UNLIKELY(message->size == MARK_BYTES))
            map_set(&all->receiving, (uint64_t)message->from, *(const uint64_t *)message->data);
        else if (LIKELY(number == channel->number))
            return true;
        else if (number > all->run.number)
            keep(number == STUDY_CHANNEL ? &all->study.waiting : &all->early, message);
    }
    return false;
}

static bool receive_message(struct transport *transport, struct message *message)
{
    struct channel *channel = (struct channel *)transport;
    bool reads = (channel == &channel->all->run) == channel->all->run_is_open;
    if (!(UNLIKELY(channel->waiting.size) && take_waiting(channel, message)) &&
        !(reads && take_arrival(channel, message)))
        return false;
    message->from -= channel->first;
    return true;
}

static struct transport *real_of(struct transport *transport)
{
    return ((struct channel *)transport)->all->real;
}

static bool is_congested(struct transport *transport)
{
    return real_of(transport)->congested(real_of(transport));
}

static uint64_t read_clock(struct transport *transport)
{
    return real_of(transport)->now(real_of(transport));
}

static bool is_interrupted(struct transport *transport)
{
    return real_of(transport)->interrupted(real_of(transport));
}

void channels_init(struct channels *channels, struct transport *real)
{
    struct channel run = {*real, channels, .number = FIRST_RUN};
    run.transport.send = send_message;
    run.transport.receive = receive_message;
    run.transport.congested = is_congested;
    run.transport.now = read_clock;
    run.transport.interrupted = is_interrupted;
    *channels = (struct channels){real, run, run, .run_is_open = true};
    channels->study.number = STUDY_CHANNEL;
}

/* A node is known by the lowest of the team's ranks on it. */
static void number_nodes(struct channels *channels, struct team team)
{
    struct transport *narrow = &channels->run.transport;
    const int *real = channels->real->nodes;
    narrow->node = MAX(channels->real->node - team.first, 0);
    if (!real)
        return;
    struct map lowest = {0};
    narrow->nodes = channels->nodes =
        memory_resize(channels->nodes, (size_t)team.size * sizeof(int));
    for (int i = 0; i < team.size; i++) {
        uint64_t node = (uint64_t)real[team.first + i];
        if (!map_get(&lowest, node))
            map_set(&lowest, node, (uint64_t)i + 1);
        channels->nodes[i] = (int)map_get(&lowest, node) - 1;
    }
    narrow->node = channels->nodes[narrow->rank];
    map_release(&lowest);
}

void channels_open_run(struct channels *channels, uint64_t serial, struct team team)
{
    struct channel *run = &channels->run;
    buffer_release(&run->waiting);
    run->waiting = channels->early;
    channels->early = (struct buffer){0};
    run->head = 0;
    run->number = serial;
    run->first = team.first;
    run->transport.rank = channels->real->rank - team.first;
    run->transport.size = team.size;
    number_nodes(channels, team);
    channels->run_is_open = true;
}

void channels_close_run(struct channels *channels)
{
    channels->run_is_open = false;
}

void channels_release(struct channels *channels)
{
    buffer_release(&channels->run.waiting);
    buffer_release(&channels->study.waiting);
    buffer_release(&channels->early);
    map_release(&channels->sending);
    map_release(&channels->receiving);
    free(channels->nodes);
}
