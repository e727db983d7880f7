#include "kernel/engine/bundle.h"

#include <stdlib.h>

#include "kernel/engine/alarms.h"
#include "kernel/engine/rollback.h"
#include "kernel/model/sets.h"

/* In the word with the ordinal: the member's timers follow its heap blocks. */
static const uint64_t HAS_TIMERS = (uint64_t)1 << 48;

/* No packed event has a timer's ordinal, so that a damaged one cannot pass for a timer. */
static void pack_timers(struct packer *packer, const struct agenda *timers)
{
    buffer_put_word(&packer->bytes, timers->count);
    for (uint32_t i = 0; i < timers->count; i++) {
        struct event timer = timers->items[i].event;
        timer.ordinal = timer_number(&timer);
        pack_event(packer, &timer);
    }
}

static void unpack_timers(struct unpacker *unpacker, struct virtual_lp *self, ramify_id id)
{
    struct pool *pool = unpacker->pool;
    for (uint64_t left = reader_word(&unpacker->bytes); left && !unpacker->bytes.failed; left--) {
        struct event timer = unpack_event(unpacker);
        timer.ordinal += TIMER_ORDINAL;
        if (timer.to == id && timer.sender == id && !timer.token && timer.set == SET_ALL &&
            timer.form == INLINE_BYTES) {
            agenda_put(pool, heap_timers_place(pool, &self->heap), timer_number(&timer), &timer);
        } else {
            event_release(pool, &timer);
            reader_fail(&unpacker->bytes);
        }
    }
}

static void pack_virtual(struct packer *packer, const struct virtual_lp *self)
{
    struct buffer *bytes = &packer->bytes;
    bool has_timers = agenda_count(timers_of(self));
    buffer_put(bytes, &self->random, sizeof self->random);
    buffer_put_word(bytes, (uint64_t)self->clock);
    buffer_put_word(bytes, self->ordinal | (uint64_t)self->failed << 32 |
                               (uint64_t)self->splits << 40 | (has_timers ? HAS_TIMERS : 0));
    buffer_put(bytes, self->state, packer->model->types[self->type].state_bytes);
    for (uint32_t i = heap_entries(self->heap); i--;) {
        struct heap_entry entry = heap_entry(self->heap, i);
        if (entry.block) {
            buffer_put_word(bytes, entry.handle);
            buffer_put(bytes, entry.block, sizeof *entry.block + entry.block->size);
        }
    }
    buffer_put_word(bytes, 0);
    if (has_timers)
        pack_timers(packer, timers_of(self));
}

static void unpack_virtual(struct unpacker *unpacker, struct virtual_lp *self, ramify_id id)
{
    struct reader *bytes = &unpacker->bytes;
    struct pool *pool = unpacker->pool;
    reader_get(bytes, &self->random, sizeof self->random);
    self->clock = (ramify_time)reader_below(bytes, TIME_NEVER);
    uint64_t word = reader_word(bytes);
    self->ordinal = (uint32_t)word;
    self->failed = (uint8_t)(word >> 32);
    self->splits = (uint8_t)(word >> 40);
    reader_get(bytes, self->state, unpacker->model->types[self->type].state_bytes);
    for (uint64_t handle = HEAP_MAX_BLOCKS + 1; (handle = reader_below(bytes, handle));) {
        size_t size = reader_word(bytes);
        const void *content = reader_view(bytes, size);
        if (content)
            heap_exchange(pool, &self->heap, (ramify_handle)handle,
                          blob_create(pool, size, content, size));
    }
    if (word & HAS_TIMERS)
        unpack_timers(unpacker, self, id);
}

/* For a member whose scenarios are all in other batches. */
static void skip_virtual(struct unpacker *unpacker, int type)
{
    struct reader *bytes = &unpacker->bytes;
    size_t before = bytes->left;
    reader_view(bytes, sizeof(ramify_stream) + sizeof(ramify_time));
    bool has_timers = reader_word(bytes) & HAS_TIMERS;
    reader_view(bytes, unpacker->model->types[type].state_bytes);
    while (reader_word(bytes))
        reader_view(bytes, reader_word(bytes));
    if (has_timers)
        reader_view(bytes, reader_below(bytes, UINT32_MAX) * sizeof(struct event));
    unpacker->skipped += before - bytes->left + sizeof(uint64_t);
}

void bundle_add_lp(struct packer *packer, struct physical_lp *lp, ramify_id id)
{
    struct member lone;
    uint32_t count;
    const struct member *members = physical_members(lp, &lone, &count);
    buffer_put_word(&packer->bytes, ITEM_LP);
    buffer_put_word(&packer->bytes, id);
    buffer_put_word(&packer->bytes, lp->type | (uint64_t)count << 8);
    for (uint32_t i = 0; i < count; i++) {
        pack_set(packer, members[i].set);
        pack_virtual(packer, members[i].self);
    }
}

