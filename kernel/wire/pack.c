#include "kernel/wire/pack.h"

#include <stdlib.h>

#include "kernel/result/sets.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "packed bytes are little-endian");

static const uint64_t SPELT_OUT = (uint64_t)1 << 32;

void pack_set(struct packer *packer, set_id set)
{
    bool known = set <= SET_NONE || map_get(&packer->sets, set);
    buffer_put_word(&packer->bytes, known ? set : set | SPELT_OUT);
    if (!known) {
        map_set(&packer->sets, set, 1);
        packer->rank->cloning->write_set(packer->rank, &packer->bytes, set);
    }
}

set_id unpack_set(struct unpacker *unpacker)
{
    struct rank *rank = unpacker->rank;
    uint64_t word = reader_word(&unpacker->bytes);
    if (word <= SET_NONE)
        return (set_id)word;
    if (word & SPELT_OUT && rank->cloning)
        map_set(&unpacker->sets, word & ~SPELT_OUT,
                (uint64_t)rank->cloning->read_set(rank, &unpacker->bytes) + 1);
    uint64_t found = map_get(&unpacker->sets, word & ~SPELT_OUT);
    if (!found)
        reader_fail(&unpacker->bytes);
    return found ? (set_id)(found - 1) : SET_NONE;
}

/* In the packed header, `set` is 1 if a set follows, and a blob's size stands for its address. */
void pack_event(struct packer *packer, const struct event *event)
{
    struct event header = *event;
    header.set = event->set != SET_ALL;
    if (event->form & FORM_BLOB)
        header.payload.word = event_size(event);
    buffer_put(&packer->bytes, &header, sizeof header);
    if (header.set)
        pack_set(packer, event->set);
    if (event->form & FORM_BLOB)
        buffer_put(&packer->bytes, event_payload(event), event_size(event));
}

static bool header_is_sound(const struct plan *plan, const struct event *event)
{
    bool blob = event->form & FORM_BLOB;
    bool heard = event->form & FORM_PUBLISHED && !(event->form & FORM_ANTI);
    return event->time >= 0 && event->time != TIME_NEVER && event->origin < event->time &&
           event->origin > -(int64_t)UINT32_MAX && event->to < plan->lps &&
           event->sender < plan->lps && event->form < 2 * FORM_PUBLISHED &&
           (event->form & FORM_SIZE) <= (blob ? 0 : INLINE_BYTES) &&
           (!heard || (plan->dimensions && blob && event->payload.word >= PUBLICATION_BYTES));
}

struct event unpack_event(struct unpacker *unpacker)
{
    struct event event;
    reader_get(&unpacker->bytes, &event, sizeof event);
    if (!header_is_sound(&unpacker->rank->plan, &event))
        reader_fail(&unpacker->bytes);
    if (event.set)
        event.set = unpack_set(unpacker);
    if (event.form & FORM_BLOB) {
        size_t size = event.payload.word;
        const void *bytes = reader_view(&unpacker->bytes, size);
        if (bytes)
            event.payload.blob = block_create(&unpacker->rank->pool, size, bytes, size);
    }
    return unpacker->bytes.failed ? (struct event){0} : event;
}

void pack_effect(struct packer *packer, const struct effect *effect)
{
    struct effect header = *effect;
    header.set = 0;
    pack_set(packer, effect->set);
    buffer_put(&packer->bytes, &header, sizeof header);
    buffer_put(&packer->bytes, effect->bytes, effect->size);
}

static bool effect_is_sound(const struct rank *rank, const struct effect *effect)
{
    size_t before_text = effect->kind == EFFECT_METRIC ? sizeof(metric_sum) : 0;
    if (effect->place.time < 0 || effect->kind >= EFFECT_KINDS)
        return false;
    if (effect->kind == EFFECT_QUESTION)
        return rank->cloning && effect->size == sizeof(uint64_t);
    if (effect->kind == EFFECT_STOP || effect->kind == EFFECT_DROP)
        return effect->size == 0;
    return effect->size > before_text && !effect->bytes[effect->size - 1] &&
           (effect->kind != EFFECT_RECORD || effect->detail < rank->plan.table_count);
}

