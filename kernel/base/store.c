#include "kernel/base/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/base/files.h"

static void give_up(struct store *store)
{
    console_abort(store->console, STATUS_FAILED,
                  "cannot keep waiting scenarios and their results in %s: %s; set TMPDIR to a "
                  "writable folder with more room",
                  temporary_folder(), strerror(errno));
}

static bool spill(struct store *store, const void *data, size_t size)
{
    if (!store->has_file)
        store->file = file_temporary(temporary_folder());
    store->has_file = store->file >= 0;
    store->end += size;
    return store->has_file && file_write(store->file, data, size);
}

void parcel_add(struct store *store, struct parcel *parcel, const void *data, size_t size)
{
    struct stored_block block = {.offset = store->end, .size = size};
    if (store->held + size <= store->room || !size) {
        block.data = memcpy(memory_resize(NULL, size + 1), data, size);
        store->held += size;
    } else if (!spill(store, data, size)) {
        give_up(store);
    }
    *APPEND(parcel) = block;
}

struct reader parcel_read(struct store *store, const struct stored_block *block, size_t offset,
                          size_t size, struct buffer *scratch)
{
    if (block->data)
        return (struct reader){block->data + offset, size, false};
    scratch->size = 0;
    if (store->has_file &&
        file_read_at(store->file, buffer_extend(scratch, size), size, block->offset + offset))
        return (struct reader){scratch->data, size, false};
    give_up(store);
    return (struct reader){0};
}

void parcel_copy(struct store *store, struct parcel *parcel, struct store *source,
                 const struct parcel *original)
{
    struct buffer scratch = {0};
    for (size_t i = 0; i < original->count; i++) {
        const struct stored_block *block = &original->items[i];
        struct reader bytes = parcel_read(source, block, 0, block->size, &scratch);
        if (bytes.next)
            parcel_add(store, parcel, bytes.next, bytes.left);
    }
    buffer_release(&scratch);
}

void parcel_join(struct parcel *parcel, struct parcel *more)
{
    for (size_t i = 0; i < more->count; i++)
        *APPEND(parcel) = more->items[i];
    free(more->items);
    *more = (struct parcel){0};
}

void parcel_release(struct store *store, struct parcel *parcel)
{
    for (size_t i = 0; i < parcel->count; i++) {
        struct stored_block *block = &parcel->items[i];
        store->held -= block->data ? block->size : 0;
        /* A file system that cannot punch holes keeps the room until the run ends. */
        if (!block->data && store->has_file)
            fallocate(store->file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)block->offset,
                      (off_t)block->size);
        free(block->data);
    }
    free(parcel->items);
    *parcel = (struct parcel){0};
}

void store_release(struct store *store)
{
    if (store->has_file)
        close(store->file);
}

struct parcel *depot_at(struct depot *depot, uint64_t id)
{
    if (!map_get(&depot->places, id)) {
        *APPEND(depot) = (struct deposited){.id = id};
        map_set(&depot->places, id, depot->count);
    }
    return &depot->items[map_get(&depot->places, id) - 1].parcel;
}

const struct parcel *depot_find(const struct depot *depot, uint64_t id)
{
    size_t place = map_get(&depot->places, id);
    return place ? &depot->items[place - 1].parcel : NULL;
}

void depot_drop(struct depot *depot, uint64_t id)
{
    size_t place = map_get(&depot->places, id);
    if (!place)
        return;
    parcel_release(depot->store, &depot->items[place - 1].parcel);
    depot->items[place - 1] = depot->items[--depot->count];
    map_set(&depot->places, depot->items[place - 1].id, place);
    map_set(&depot->places, id, 0);
}

void depot_release(struct depot *depot)
{
    for (size_t i = 0; i < depot->count; i++)
        parcel_release(depot->store, &depot->items[i].parcel);
    free(depot->items);
    map_release(&depot->places);
}
