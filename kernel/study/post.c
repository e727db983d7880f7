#include "kernel/study/post.h"

#include <stdlib.h>

static void receive_block(void *owner, struct peer *peer)
{
    struct post *post = owner;
    parcel_add(post->depot->store, depot_at(&post->arriving, (uint64_t)peer->rank),
               peer->in.bytes.next, peer->in.bytes.left);
}

static void receive_letter(void *owner, struct peer *peer)
{
    struct post *post = owner;
    enum letter_kind kind = (enum letter_kind)reader_word(&peer->in.bytes);
    struct parcel parcel = {0};
    if (reader_word(&peer->in.bytes)) {
        parcel_join(&parcel, depot_at(&post->arriving, (uint64_t)peer->rank));
        depot_drop(&post->arriving, (uint64_t)peer->rank);
    }
    post->read(post->owner, &(struct letter){peer->rank, kind, peer->in.bytes, &parcel});
    parcel_release(post->depot->store, &parcel);
}

void post_init(struct post *post, struct transport *transport)
{
    post->wire = (struct wire){.transport = transport, .console = post->depot->store->console};
    post->arriving.store = post->depot->store;
    post->letter_frame = wire_register(&post->wire, FRAME_OF_CONTROL, receive_letter, post);
    post->block_frame = wire_register(&post->wire, FRAME_OF_DATA, receive_block, post);
}

static void write_letter(struct post *post, int to, enum letter_kind kind, const void *content,
                         size_t size, bool has_parcel)
{
    struct peer *peer = wire_begin(&post->wire, to, post->letter_frame);
    buffer_put_word(&peer->out.bytes, kind);
    buffer_put_word(&peer->out.bytes, has_parcel);
    buffer_put(&peer->out.bytes, content, size);
    wire_end(&post->wire, peer);
}

void post_send(struct post *post, int to, enum letter_kind kind, const void *content, size_t size,
               struct parcel *parcel)
{
    bool local = to == post->wire.transport->rank;
    if (!local && !(parcel && parcel->count)) {
        write_letter(post, to, kind, content, size, false);
        return;
    }
    struct outgoing letter = {.to = to, .kind = kind};
    buffer_put(&letter.content, content, size);
    if (parcel)
        parcel_join(&letter.parcel, parcel);
    *APPEND(local ? &post->local : &post->parcels) = letter;
}

void post_send_copy(struct post *post, int to, enum letter_kind kind, const void *content,
                    size_t size, uint64_t id)
{
    struct outgoing *letter = APPEND(&post->parcels);
    *letter = (struct outgoing){.to = to, .kind = kind, .copy_of = id};
    buffer_put(&letter->content, content, size);
}

static void release_letter(struct post *post, struct outgoing *letter)
{
    buffer_release(&letter->content);
    parcel_release(post->depot->store, &letter->parcel);
}

/* Reading a letter may add others. */
static bool read_own_letters(struct post *post)
{
    for (size_t i = 0; i < post->local.count; i++) {
        struct outgoing letter = post->local.items[i];
        struct reader content = {letter.content.data, letter.content.size, false};
        post->read(post->owner, &(struct letter){letter.to, letter.kind, content, &letter.parcel});
        release_letter(post, &letter);
    }
    bool any = post->local.count;
    post->local.count = 0;
    return any;
}

/* Sends the next block of the oldest parcel, or after the last one its letter. */
static void send_next(struct post *post)
{
    struct outgoing *letter = post->parcels.items;
    const struct parcel *parcel =
        letter->copy_of ? depot_find(post->depot, letter->copy_of) : &letter->parcel;
    if (parcel && letter->blocks_sent < parcel->count) {
        const struct stored_block *block = &parcel->items[letter->blocks_sent++];
        struct reader bytes =
            parcel_read(post->depot->store, block, 0, block->size, &post->scratch);
        struct peer *peer = wire_begin(&post->wire, letter->to, post->block_frame);
        buffer_put(&peer->out.bytes, bytes.next, bytes.left);
        wire_end(&post->wire, peer);
        return;
    }
    write_letter(post, letter->to, letter->kind, letter->content.data, letter->content.size, true);
    release_letter(post, letter);
    memmove(letter, letter + 1, --post->parcels.count * sizeof *letter);
}

bool post_step(struct post *post)
{
    struct transport *transport = post->wire.transport;
    bool busy = false;
    for (struct arrival arrival; wire_receive(&post->wire, &arrival); busy = true)
        wire_next_event(&post->wire, &arrival);
    busy |= read_own_letters(post);
    for (; post->parcels.count && !transport->congested(transport); busy = true)
        send_next(post);
    busy |= post->wire.listed.count > 0;
    wire_flush(&post->wire);
    return busy;
}

void post_release(struct post *post)
{
    for (size_t i = 0; i < post->local.count; i++)
        release_letter(post, &post->local.items[i]);
    for (size_t i = 0; i < post->parcels.count; i++)
        release_letter(post, &post->parcels.items[i]);
    free(post->local.items);
    free(post->parcels.items);
    depot_release(&post->arriving);
    buffer_release(&post->scratch);
    wire_release(&post->wire);
}
