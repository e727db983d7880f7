#include "kernel/event/event.h"

#include <stdlib.h>
#include <string.h>

uint32_t sender_order(ramify_id sender, uint32_t salt)
{
    uint32_t x = sender ^ salt;
    x = (x ^ x >> 16) * 0x7feb352d;
    x = (x ^ x >> 15) * 0x846ca68b;
    return x ^ x >> 16;
}

static int sign(int64_t a, int64_t b)
{
    return (a > b) - (a < b);
}

int event_compare_keys(const struct event *a, const struct event *b, uint32_t salt)
{
    if (a->time != b->time)
        return sign(a->time, b->time);
    if (event_vtime(a).depth != event_vtime(b).depth)
        return sign(event_vtime(a).depth, event_vtime(b).depth);
    if (a->to != b->to)
        return sign(a->to, b->to);
    if (a->priority != b->priority)
        return sign(a->priority, b->priority);
    if (a->origin != b->origin)
        return sign(a->origin, b->origin);
    if (a->sender != b->sender)
        return sign(sender_order(a->sender, salt), sender_order(b->sender, salt));
    return sign(a->ordinal, b->ordinal);
}

int event_compare(const struct event *a, const struct event *b, uint32_t salt)
{
    int order = event_compare_keys(a, b, salt);
    if (order)
        return order;
    if (a->token != b->token)
        return sign(a->token, b->token);
    return sign(b->form & FORM_ANTI, a->form & FORM_ANTI);
}

bool event_same_content(const struct event *a, const struct event *b)
{
    if (a->type != b->type || a->form != b->form)
        return false;
    if (!(a->form & FORM_BLOB) && a->payload.word == b->payload.word)
        return true;
    return event_size(a) == event_size(b) &&
           memcmp(event_payload(a), event_payload(b), event_size(a)) == 0;
}

void *event_attach(struct pool *pool, struct event *event, size_t size)
{
    event->payload.word = 0;
    if (size <= INLINE_BYTES) {
        event->form |= (uint8_t)size;
        return &event->payload;
    }
    struct blob *blob = pool_get(pool, sizeof *blob + size);
    blob->size = size;
    event->form |= FORM_BLOB;
    event->payload.blob = blob;
    return memset(blob->bytes, 0, size);
}

struct event event_copy(struct pool *pool, const struct event *event)
{
    struct event copy = *event;
    if (event->form & FORM_BLOB) {
        size_t size = sizeof(struct blob) + event->payload.blob->size;
        copy.payload.blob = memcpy(pool_get(pool, size), event->payload.blob, size);
    }
    return copy;
}

struct event event_anti(const struct event *event)
{
    struct event anti = *event;
    anti.form = FORM_ANTI | (event->form & FORM_PUBLISHED);
    anti.set = SET_ALL;
    anti.payload.word = 0;
    return anti;
}

void event_list_release(struct pool *pool, struct event_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        event_release(pool, &list->items[i]);
    free(list->items);
    *list = (struct event_list){0};
}

struct blob *blob_create(struct pool *pool, size_t size, const void *bytes, size_t known)
{
    struct blob *block = pool_get(pool, sizeof *block + size);
    block->size = size;
    known = MIN(known, size);
    if (known)
        memcpy(block->bytes, bytes, known);
    memset(block->bytes + known, 0, size - known);
    return block;
}

void blob_destroy(struct pool *pool, struct blob *block)
{
    if (block)
        pool_put(pool, block, sizeof *block + block->size);
}
