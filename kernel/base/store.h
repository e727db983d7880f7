/* Bytes that wait for later: in memory while there is room, and then in a temporary file.
 * A parcel is a list of blocks in a store, which is written once and read any number of times. */
#ifndef KERNEL_BASE_STORE_H
#define KERNEL_BASE_STORE_H

#include "kernel/base/buffer.h"
#include "kernel/base/console.h"
#include "kernel/base/map.h"

/* Writers end a block at about this size, so that a reader needs little memory. */
enum { BLOCK_BYTES = 1 << 20 };

struct store {
    struct console *console;
    size_t room, held; /* bytes of memory: the most that it may fill, and what it fills */
    bool has_file;
    int file;
    uint64_t end; /* of the file */
};

struct parcel {
    struct stored_block {
        char *data; /* NULL if it is in the file */
        uint64_t offset;
        size_t size;
    } * items;
    size_t count, capacity;
};

/* Copies the bytes into a new last block. A failure of the file ends the run, through
 * console_abort(). */
void parcel_add(struct store *store, struct parcel *parcel, const void *data, size_t size);
/* Reads `size` bytes of a block from `offset`, both multiples of 8. They are valid until `scratch`
 * is used again or the parcel is released. After a failure of the file, the reader is empty. */
struct reader parcel_read(struct store *store, const struct stored_block *block, size_t offset,
                          size_t size, struct buffer *scratch);
/* Adds copies of all the blocks of a parcel in another store. */
void parcel_copy(struct store *store, struct parcel *parcel, struct store *source,
                 const struct parcel *original);
/* Moves all the blocks of `more` to the end of the parcel. */
void parcel_join(struct parcel *parcel, struct parcel *more);
/* Leaves it empty, and fit for use. */
void parcel_release(struct store *store, struct parcel *parcel);
void store_release(struct store *store);

/* Parcels by number. */
struct depot {
    struct store *store;
    struct deposited {
        uint64_t id;
        struct parcel parcel;
    } * items;
    size_t count, capacity;
    struct map places; /* in `items`, from 1 */
};

/* The parcel of that number, which is empty if it is new. The pointer lasts until the depot
 * changes. */
struct parcel *depot_at(struct depot *depot, uint64_t id);
/* The same, but NULL if there is none. */
const struct parcel *depot_find(const struct depot *depot, uint64_t id);
void depot_drop(struct depot *depot, uint64_t id);
void depot_release(struct depot *depot);

#endif
