#include "kernel/checkpoint/blocks.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/checkpoint/folder.h"

struct file_header {
    char magic[8];
    uint64_t format, stamp, part;
};

struct block_header {
    uint64_t size, checksum;
};

static struct file_header header_for(struct blocks *blocks, uint64_t format, uint64_t stamp,
                                     int part)
{
    struct file_header header = {
        {'R', 'A', 'M', 'I', 'F', 'Y', 'C', 'P'}, format, stamp, (uint64_t)part};
    blocks->chain = hash_bytes(&header, sizeof header, 0);
    return header;
}

static void put(struct blocks *blocks, const void *data, size_t size)
{
    blocks->offset += size;
    if (!blocks->error && !(file_write(blocks->file, data, size) &&
                            file_write_back(blocks->file, &blocks->sent_to_disk, blocks->offset)))
        blocks->error = errno;
}

static void put_block(struct blocks *blocks, const void *data, size_t size)
{
    blocks->chain = hash_bytes(data, size, blocks->chain);
    put(blocks, &(struct block_header){size, blocks->chain}, sizeof(struct block_header));
    put(blocks, data, size);
}

static void create(struct blocks *blocks, const char *path, int flag, uint64_t stamp, int part)
{
    *blocks = (struct blocks){.file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | flag, 0666)};
    blocks->error = blocks->file < 0 ? errno : 0;
    struct file_header header = header_for(blocks, CHECKPOINT_FORMAT, stamp, part);
    put(blocks, &header, sizeof header);
}

void blocks_create(struct blocks *blocks, const char *path, uint64_t stamp, int part)
{
    create(blocks, path, O_TRUNC, stamp, part);
}

void blocks_create_new(struct blocks *blocks, const char *path, uint64_t stamp, int part)
{
    create(blocks, path, O_EXCL, stamp, part);
}

void blocks_write(struct blocks *blocks, const void *data, size_t size)
{
    if (size)
        put_block(blocks, data, size);
}

void blocks_write_parcel(struct blocks *blocks, struct store *store, const struct parcel *parcel)
{
    struct buffer scratch = {0};
    for (size_t i = 0; i < parcel->count; i++) {
        struct reader bytes =
            parcel_read(store, &parcel->items[i], 0, parcel->items[i].size, &scratch);
        blocks_write(blocks, bytes.next, bytes.left);
    }
    buffer_release(&scratch);
}

struct extent blocks_begin_extent(const struct blocks *blocks)
{
    return (struct extent){blocks->offset, blocks->offset, blocks->chain, blocks->chain};
}

void blocks_end_extent(const struct blocks *blocks, struct extent *extent)
{
    extent->end = blocks->offset;
    extent->last_chain = blocks->chain;
}

bool blocks_sync(struct blocks *blocks)
{
    if (!blocks->error && fsync(blocks->file) != 0)
        blocks->error = errno;
    return !blocks->error;
}

bool blocks_commit(struct blocks *blocks)
{
    put_block(blocks, "", 0);
    blocks_sync(blocks);
    if (blocks->file >= 0 && close(blocks->file) != 0 && !blocks->error)
        blocks->error = errno;
    errno = blocks->error;
    return !blocks->error;
}

static bool has(struct blocks *blocks, uint64_t size)
{
    if (!blocks->fault && size > blocks->size - blocks->offset)
        blocks->fault = "it is cut short";
    return !blocks->fault;
}

static bool get(struct blocks *blocks, void *data, size_t size)
{
    if (has(blocks, size) && !file_read_at(blocks->file, data, size, blocks->offset))
        blocks->fault = strerror(errno);
    blocks->offset += size;
    return !blocks->fault;
}

static void open_to_read(struct blocks *blocks, const char *path)
{
    *blocks = (struct blocks){.file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
    struct stat status;
    if (blocks->file < 0 || fstat(blocks->file, &status) != 0)
        blocks->fault = strerror(errno);
    else
        blocks->size = (uint64_t)status.st_size;
}

void blocks_open_extent(struct blocks *blocks, const char *path, struct extent extent)
{
    open_to_read(blocks, path);
    has(blocks, MAX(extent.begin, extent.end));
    blocks->offset = MIN(extent.begin, extent.end);
    blocks->size = extent.end;
    blocks->chain = extent.first_chain;
    blocks->last_chain = extent.last_chain;
    blocks->is_extent = true;
}

void blocks_open(struct blocks *blocks, const char *path, uint64_t stamp, int part)
{
    open_to_read(blocks, path);
    struct file_header header;
    if (!get(blocks, &header, sizeof header))
        return;
    /* A part of an earlier format is a valid one of today's. */
    struct file_header expected =
        header_for(blocks, MIN(header.format, CHECKPOINT_FORMAT), stamp, part);
    if (memcmp(&header, &expected, sizeof header) != 0)
        blocks->fault = "its header does not match the manifest";
}

bool blocks_read(struct blocks *blocks, struct buffer *bytes)
{
    struct block_header header;
    bytes->size = 0;
    if (blocks->is_extent && blocks->offset == blocks->size) {
        if (!blocks->fault && blocks->chain != blocks->last_chain)
            blocks->fault = "it belongs to another run";
        return false;
    }
    if (!get(blocks, &header, sizeof header) || !has(blocks, header.size) ||
        !get(blocks, buffer_extend(bytes, header.size), header.size))
        return false;
    blocks->chain = hash_bytes(bytes->data, bytes->size, blocks->chain);
    if (blocks->chain != header.checksum)
        blocks->fault = "a checksum is wrong";
    else if (!header.size && blocks->offset != blocks->size)
        blocks->fault = "it goes on after its end";
    return header.size && !blocks->fault;
}

const char *blocks_close(struct blocks *blocks)
{
    if (blocks->file >= 0)
        close(blocks->file);
    return blocks->fault;
}
