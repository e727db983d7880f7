#include "kernel/wire/pack.h"

#include "kernel/event/aggregate.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "packed bytes are little-endian");

static const uint64_t SPELT_OUT = (uint64_t)1 << 32, AFRESH = (uint64_t)1 << 33;

void pack_set(struct packer *packer, set_id set)
{
    if (set <= SET_NONE || map_get(&packer->sets, set)) {
        buffer_put_word(&packer->bytes, set);
        return;
    }
    buffer_put_word(&packer->bytes, set | SPELT_OUT | (packer->has_forgotten ? AFRESH : 0));
    packer->has_forgotten = false;
    map_set(&packer->sets, set, 1);
    packer->model->sets.write(packer->model->sets.owner, &packer->bytes, set);
}

void packer_forget_sets(struct packer *packer)
{
    packer->has_forgotten |= packer->sets.count > 0;
    map_release(&packer->sets);
}

set_id unpack_set(struct unpacker *unpacker)
{
    const struct set_operations *sets = &unpacker->model->sets;
    uint64_t word = reader_word(&unpacker->bytes);
    if (word <= SET_NONE)
        return (set_id)word;
    if (word & AFRESH)
        map_release(&unpacker->sets);
    word &= ~AFRESH;
    if (word & SPELT_OUT && sets->owner)
        map_set(&unpacker->sets, word & ~SPELT_OUT,
                (uint64_t)sets->read(sets->owner, &unpacker->bytes) + 1);
    uint64_t found = map_get(&unpacker->sets, word & ~SPELT_OUT);
    if (!found)
        reader_fail(&unpacker->bytes);
    return found ? (set_id)(found - 1) : SET_NONE;
}

void unpacker_mark_sets(const struct unpacker *unpacker, struct set_marks *marks)
{
    for (const struct map_cell *cell = NULL; (cell = map_next(&unpacker->sets, cell));)
        set_mark(marks, (set_id)(cell->value - 1));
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

static bool header_is_sound(const struct model *model, const struct event *event)
{
    bool blob = event->form & FORM_BLOB;
    bool heard = event->form & FORM_PUBLISHED && !(event->form & FORM_ANTI);
    return event->time >= 0 && event->time != TIME_NEVER && event->origin < event->time &&
           event->origin > -(int64_t)UINT32_MAX && event->to < model->lps &&
           event->sender < model->lps && event->ordinal <= RAMIFY_MAX_TIMER &&
           event->form < 2 * FORM_PUBLISHED &&
           (event->form & FORM_SIZE) <= (blob ? 0 : INLINE_BYTES) &&
           (!heard || (model->dimensions && blob && event->payload.word >= PUBLICATION_BYTES));
}

struct event unpack_event(struct unpacker *unpacker)
{
    struct event event;
    reader_get(&unpacker->bytes, &event, sizeof event);
    if (!header_is_sound(unpacker->model, &event))
        reader_fail(&unpacker->bytes);
    if (event.set)
        event.set = unpack_set(unpacker);
    if (event.form & FORM_BLOB) {
        size_t size = event.payload.word;
        const void *bytes = reader_view(&unpacker->bytes, size);
        if (bytes)
            event.payload.blob = blob_create(unpacker->pool, size, bytes, size);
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

static bool aggregate_is_sound(const struct effect *effect)
{
    struct aggregate aggregate;
    bool sound = aggregate_read(effect, &aggregate);
    aggregate_release(&aggregate);
    return sound;
}

static bool effect_is_sound(const struct model *model, const struct effect *effect)
{
    if (effect->place.time < 0 || effect->kind >= EFFECT_KINDS)
        return false;
    if (effect->kind == EFFECT_SAMPLE)
        return sample_read(effect, &(struct sample){0});
    if (effect_measures(effect))
        return aggregate_is_sound(effect);
    if (effect->kind == EFFECT_WARNING)
        return effect->detail < WARNING_TOPICS && effect->place.lp < model->lps &&
               effect->size == sizeof(double);
    if (effect->kind == EFFECT_QUESTION)
        return model->sets.owner && effect->size == sizeof(uint64_t);
    if (effect->kind == EFFECT_STOP || effect->kind == EFFECT_DROP)
        return effect->size == 0;
    return effect->size && !effect->bytes[effect->size - 1] &&
           (!effect_is_line(effect) || effect->place.lp < model->lps) &&
           (effect->kind != EFFECT_RECORD || effect->detail < model->table_count);
}

struct effect *unpack_effect(struct unpacker *unpacker)
{
    set_id set = unpack_set(unpacker);
    const struct effect *packed = reader_view(&unpacker->bytes, sizeof *packed);
    if (!packed || !reader_view(&unpacker->bytes, packed->size) ||
        !effect_is_sound(unpacker->model, packed)) {
        reader_fail(&unpacker->bytes);
        return NULL;
    }
    struct effect *effect = effect_copy(packed);
    effect->set = set;
    return effect;
}

void packer_release(struct packer *packer)
{
    buffer_release(&packer->bytes);
    map_release(&packer->sets);
}
