#include "kernel/time/reduction.h"

#include <stdlib.h>

static void receive(void *owner, struct peer *peer)
{
    struct reduction *reduction = owner;
    struct reader *reader = &peer->in.bytes;
    struct buffer *inbox = &reduction->inbox[reader_below(reader, 2 * (uint64_t)reduction->stages)];
    buffer_append(inbox, reader->next, reader->left);
    reduction->waiting++;
}

/* Stage 0 folds in the ranks beyond the power of two, and the last stage answers them. */
void reduction_init(struct reduction *reduction, struct wire *wire, size_t head_size,
                    void (*combine)(struct reduction *, void *, const void *))
{
    *reduction = (struct reduction){.wire = wire, .head_size = head_size, .combine = combine};
    reduction->frame = wire_register(wire, FRAME_OF_ROUND, receive, reduction);
    reduction->stages = bit_width((uint64_t)wire->transport->size) + 1;
    reduction->inbox = memory_zeroed(2 * (size_t)reduction->stages, sizeof *reduction->inbox);
}

void reduction_release(struct reduction *reduction)
{
    for (int i = 0; i < 2 * reduction->stages; i++)
        buffer_release(&reduction->inbox[i]);
    free(reduction->inbox);
    buffer_release(&reduction->value);
}

void reduction_start(struct reduction *reduction)
{
    reduction->started++;
    reduction->active = true;
    reduction->sent = false;
    reduction->stage = 0;
}

struct exchange {
    int partner;
    bool sends, receives;
};

static struct exchange exchange_at(const struct reduction *reduction)
{
    int me = reduction->wire->transport->rank, stage = reduction->stage;
    int power = 1 << (reduction->stages - 2);
    bool extra = me >= power;
    if (stage > 0 && stage < reduction->stages - 1)
        return (struct exchange){me ^ 1 << (stage - 1), !extra, !extra};
    bool paired = (me ^ power) < reduction->wire->transport->size;
    bool sends = extra == (stage == 0);
    return (struct exchange){me ^ power, paired && sends, paired && !sends};
}

int reduction_partner(const struct reduction *reduction)
{
    return exchange_at(reduction).partner;
}

static void take(struct reduction *reduction, struct buffer *inbox)
{
    struct buffer *value = &reduction->value;
    size_t head = reduction->head_size;
    if (reduction->stage == reduction->stages - 1)
        value->size = head = 0;
    else
        reduction->combine(reduction, value->data, inbox->data);
    buffer_append(value, inbox->data + head, inbox->size - head);
    inbox->size = 0;
    reduction->waiting--;
}

bool reduction_advance(struct reduction *reduction)
{
    if (!reduction->active || (reduction->sent && !reduction->waiting))
        return false;
    for (; reduction->stage < reduction->stages; reduction->stage++, reduction->sent = false) {
        struct exchange exchange = exchange_at(reduction);
        uint64_t box = 2 * (uint64_t)reduction->stage + reduction->started % 2;
        if (exchange.sends && !reduction->sent) {
            struct peer *peer = wire_begin(reduction->wire, exchange.partner, reduction->frame);
            buffer_put_word(&peer->out.bytes, box);
            buffer_append(&peer->out.bytes, reduction->value.data, reduction->value.size);
            wire_end(reduction->wire, peer);
        }
        reduction->sent = true;
        if (exchange.receives && !reduction->inbox[box].size)
            return false;
        if (exchange.receives)
            take(reduction, &reduction->inbox[box]);
    }
    reduction->active = false;
    return true;
}
