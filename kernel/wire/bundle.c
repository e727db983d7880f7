#include "kernel/wire/bundle.h"

#include <stdlib.h>

#include "kernel/run/kernel.h"

void bundle_add_lp(struct packer *packer, struct physical_lp *lp, ramify_id id)
{
    buffer_put_word(&packer->bytes, ITEM_LP);
    buffer_put_word(&packer->bytes, id);
    pack_lp(packer, lp);
}

void bundle_add_event(struct packer *packer, const struct event *event)
{
    buffer_put_word(&packer->bytes, ITEM_EVENT);
    pack_event(packer, event);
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

void bundle_add_sums(struct packer *packer)
{
    const struct totals *totals = &packer->rank->totals;
    for (set_id set = 0; set < totals->tally_count; set++)
        if (!tally_is_empty(&totals->tallies[set]))
            bundle_add_tally(packer, set, &totals->tallies[set]);
    bundle_add_effects(packer, &totals->metrics);
}

static void absorb_lp(struct unpacker *unpacker)
{
    struct rank *rank = unpacker->rank;
    ramify_id id = (ramify_id)reader_below(&unpacker->bytes, rank->plan.lps);
    if (unpacker->bytes.failed)
        return;
    struct physical_lp *lp = directory_admit(&rank->directory, id);
    if (lp->occupied)
        physical_destroy(rank, lp);
    unpack_lp(unpacker, lp, directory_room(&rank->directory), id);
}

static void absorb_event(struct unpacker *unpacker)
{
    struct event event = unpack_event(unpacker);
    if (!unpacker->bytes.failed)
        pending_push(&unpacker->rank->pending, &event);
}

static void absorb_tally(struct unpacker *unpacker)
{
    set_id set = unpack_set(unpacker);
    struct tally more;
    reader_get(&unpacker->bytes, &more, sizeof more);
    tally_add(totals_tally(&unpacker->rank->totals, set), &more);
}

static void absorb_effect(struct unpacker *unpacker)
{
    struct effect *effect = unpack_effect(unpacker);
    if (effect && effect_ends(effect))
        endings_learn(unpacker->rank, effect);
    else if (effect)
        totals_keep(unpacker->rank, effect);
    free(effect);
}

static void absorb_item(struct unpacker *unpacker, enum item_kind kind)
{
    if (kind == ITEM_LP)
        absorb_lp(unpacker);
    else if (kind == ITEM_EVENT)
        absorb_event(unpacker);
    else if (kind == ITEM_TALLY)
        absorb_tally(unpacker);
    else if (kind == ITEM_EFFECT)
        absorb_effect(unpacker);
    else
        reader_fail(&unpacker->bytes);
}

void bundle_absorb(struct unpacker *unpacker)
{
    while (unpacker->bytes.left)
        absorb_item(unpacker, (enum item_kind)reader_word(&unpacker->bytes));
}
