/* A random model's growing and shrinking state. Handles never enter the hash: their values are the
 * simulator's own affair. */
#include "tests/differential/model/behaviour.h"

enum { VECTOR_ITEM = 12, QUEUE_ITEM = 20, KEEPSAKE = 8 };

static void absorb(struct actor *actor, const void *bytes, size_t size)
{
    actor->hash = mix_bytes(actor->hash, bytes, size);
}

static void rewrite(struct actor *actor, void *bytes, size_t size)
{
    absorb(actor, bytes, size);
    fill_bytes(actor->hash, bytes, size);
}

static void churn_block(struct actor *actor, ramify_stream *random, ramify_handle *block)
{
    const struct heap_operations *heap = actor->api->heap;
    size_t wanted = 1 + ramify_below(random, ramify_chance(random, 0.05) ? 6000 : 100);
    if (!*block) {
        *block = heap->alloc(actor->lp, wanted);
    } else if (ramify_chance(random, 0.2)) {
        heap->resize(actor->lp, *block, wanted);
    }
    size_t size = heap->size(actor->lp, *block);
    size_t offset = ramify_below(random, size);
    size_t length = 1 + ramify_below(random, size - offset < 64 ? size - offset : 64);
    absorb(actor, heap->read(actor->lp, *block), size < 64 ? size : 64);
    rewrite(actor, heap->write(actor->lp, *block, offset, length), length);
    if (ramify_chance(random, 0.1)) {
        heap->release(actor->lp, *block);
        *block = 0;
    }
}

static void churn_vector(struct actor *actor, ramify_stream *random, ramify_vector *vector)
{
    const struct heap_operations *heap = actor->api->heap;
    unsigned char item[VECTOR_ITEM];
    uint64_t action = vector->count ? ramify_below(random, 40) : 0;
    if (action < 20) {
        rewrite(actor, heap->vector_push(actor->lp, vector, sizeof item), sizeof item);
    } else if (action < 32) {
        heap->vector_pop(actor->lp, vector, item);
        absorb(actor, item, sizeof item);
    } else if (action < 39) {
        size_t index = ramify_below(random, vector->count);
        rewrite(actor, heap->vector_edit(actor->lp, vector, index), sizeof item);
    } else {
        heap->vector_clear(actor->lp, vector);
    }
}

static void churn_queue(struct actor *actor, ramify_stream *random, ramify_queue *queue)
{
    const struct heap_operations *heap = actor->api->heap;
    unsigned char item[QUEUE_ITEM];
    if (!queue->count || ramify_chance(random, 0.5)) {
        rewrite(actor, heap->queue_push(actor->lp, queue, sizeof item), sizeof item);
    } else if (ramify_chance(random, 0.8)) {
        heap->queue_pop(actor->lp, queue, item);
        absorb(actor, item, sizeof item);
    } else {
        size_t index = ramify_below(random, queue->count);
        rewrite(actor, heap->queue_edit(actor->lp, queue, index), sizeof item);
    }
}

/* It leaves the dice alone, so that clones with different stores still send equal events. */
void store_churn(struct actor *actor, struct belongings *store)
{
    uint64_t salt = actor->role->forgetful ? 0 : ramify_bits(&store->stream);
    ramify_stream random = ramify_seed_stream(actor->hash, salt);
    for (uint64_t left = ramify_below(&random, 4); left > 0; left--) {
        uint64_t part = ramify_below(&random, BLOCKS + 4);
        if (part < BLOCKS) {
            churn_block(actor, &random, &store->blocks[part]);
        } else if (part % 2) {
            churn_vector(actor, &random, &store->vector);
        } else {
            churn_queue(actor, &random, &store->queue);
        }
    }
}

/* Clones that have forgotten all else differ only inside this block, and must not merge. */
static void keep_hash(struct actor *actor, ramify_handle keepsake)
{
    rewrite(actor, actor->api->heap->write(actor->lp, keepsake, 0, KEEPSAKE), KEEPSAKE);
}

void store_start(struct actor *actor, struct belongings *store)
{
    store->stream = actor->api->new_stream(actor->lp, actor->id % 3);
    if (actor->role->forgetful && actor->id % 2) {
        store->keepsake = actor->api->heap->alloc(actor->lp, KEEPSAKE);
    }
}

void store_clear(struct actor *actor, struct belongings *store)
{
    const struct heap_operations *heap = actor->api->heap;
    if (store->keepsake) {
        keep_hash(actor, store->keepsake);
    }
    for (int i = 0; i < BLOCKS; i++) {
        heap->release(actor->lp, store->blocks[i]);
        store->blocks[i] = 0;
    }
    heap->vector_clear(actor->lp, &store->vector);
    heap->queue_clear(actor->lp, &store->queue);
}

void store_observe(struct actor *actor, const struct belongings *store)
{
    const struct heap_operations *heap = actor->api->heap;
    absorb(actor, &store->stream, sizeof store->stream);
    if (store->keepsake) {
        absorb(actor, heap->read(actor->lp, store->keepsake), KEEPSAKE);
    }
    for (int i = 0; i < BLOCKS; i++) {
        if (store->blocks[i]) {
            size_t size = heap->size(actor->lp, store->blocks[i]);
            absorb(actor, heap->read(actor->lp, store->blocks[i]), size);
        }
    }
    for (size_t i = 0; i < store->vector.count; i++) {
        absorb(actor, heap->vector_get(actor->lp, &store->vector, i), VECTOR_ITEM);
    }
    for (size_t i = 0; i < store->queue.count; i++) {
        absorb(actor, heap->queue_get(actor->lp, &store->queue, i), QUEUE_ITEM);
    }
}
