#include "kernel/checkpoint/part.h"

#include <stdlib.h>

#include "kernel/checkpoint/blocks.h"
#include "kernel/wire/bundle.h"

enum { BLOCK_BYTES = 1 << 20 };

struct writer {
    struct blocks blocks;
    struct packer packer;
};

/* Blocks end between items. */
static void write_if_full(struct writer *writer)
{
    if (writer->packer.bytes.size >= BLOCK_BYTES)
        blocks_write(&writer->blocks, &writer->packer.bytes);
}

/* An anti-message that is left by now has lost its event to a scenario that ended. */
static bool write_event(void *context, const struct event *event)
{
    struct writer *writer = context;
    struct event final = *event;
    final.token = 0;
    if (!(event->form & FORM_ANTI))
        bundle_add_event(&writer->packer, &final);
    write_if_full(writer);
    return false;
}

static void write_lps(struct rank *rank, struct writer *writer)
{
    const struct directory *directory = &rank->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        if (directory_slot(directory, slot)->occupied)
            bundle_add_lp(&writer->packer, directory_slot(directory, slot),
                          directory_id(directory, slot));
        write_if_full(writer);
    }
    engine_gather(rank);
    pending_annihilate(&rank->pending, &rank->pool);
    pending_sift(&rank->pending, write_event, writer);
    bundle_add_sums(&writer->packer);
}

bool part_write(struct rank *rank, const char *path, uint64_t stamp, int part)
{
    struct writer writer = {.packer.rank = rank};
    blocks_create(&writer.blocks, path, stamp, part);
    if (rank_is_primary(rank))
        write_lps(rank, &writer);
    bundle_add_effects(&writer.packer, &rank->ledger.questions);
    if (rank_is_first(rank))
        bundle_add_effects(&writer.packer, &rank->endings.known);
    struct spool_cursor *cursor = spool_open(rank);
    for (const struct effect *effect; (effect = spool_next(cursor)); write_if_full(&writer))
        bundle_add_effect(&writer.packer, effect);
    spool_close(cursor);
    blocks_write(&writer.blocks, &writer.packer.bytes);
    packer_release(&writer.packer);
    return blocks_commit(&writer.blocks);
}

const char *part_verify(const char *path, uint64_t stamp, int part)
{
    struct blocks blocks;
    struct buffer bytes = {0};
    blocks_open(&blocks, path, stamp, part);
    while (blocks_read(&blocks, &bytes))
        continue;
    buffer_release(&bytes);
    return blocks_close(&blocks);
}

/* An item on its way from the file to the ranks from `first` up to `end`. */
struct item {
    enum item_kind kind;
    int first, end;
    ramify_id id;
    struct physical_lp lp;
    struct event event;
    set_id set;
    struct tally tally;
    struct effect *effect;
};

static void read_item(struct unpacker *unpacker, struct item *item)
{
    struct rank *rank = unpacker->rank;
    int part = rank->directory.part;
    *item = (struct item){.kind = (enum item_kind)reader_below(&unpacker->bytes, ITEM_EFFECT + 1)};
    if (item->kind == ITEM_LP) {
        item->id = (ramify_id)reader_below(&unpacker->bytes, rank->plan.lps);
        unpack_lp(unpacker, &item->lp, 0, item->id);
        part = directory_owner(&rank->directory, item->id);
    } else if (item->kind == ITEM_EVENT) {
        item->event = unpack_event(unpacker);
        part = directory_owner(&rank->directory, item->event.to);
    } else if (item->kind == ITEM_TALLY) {
        item->set = unpack_set(unpacker);
        reader_get(&unpacker->bytes, &item->tally, sizeof item->tally);
    } else if (item->kind == ITEM_EFFECT) {
        item->effect = unpack_effect(unpacker);
    }
    if (!item->kind || item->event.form & FORM_ANTI)
        reader_fail(&unpacker->bytes);
    item->first = part * rank_copies(rank);
    item->end = item->first + rank_copies(rank);
    if (item->effect && effect_ends(item->effect)) {
        item->first = 0;
        item->end = rank->transport->size;
    } else if (item->effect && item->effect->kind != EFFECT_METRIC) {
        item->first = rank->transport->rank;
        item->end = item->first + 1;
    }
}

static void pack_item(struct packer *packer, struct item *item)
{
    if (item->kind == ITEM_LP)
        bundle_add_lp(packer, &item->lp, item->id);
    else if (item->kind == ITEM_EVENT)
        bundle_add_event(packer, &item->event);
    else if (item->kind == ITEM_TALLY)
        bundle_add_tally(packer, item->set, &item->tally);
    else
        bundle_add_effect(packer, item->effect);
}

static void route_item(struct unpacker *unpacker, struct packer *own)
{
    struct rank *rank = unpacker->rank;
    struct item item;
    read_item(unpacker, &item);
    for (int to = item.first; to < item.end && !unpacker->bytes.failed; to++)
        if (to == rank->transport->rank) {
            pack_item(own, &item);
        } else {
            struct peer *peer = wire_begin(rank, to, FRAME_BUNDLE);
            pack_item(&peer->out, &item);
            peer->has_events = true;
            wire_end_counted(rank, peer, (struct moment){0, 0});
        }
    if (item.lp.occupied)
        physical_destroy(rank, &item.lp);
    event_release(&rank->pool, &item.event);
    free(item.effect);
}

const char *part_load(struct rank *rank, const char *path, uint64_t stamp, int part)
{
    struct blocks blocks;
    struct buffer bytes = {0};
    struct unpacker file = {.rank = rank}, own_in = {.rank = rank};
    struct packer own = {.rank = rank};
    blocks_open(&blocks, path, stamp, part);
    while (blocks_read(&blocks, &bytes)) {
        file.bytes = (struct reader){bytes.data, bytes.size, false};
        while (file.bytes.left)
            route_item(&file, &own);
        if (file.bytes.failed)
            blocks.fault = "it holds something that does not fit this model";
        own_in.bytes = (struct reader){own.bytes.data, own.bytes.size, false};
        bundle_absorb(&own_in);
        own.bytes.size = 0;
    }
    buffer_release(&bytes);
    packer_release(&own);
    map_release(&file.sets);
    map_release(&own_in.sets);
    return blocks_close(&blocks);
}
