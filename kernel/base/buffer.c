#include "kernel/base/buffer.h"

#include <stdlib.h>

void buffer_reserve(struct buffer *buffer, size_t more)
{
    buffer->capacity = MAX(buffer->size + more + 8, 2 * buffer->capacity + 64);
    buffer->data = memory_resize(buffer->data, buffer->capacity);
}

void buffer_release(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

void buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    if (size)
        memcpy(buffer_extend(buffer, size), data, size);
}

void buffer_put(struct buffer *buffer, const void *data, size_t size)
{
    if (!size)
        return;
    char *place = buffer_extend(buffer, align8(size));
    memset(place + align8(size) - 8, 0, 8);
    memcpy(place, data, size);
}

void buffer_put_word(struct buffer *buffer, uint64_t word)
{
    memcpy(buffer_extend(buffer, sizeof word), &word, sizeof word);
}

void buffer_put_text(struct buffer *buffer, const char *text)
{
    size_t size = strlen(text) + 1;
    buffer_put_word(buffer, size);
    buffer_put(buffer, text, size);
}

void reader_fail(struct reader *reader)
{
    reader->failed = true;
    reader->left = 0;
}

const void *reader_view(struct reader *reader, size_t size)
{
    if (reader->failed || size > reader->left || align8(size) > reader->left) {
        reader_fail(reader);
        return NULL;
    }
    const char *place = reader->next;
    reader->next += align8(size);
    reader->left -= align8(size);
    return place;
}

void reader_get(struct reader *reader, void *data, size_t size)
{
    const void *place = reader_view(reader, size);
    if (place)
        memcpy(data, place, size);
    else
        memset(data, 0, size);
}

uint64_t reader_word(struct reader *reader)
{
    uint64_t word;
    reader_get(reader, &word, sizeof word);
    return word;
}

uint64_t reader_below(struct reader *reader, uint64_t limit)
{
    uint64_t word = reader_word(reader);
    if (word < limit)
        return word;
    reader_fail(reader);
    return 0;
}

const char *reader_text(struct reader *reader)
{
    size_t size = reader_word(reader);
    const char *text = reader_view(reader, size);
    if (text && size && !text[size - 1])
        return text;
    reader_fail(reader);
    return "";
}
