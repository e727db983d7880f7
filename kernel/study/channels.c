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
            queue_put(number == STUDY_CHANNEL ? &all->study.waiting : &all->early, message);
    }
    return false;
}

static bool receive_message(struct transport *transport, struct message *message)
{
    struct channel *channel = (struct channel *)transport;
    bool reads = (channel == &channel->all->run) == channel->all->run_is_open;
    if (!(UNLIKELY(channel->waiting.bytes.size) && queue_take(&channel->waiting, message)) &&
        !(reads && take_arrival(channel, message)))
        return false;
    message->from -= channel->first;
    return true;
}

void channels_init(struct channels *channels, struct transport *real)
{
    struct channel run = {transport_over(real), channels, .number = FIRST_RUN};
    run.transport.send = send_message;
    run.transport.receive = receive_message;
    *channels = (struct channels){real, run, run, .run_is_open = true};
    channels->study.number = STUDY_CHANNEL;
}

static int real_rank(const void *team, int rank)
{
    return ((const struct team *)team)->first + rank;
}

void channels_open_run(struct channels *channels, uint64_t serial, struct team team)
{
    struct channel *run = &channels->run;
    queue_release(&run->waiting);
    run->waiting = channels->early;
    channels->early = (struct message_queue){0};
    run->number = serial;
    run->first = team.first;
    run->transport.rank = channels->real->rank - team.first;
    run->transport.size = team.size;
    transport_number_nodes(&run->transport, real_rank, &team, &channels->nodes);
    channels->run_is_open = true;
}

void channels_close_run(struct channels *channels)
{
    channels->run_is_open = false;
}

void channels_release(struct channels *channels)
{
    queue_release(&channels->run.waiting);
    queue_release(&channels->study.waiting);
    queue_release(&channels->early);
    map_release(&channels->sending);
    map_release(&channels->receiving);
    free(channels->nodes);
}