struct effect *unpack_effect(struct unpacker *unpacker)
{
    set_id set = unpack_set(unpacker);
    const struct effect *packed = reader_view(&unpacker->bytes, sizeof *packed);
    if (!packed || !reader_view(&unpacker->bytes, packed->size) ||
        !effect_is_sound(unpacker->rank, packed)) {
        reader_fail(&unpacker->bytes);
        return NULL;
    }
    struct effect *effect = effect_copy(packed);
    effect->set = set;
    return effect;
}

static void pack_virtual(struct packer *packer, const struct virtual_lp *self)
{
    struct buffer *bytes = &packer->bytes;
    buffer_put(bytes, &self->random, sizeof self->random);
    buffer_put_word(bytes, (uint64_t)self->clock);
    buffer_put_word(bytes, self->ordinal | (uint64_t)self->failed << 32);
    buffer_put(bytes, self->state, packer->rank->plan.types[self->type].state_bytes);
    for (uint32_t i = heap_entries(self->heap); i--;) {
        struct heap_entry entry = heap_entry(self->heap, i);
        if (entry.block) {
            buffer_put_word(bytes, entry.handle);
            buffer_put(bytes, entry.block, sizeof *entry.block + entry.block->size);
        }
    }
    buffer_put_word(bytes, 0);
}

static void unpack_virtual(struct unpacker *unpacker, struct virtual_lp *self)
{
    struct reader *bytes = &unpacker->bytes;
    struct pool *pool = &unpacker->rank->pool;
    reader_get(bytes, &self->random, sizeof self->random);
    self->clock = (ramify_time)reader_below(bytes, TIME_NEVER);
    uint64_t word = reader_word(bytes);
    self->ordinal = (uint32_t)word;
    self->failed = word >> 32;
    reader_get(bytes, self->state, unpacker->rank->plan.types[self->type].state_bytes);
    for (uint64_t handle = HEAP_MAX_BLOCKS + 1; (handle = reader_below(bytes, handle));) {
        size_t size = reader_word(bytes);
        const void *content = reader_view(bytes, size);
        if (content)
            heap_exchange(pool, &self->heap, (ramify_handle)handle,
                          block_create(pool, size, content, size));
    }
}

void pack_lp(struct packer *packer, struct physical_lp *lp)
{
    struct member lone;
    uint32_t count;
    const struct member *members = physical_members(lp, &lone, &count);
    buffer_put_word(&packer->bytes, lp->type | (uint64_t)count << 8);
    for (uint32_t i = 0; i < count; i++) {
        pack_set(packer, members[i].set);
        pack_virtual(packer, members[i].self);
    }
}

void unpack_lp(struct unpacker *unpacker, struct physical_lp *lp, size_t room, ramify_id id)
{
    struct rank *rank = unpacker->rank;
    physical_create(rank, lp, room, id);
    uint64_t word = reader_word(&unpacker->bytes);
    uint64_t count = word >> 8;
    if ((word & 0xff) != lp->type || (count > 1 && !rank->cloning))
        reader_fail(&unpacker->bytes);
    struct virtual_lp *first = lp->single;
    set_id covered = SET_NONE;
    for (uint64_t i = 0; i < count && !unpacker->bytes.failed; i++) {
        set_id set = unpack_set(unpacker);
        if (set == SET_NONE || set_intersect(rank, covered, set) != SET_NONE)
            reader_fail(&unpacker->bytes);
        covered = set_unite(rank, covered, set);
        struct virtual_lp *self = i ? virtual_blank(rank, lp->type) : first;
        unpack_virtual(unpacker, self);
        lp->detour |= self->failed ? LP_HAS_FAILED : 0;
        if (i)
            family_add(rank, lp, self, set);
        else if (count > 1)
            family_open(rank, lp)->members[0].set = set;
    }
    if (covered != SET_ALL)
        reader_fail(&unpacker->bytes);
}

void packer_release(struct packer *packer)
{
    buffer_release(&packer->bytes);
    map_release(&packer->sets);
}
