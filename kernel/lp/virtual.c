#include "kernel/lp/virtual.h"

#include <string.h>

#include "kernel/base/hash.h"

/* Bytes of state that a fingerprint reads: it is taken after every event of a clone. */
enum { FINGERPRINTED_BYTES = 256 };

struct virtual_lp *virtual_blank(const struct model *model, struct pool *pool, int type)
{
    size_t size = virtual_size(model, type);
    struct virtual_lp *self = memset(pool_get(pool, size), 0, size);
    self->type = (uint8_t)type;
    return self;
}

struct virtual_lp *virtual_copy(const struct model *model, struct pool *pool,
                                const struct virtual_lp *self)
{
    size_t size = virtual_size(model, self->type);
    struct virtual_lp *copy = memcpy(pool_get(pool, size), self, size);
    copy->embedded = false;
    copy->heap = heap_copy(pool, self->heap);
    return copy;
}

void virtual_destroy(const struct model *model, struct pool *pool, struct virtual_lp *self)
{
    heap_destroy(pool, self->heap);
    if (!self->embedded)
        pool_put(pool, self, virtual_size(model, self->type));
}

/* Two splits may have no draw between them, so their number goes into the new stream too. */
void virtual_note_split(struct virtual_lp *self, ramify_stream *random, int copy)
{
    if (copy)
        *random = ramify_seed_stream(ramify_bits(random),
                                     (uint64_t)self->splits * RAMIFY_MAX_COPIES + (uint64_t)copy);
    self->splits++;
}

void virtual_retire(struct virtual_lp *self)
{
    self->splits = RETIRED;
}

void virtual_clear(const struct model *model, struct virtual_lp *self)
{
    self->random = (ramify_stream){0};
    memset(self->state, 0, model->declared->types[self->type].state_size);
}

bool virtual_equal(const struct model *model, const struct virtual_lp *a,
                   const struct virtual_lp *b)
{
    return memcmp(&a->random, &b->random, sizeof a->random) == 0 && a->failed == b->failed &&
           a->splits == b->splits &&
           memcmp(a->state, b->state, model->types[a->type].state_bytes) == 0 &&
           heap_equal(a->heap, b->heap);
}

uint64_t virtual_digest(const struct model *model, const struct virtual_lp *self, ramify_id id)
{
    uint64_t hash = hash_bytes(&self->random, sizeof self->random, id);
    hash = hash_bytes(self->state, model->types[self->type].state_bytes, hash);
    return heap_digest(self->heap, hash);
}

uint32_t virtual_fingerprint(const struct model *model, const struct virtual_lp *self)
{
    uint64_t hash = self->random.state[0];
    size_t size = MIN(model->types[self->type].state_bytes, FINGERPRINTED_BYTES);
    for (size_t at = 0; at < size; at += 8) {
        uint64_t word;
        memcpy(&word, self->state + at, sizeof word);
        hash = ((hash << 32 | hash >> 32) + word) * HASH_MULTIPLIER;
    }
    return (uint32_t)hash_word(hash);
}