void bundle_read_lp(struct unpacker *unpacker, struct physical_lp *lp, size_t room, ramify_id id)
{
    const struct model *model = unpacker->model;
    physical_create(model, unpacker->pool, lp, room, id);
    uint64_t word = reader_word(&unpacker->bytes);
    uint64_t count = word >> 8;
    if ((word & 0xff) != lp->type || (count > 1 && !model->sets.owner))
        reader_fail(&unpacker->bytes);
    struct virtual_lp *first = lp->single;
    set_id covered = SET_NONE;
    for (uint64_t i = 0; i < count && !unpacker->bytes.failed; i++) {
        set_id set = unpack_set(unpacker);
        if (set == SET_NONE) {
            skip_virtual(unpacker, lp->type);
            continue;
        }
        if (set_intersect(model, covered, set) != SET_NONE)
            reader_fail(&unpacker->bytes);
        bool is_first = covered == SET_NONE;
        covered = set_unite(model, covered, set);
        struct virtual_lp *self = is_first ? first : virtual_blank(model, unpacker->pool, lp->type);
        unpack_virtual(unpacker, self, id);
        lp->detour |= self->failed ? LP_HAS_FAILED : 0;
        if (!is_first)
            family_add(model, unpacker->pool, lp, self, set);
        else if (set != SET_ALL)
            family_open(model, unpacker->pool, lp)->members[0].set = set;
    }
    if (covered != SET_ALL)
        reader_fail(&unpacker->bytes);
}

void bundle_add_event(struct packer *packer, const struct event *event)
{
    buffer_put_word(&packer->bytes, ITEM_EVENT);
    pack_event(packer, event);
}

void bundle_add_final_event(struct packer *packer, const struct event *event)
{
    struct event final = *event;
    final.token = 0;
    if (!(event->form & FORM_ANTI))
        bundle_add_event(packer, &final);
}

void bundle_add_effect(struct packer *packer, const struct effect *effect)
{
    buffer_put_word(&packer->bytes, ITEM_EFFECT);
    pack_effect(packer, effect);
}

void bundle_add_effects(struct packer *packer, const struct effect_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        bundle_add_effect(packer, list->items[i]);
}

void bundle_add_tally(struct packer *packer, set_id set, const struct tally *tally)
{
    buffer_put_word(&packer->bytes, ITEM_TALLY);
    pack_set(packer, set);
    buffer_put(&packer->bytes, tally, sizeof *tally);
}

static void add_exported(void *packer, const struct effect *effect)
{
    bundle_add_effect(packer, effect);
}

void bundle_add_sums(struct packer *packer, const struct totals *totals)
{
    for (set_id set = 0; set < totals->tally_count; set++)
        if (!tally_is_empty(&totals->tallies[set]))
            bundle_add_tally(packer, set, &totals->tallies[set]);
    metrics_export(&totals->metrics, add_exported, packer);
    bundle_add_effects(packer, &totals->warnings);
}

void bundle_add_tree(struct packer *packer, const struct output *output)
{
    const struct effect_list *endings = &output->endings.known;
    bundle_add_effects(packer, &output->totals.questions);
    for (size_t i = 0; i < endings->count; i++)
        if (endings->items[i]->place.depth == DEPTH_OF_FINISH)
            bundle_add_effect(packer, endings->items[i]);
}

static void absorb_lp(struct engine *engine, struct unpacker *unpacker)
{
    ramify_id id = (ramify_id)reader_below(&unpacker->bytes, engine->model->lps);
    if (unpacker->bytes.failed)
        return;
    struct physical_lp *lp = directory_admit(&engine->directory, id);
    if (lp->occupied)
        physical_destroy(engine->model, engine->pool, lp);
    bundle_read_lp(unpacker, lp, directory_room(&engine->directory), id);
    alarm_update(engine, lp, id);
}

static void absorb_item(struct engine *engine, struct unpacker *unpacker, enum item_kind kind)
{
    if (kind == ITEM_LP) {
        absorb_lp(engine, unpacker);
    } else if (kind == ITEM_EVENT) {
        struct event event = unpack_event(unpacker);
        if (!unpacker->bytes.failed)
            pending_push(&engine->pending, &event);
    } else if (kind == ITEM_TALLY) {
        set_id set = unpack_set(unpacker);
        struct tally more;
        reader_get(&unpacker->bytes, &more, sizeof more);
        tally_add(totals_tally(&engine->output->totals, set), &more);
    } else if (kind == ITEM_EFFECT) {
        struct effect *effect = unpack_effect(unpacker);
        if (effect && effect_ends(effect))
            rollback_for_ending(engine, effect);
        else if (effect)
            output_keep(engine->output, effect);
        free(effect);
    } else {
        reader_fail(&unpacker->bytes);
    }
}

void bundle_absorb(struct engine *engine, struct unpacker *unpacker)
{
    while (unpacker->bytes.left)
        absorb_item(engine, unpacker, (enum item_kind)reader_word(&unpacker->bytes));
}

void bundle_receive(void *engine, struct peer *peer)
{
    bundle_absorb(engine, &peer->in);
}
