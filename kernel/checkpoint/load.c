/* Loading a part. The ranks and the partition may have changed since it was written, so each item
 * is sent on to whoever needs it now. */
#include <stdlib.h>

#include "kernel/checkpoint/blocks.h"
#include "kernel/checkpoint/part.h"
#include "kernel/engine/bundle.h"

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

static void read_item(const struct engine *engine, struct unpacker *unpacker, struct item *item)
{
    int part = engine->directory.part;
    *item = (struct item){.kind = (enum item_kind)reader_below(&unpacker->bytes, ITEM_EFFECT + 1)};
    if (item->kind == ITEM_LP) {
        item->id = (ramify_id)reader_below(&unpacker->bytes, engine->model->lps);
        bundle_read_lp(unpacker, &item->lp, 0, item->id);
        part = directory_owner(&engine->directory, item->id);
    } else if (item->kind == ITEM_EVENT) {
        item->event = unpack_event(unpacker);
        part = directory_owner(&engine->directory, item->event.to);
    } else if (item->kind == ITEM_TALLY) {
        item->set = unpack_set(unpacker);
        reader_get(&unpacker->bytes, &item->tally, sizeof item->tally);
    } else if (item->kind == ITEM_EFFECT) {
        item->effect = unpack_effect(unpacker);
    }
    if (!item->kind || item->event.form & FORM_ANTI)
        reader_fail(&unpacker->bytes);
    item->first = part * mode_copies(engine->time->mode);
    item->end = item->first + mode_copies(engine->time->mode);
    if (item->effect && effect_ends(item->effect)) {
        item->first = 0;
        item->end = engine->wire->transport->size;
    } else if (item->effect && !effect_is_tallied(item->effect)) {
        item->first = engine->wire->transport->rank;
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

static void route_item(struct engine *engine, int frame, struct unpacker *unpacker,
                       struct packer *own)
{
    struct item item;
    read_item(engine, unpacker, &item);
    for (int to = item.first; to < item.end && !unpacker->bytes.failed; to++)
        if (to == engine->wire->transport->rank) {
            pack_item(own, &item);
        } else {
            struct peer *peer = wire_begin(engine->wire, to, frame);
            pack_item(&peer->out, &item);

            wire_end_counted(engine->wire, peer, (struct vtime){0, 0});
        }
    if (item.lp.occupied)
        physical_destroy(engine->model, engine->pool, &item.lp);
    event_release(engine->pool, &item.event);
    free(item.effect);
}

const char *part_load(struct engine *engine, int frame, const char *path, uint64_t stamp, int part)
{
    struct blocks blocks;
    struct buffer bytes = {0};
    struct unpacker file = {.model = engine->model, .pool = engine->pool}, own_in = file;
    struct packer own = {.model = engine->model};
    blocks_open(&blocks, path, stamp, part);
    while (blocks_read(&blocks, &bytes)) {
        file.bytes = (struct reader){bytes.data, bytes.size, false};
        while (file.bytes.left)
            route_item(engine, frame, &file, &own);
        if (file.bytes.failed)
            blocks.fault = "it holds something that does not fit this model";
        own_in.bytes = (struct reader){own.bytes.data, own.bytes.size, false};
        bundle_absorb(engine, &own_in);
        own.bytes.size = 0;
    }
    buffer_release(&bytes);
    packer_release(&own);
    map_release(&file.sets);
    map_release(&own_in.sets);
    return blocks_close(&blocks);
}
