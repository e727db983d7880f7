#include "kernel/lp/lp.h"

#include "kernel/base/hash.h"
#include "kernel/run/kernel.h"

/* From here on, copying the fixed state costs more than running a typical event again. */
enum { LARGE_STATE = 1024 };

static size_t virtual_size(const struct rank *rank, int type)
{
    return sizeof(struct virtual_lp) + rank->plan.types[type].state_bytes;
}

struct virtual_lp *virtual_blank(struct rank *rank, int type)
{
    size_t size = virtual_size(rank, type);
    struct virtual_lp *self = memset(pool_get(&rank->pool, size), 0, size);
    self->type = (uint8_t)type;
    return self;
}

void physical_create(struct rank *rank, struct physical_lp *lp, size_t room, ramify_id id)
{
    int type = plan_type_of(&rank->plan, id);
    unsigned flags = rank->plan.model->types[type].flags;
    size_t size = virtual_size(rank, type);
    bool embedded = size <= room;
    struct virtual_lp *self = embedded ? memset(lp + 1, 0, size) : virtual_blank(rank, type);
    self->random = ramify_seed_stream(rank->options.seed, id);
    self->type = (uint8_t)type;
    self->embedded = embedded;
    *lp = (struct physical_lp){.single = self, .type = (uint8_t)type, .occupied = true};
    if (flags & RAMIFY_DECIDES)
        lp->detour |= LP_DECIDES;
    if (size > LARGE_STATE || rank->plan.model->on_save)
        lp->detour |= LP_LARGE;
    if (flags & RAMIFY_IRREVERSIBLE)
        lp->caution = CAUTION_IRREVERSIBLE;
}

static size_t family_size(uint32_t capacity)
{
    return sizeof(struct family) + capacity * sizeof(struct member);
}

struct member *physical_members(struct physical_lp *lp, struct member *lone, uint32_t *count)
{
    if (lp->detour & LP_CLONED) {
        *count = lp->family->count;
        return lp->family->members;
    }
    *count = 1;
    *lone = (struct member){.set = SET_ALL, .self = lp->single};
    return lone;
}

void physical_destroy(struct rank *rank, struct physical_lp *lp)
{
    struct member lone;
    uint32_t count;
    struct member *members = physical_members(lp, &lone, &count);
    for (uint32_t i = 0; i < count; i++)
        virtual_destroy(rank, members[i].self);
    if (lp->detour & LP_CLONED)
        pool_put(&rank->pool, lp->family, family_size(lp->family->capacity));
    *lp = (struct physical_lp){0};
}

struct virtual_lp *virtual_copy(struct rank *rank, const struct virtual_lp *self)
{
    size_t size = virtual_size(rank, self->type);
    struct virtual_lp *copy = memcpy(pool_get(&rank->pool, size), self, size);
    copy->embedded = false;
    copy->heap = heap_copy(&rank->pool, self->heap);
    return copy;
}

void virtual_destroy(struct rank *rank, struct virtual_lp *self)
{
    heap_destroy(&rank->pool, self->heap);
    if (!self->embedded)
        pool_put(&rank->pool, self, virtual_size(rank, self->type));
}

bool virtual_equal(const struct rank *rank, const struct virtual_lp *a, const struct virtual_lp *b)
{
    return memcmp(&a->random, &b->random, sizeof a->random) == 0 && a->failed == b->failed &&
           memcmp(a->state, b->state, rank->plan.types[a->type].state_bytes) == 0 &&
           heap_equal(a->heap, b->heap);
}

uint64_t virtual_digest(const struct rank *rank, const struct virtual_lp *self, ramify_id id)
{
    uint64_t hash = hash_bytes(&self->random, sizeof self->random, id);
    hash = hash_bytes(self->state, rank->plan.types[self->type].state_bytes, hash);
    return heap_digest(self->heap, hash);
}

uint32_t virtual_fingerprint(const struct rank *rank, const struct virtual_lp *self)
{
    uint64_t hash = self->random.state[0];
    size_t size = MIN(rank->plan.types[self->type].state_bytes, 256);
    for (size_t at = 0; at < size; at += 8) {
        uint64_t word;
        memcpy(&word, self->state + at, sizeof word);
        hash = hash_word(hash) + word;
    }
    return (uint32_t)hash_word(hash);
}

static struct family *family_create(struct rank *rank, uint32_t capacity)
{
    struct family *family = pool_get(&rank->pool, family_size(capacity));
    *family = (struct family){.capacity = capacity, .merge_after = TIME_NEVER};
    return family;
}

struct family *family_open(struct rank *rank, struct physical_lp *lp)
{
    if (!(lp->detour & LP_CLONED)) {
        struct virtual_lp *self = lp->single;
        lp->family = family_create(rank, 2);
        lp->detour |= LP_CLONED;
        family_add(rank, lp, self, SET_ALL);
    }
    return lp->family;
}

void family_close(struct rank *rank, struct physical_lp *lp)
{
    if (!(lp->detour & LP_CLONED) || lp->family->count > 1)
        return;
    struct family *family = lp->family;
    lp->single = family->members[0].self;
    lp->detour &= (uint8_t)~LP_CLONED;
    pool_put(&rank->pool, family, family_size(family->capacity));
}

struct member *family_add(struct rank *rank, struct physical_lp *lp, struct virtual_lp *self,
                          set_id set)
{
    struct family *old = lp->family;
    if (old->count == old->capacity) {
        lp->family = family_create(rank, 2 * old->capacity);
        memcpy(lp->family, old, family_size(old->count));
        lp->family->capacity *= 2;
        pool_put(&rank->pool, old, family_size(old->capacity));
    }
    struct member *member = &lp->family->members[lp->family->count++];
    *member = (struct member){set, virtual_fingerprint(rank, self), self};
    return member;
}

void family_remove(struct family *family, struct member *member)
{
    *member = family->members[--family->count];
}

struct member *family_find(struct family *family, const struct virtual_lp *self)
{
    struct member *member = family->members;
    while (member->self != self)
        member++;
    return member;
}
