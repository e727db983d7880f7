/* A growable buffer, and a reader that cannot run past its end. Items are padded to 8 bytes. */
#ifndef KERNEL_BASE_BUFFER_H
#define KERNEL_BASE_BUFFER_H

#include <stdbool.h>
#include <string.h>

#include "kernel/base/memory.h"

struct buffer {
    char *data;
    size_t size, capacity;
};

void buffer_reserve(struct buffer *buffer, size_t more);
void buffer_release(struct buffer *buffer);

/* Adds `size` bytes, unpadded and uninitialised. Earlier pointers into the buffer go stale. */
HOT void *buffer_extend(struct buffer *buffer, size_t size)
{
    if (UNLIKELY(buffer->capacity - buffer->size <= size))
        buffer_reserve(buffer, size);
    char *place = buffer->data + buffer->size;
    buffer->size += size;
    return place;
}

/* Appends with no padding, for text. */
void buffer_append(struct buffer *buffer, const void *data, size_t size);

static inline void buffer_append_text(struct buffer *buffer, const char *text)
{
    size_t length = strlen(text);
    memcpy(buffer_extend(buffer, length), text, length);
}

void buffer_put(struct buffer *buffer, const void *data, size_t size);
void buffer_put_word(struct buffer *buffer, uint64_t word);
void buffer_put_text(struct buffer *buffer, const char *text);

/* After a read past the end, `failed` is set and every read gives zeros. */
struct reader {
    const char *next;
    size_t left;
    bool failed;
};

/* The next `size` bytes in place, or NULL. */
const void *reader_view(struct reader *reader, size_t size);
void reader_get(struct reader *reader, void *data, size_t size);
uint64_t reader_word(struct reader *reader);
/* The next word. One that is not below `limit` fails the reader, and gives 0. */
uint64_t reader_below(struct reader *reader, uint64_t limit);
const char *reader_text(struct reader *reader);
void reader_fail(struct reader *reader);

#endif
