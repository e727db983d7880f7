#include "kernel/checkpoint/load.h"

#include <stdlib.h>

#include "kernel/checkpoint/archive.h"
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
        item->set = item->event.set;
        part = directory_owner(&engine->directory, item->event.to);
    } else if (item->kind == ITEM_TALLY) {
        item->set = unpack_set(unpacker);
        reader_get(&unpacker->bytes, &item->tally, sizeof item->tally);
    } else if (item->kind == ITEM_EFFECT) {
        item->effect = unpack_effect(unpacker);
        item->set = item->effect ? item->effect->set : SET_NONE;
    }
    if (!item->kind || item->event.form & FORM_ANTI)
        reader_fail(&unpacker->bytes);
    item->first = part * mode_copies(engine->time->mode);
    item->end = item->first + mode_copies(engine->time->mode);
    if (item->effect && effect_ends(item->effect)) {
        item->first = 0;
        item->end = engine->wire->transport->size;
    } else if (item->effect && item->effect->kind == EFFECT_RECORD &&
               engine->output->stream.records_stay) {
        /* Both replicas may have had it, and the two copies must meet to be written only once. */
        item->first = directory_owner(&engine->directory, item->effect->place.lp) *
                      mode_copies(engine->time->mode);
        item->end = item->first + 1;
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

static void send_item(struct loader *loader, struct item *item)
{
    struct engine *engine = loader->engine;
    for (int to = item->first; to < item->end; to++)
        if (to == engine->wire->transport->rank) {
            pack_item(&loader->own, item);
        } else {
            struct peer *peer = wire_begin(engine->wire, to, engine->bundle_frame);
            pack_item(&peer->out, item);
            wire_end_counted(engine->wire, peer, (struct vtime){0, 0});
        }
}

/* The study counts an event that several batches share in the one that inherits it. There it stays
 * in the total even if it was for other batches, and in the rest it is taken off again. */
static void send_tally(struct loader *loader, struct item *item)
{
    if (item->set != SET_NONE)
        send_item(loader, item);
    uint64_t counted = item->set != SET_NONE ? item->tally.events : 0;
    uint64_t due = loader->engine->assignment->order.inherits ? item->tally.events : 0;
    item->set = SET_NONE;
    item->tally = (struct tally){.events = due - counted};
    if (item->tally.events)
        send_item(loader, item);
}

static void load_item(struct loader *loader)
{
    struct engine *engine = loader->engine;
    struct unpacker *in = &loader->in;
    struct item item;
    size_t before = in->bytes.left, skipped_before = in->skipped;
    read_item(engine, in, &item);
    bool kept = item.set != SET_NONE && !in->bytes.failed;
    bool stays = item.first == engine->wire->transport->rank && item.end == item.first + 1;
    size_t skipped = in->skipped - skipped_before;
    assignment_count_loaded(engine->assignment, skipped, false);
    assignment_count_loaded(engine->assignment, before - in->bytes.left - skipped, kept);
    if (kept && stays && item.kind == ITEM_EVENT) {
        pending_push(&engine->pending, &item.event);
        return;
    }
    if (item.kind == ITEM_TALLY && !in->bytes.failed)
        send_tally(loader, &item);
    else if (kept)
        send_item(loader, &item);
    if (item.lp.occupied)
        physical_destroy(engine->model, engine->pool, &item.lp);
    event_release(engine->pool, &item.event);
    free(item.effect);
}

bool load_block(struct loader *loader, struct reader block)
{
    struct engine *engine = loader->engine;
    loader->in.model = loader->own_in.model = loader->own.model = engine->model;
    loader->in.pool = loader->own_in.pool = engine->pool;
    loader->in.bytes = block;
    while (loader->in.bytes.left)
        load_item(loader);
    loader->own_in.bytes = (struct reader){loader->own.bytes.data, loader->own.bytes.size, false};
    bundle_absorb(engine, &loader->own_in);
    loader->own.bytes.size = 0;
    return !loader->in.bytes.failed;
}

void loader_release(struct loader *loader)
{
    packer_release(&loader->own);
    map_release(&loader->in.sets);
    map_release(&loader->own_in.sets);
}

void load_parcel(struct loader *loader, struct store *store, const struct parcel *parcel)
{
    struct engine *engine = loader->engine;
    struct buffer scratch = {0};
    for (size_t i = 0; parcel && i < parcel->count && !engine->console->error; i++) {
        const struct stored_block *block = &parcel->items[i];
        struct reader bytes = parcel_read(store, block, 0, block->size, &scratch);
        if (reference_in(bytes.next, bytes.left))
            output_note_archived(engine->output, bytes.next, bytes.left);
        else if (!load_block(loader, bytes))
            console_abort(engine->console, STATUS_USAGE,
                          "--resume: the checkpoint holds something that does not fit this model; "
                          "remove it to go on from the one before");
    }
    buffer_release(&scratch);
}

void load_assigned_cut(struct engine *engine)
{
    const struct assignment *assignment = engine->assignment;
    const struct cut *cut = &assignment->order.cut;
    struct loader loader = {.engine = engine};
    activity_begin(engine->console->activity, "loading a batch of scenarios");
    time_resume(engine->time, cut->gvt, cut->reached);
    load_parcel(&loader, assignment->depot.store, depot_find(&assignment->depot, cut->id));
    load_parcel(&loader, assignment->depot.store, &assignment->fetched);
    loader_release(&loader);
    activity_end(engine->console->activity);
}

static void load_extent(struct loader *loader, const char *folder,
                        const struct reference *reference)
{
    struct blocks blocks;
    struct buffer block = {0};
    char *path = reference_open(reference, folder, &blocks);
    while (blocks_read(&blocks, &block))
        if (!load_block(loader, (struct reader){block.data, block.size, false}))
            blocks.fault = "it holds something that does not fit this model";
    const char *fault = blocks_close(&blocks);
    if (fault)
        console_abort(loader->engine->console, STATUS_FAILED,
                      "cannot read the records that are kept in %s: %s; leave the folder of "
                      "--checkpoint as it is while a run saves there",
                      path, fault);
    buffer_release(&block);
    free(path);
}

void load_archived_lines(struct engine *engine, const char *folder)
{
    const struct buffer *references = &engine->output->archived;
    struct loader loader = {.engine = engine};
    activity_begin(engine->console->activity, "reading a batch's records from %s", folder);
    for (size_t at = 0; at < references->size; at += sizeof(struct reference))
        load_extent(&loader, folder, (const void *)(references->data + at));
    activity_end(engine->console->activity);
    loader_release(&loader);
    output_forget_archived(engine->output);
}
