/* Turns a file into one string. Bytes are checked as they arrive, so a huge or endless source of
 * binary data is refused at once, and no seek is needed, so pipes work. UTF-16 becomes UTF-8, and
 * every line ending becomes LF. Other bytes above 127 are checked only when their line is read,
 * because a comment in a legacy code page does no harm. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/setup.h"
#include "kernel/text/source.h"

enum { CHUNK_BYTES = 16384, DOS_END_OF_FILE = 0x1a };

enum encoding { ENCODING_BYTES, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG };

struct decoder {
    ramify_text *text;
    enum encoding encoding;
    char *output;
    size_t size, capacity, line_start;
    bool after_return;
    uint32_t high_surrogate; /* the first half of a pair, or 0 */
};

static void refuse_other_formats(ramify_text *text, const unsigned char *bytes, size_t size)
{
    static const struct {
        const char *magic;
        size_t size;
        const char *problem;
    } formats[] = {
        {"\x1f\x8b", 2, "is compressed with gzip; decompress it first"},
        {"PK\3\4", 4, "is a zip archive or a spreadsheet; unpack it, or export it as CSV"},
        {"\xff\xfe\0\0", 4, "is in UTF-32; save it as UTF-8"},
        {"\0\0\xfe\xff", 4, "is in UTF-32; save it as UTF-8"},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (size >= formats[i].size && memcmp(bytes, formats[i].magic, formats[i].size) == 0)
            ramify_refuse(text->setup, "%s %s", text->path, formats[i].problem);
}

/* Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character. */
static enum encoding detect_encoding(const unsigned char *bytes, size_t size)
{
    if (size >= 2 && bytes[0] == 0xff && bytes[1] == 0xfe)
        return ENCODING_UTF16_LITTLE;
    if (size >= 2 && bytes[0] == 0xfe && bytes[1] == 0xff)
        return ENCODING_UTF16_BIG;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[1] > size / 8 + 4 * zeros[0])
        return ENCODING_UTF16_LITTLE;
    if (zeros[0] > size / 8 + 4 * zeros[1])
        return ENCODING_UTF16_BIG;
    return ENCODING_BYTES;
}

static void put_byte(struct decoder *decoder, uint32_t byte)
{
    bool second_half_of_break = byte == '\n' && decoder->after_return;
    decoder->after_return = byte == '\r';
    if (second_half_of_break)
        return;
    if (byte == '\n' || byte == '\r') {
        decoder->output[decoder->size++] = '\n';
        decoder->line_start = decoder->size;
        decoder->text->line++;
        return;
    }
    if (byte == '\f' || byte == '\v')
        byte = ' ';
    if (byte < ' ' && byte != '\t')
        ramify_text_refuse(decoder->text, 0,
                           "found the control character 0x%02x, so this is binary data; give a "
                           "text file in UTF-8 or UTF-16",
                           byte);
    if (decoder->size - decoder->line_start == RAMIFY_MAX_LINE)
        ramify_text_refuse(decoder->text, 0,
                           "the line is longer than the limit of %d bytes; break it up",
                           RAMIFY_MAX_LINE);
    decoder->output[decoder->size++] = (char)byte;
}

static void put_character(struct decoder *decoder, uint32_t code)
{
    static const uint32_t lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    put_byte(decoder, lead[more] | code >> 6 * more);
    while (more-- > 0)
        put_byte(decoder, 0x80 | (code >> 6 * more & 0x3f));
}

static RAMIFY_NORETURN void refuse_half_character(struct decoder *decoder)
{
    ramify_text_refuse(decoder->text, 0,
                       "found half a UTF-16 character, so the file is damaged or is not text; "
                       "save it again as UTF-8");
}

static void put_utf16(struct decoder *decoder, uint32_t unit)
{
    uint32_t high = decoder->high_surrogate;
    if ((unit >> 10 == 0xdc00 >> 10) != (high != 0))
        refuse_half_character(decoder);
    decoder->high_surrogate = unit >> 10 == 0xd800 >> 10 ? unit : 0;
    if (high)
        put_character(decoder, 0x10000 + ((high & 0x3ff) << 10) + (unit & 0x3ff));
    else if (!decoder->high_surrogate)
        put_character(decoder, unit);
}

static void decode(struct decoder *decoder, const unsigned char *bytes, size_t size)
{
    size_t most = decoder->size + 2 * size + 4;
    if (most > decoder->capacity) {
        decoder->capacity = most + most / 2;
        decoder->output =
            ramify_setup_array(decoder->text->setup, decoder->output, decoder->capacity, 1);
    }
    if (decoder->encoding == ENCODING_BYTES) {
        for (size_t i = 0; i < size; i++)
            put_byte(decoder, bytes[i]);
        return;
    }
    size_t high = decoder->encoding == ENCODING_UTF16_LITTLE;
    for (size_t i = 0; i + 1 < size; i += 2)
        put_utf16(decoder, (uint32_t)bytes[i + high] << 8 | bytes[i + 1 - high]);
    if (size % 2)
        refuse_half_character(decoder);
}

static RAMIFY_NORETURN void refuse_unreadable(ramify_text *text, int error)
{
    if (error == EISDIR)
        ramify_refuse(text->setup, "%s is a folder; name a file in it", text->path);
    ramify_refuse(text->setup, "cannot read %s: %s; check the path and its permissions", text->path,
                  strerror(error));
}

static void read_file(ramify_text *text, FILE *file)
{
    struct decoder decoder = {.text = text};
    unsigned char chunk[CHUNK_BYTES];
    text->line = 1;
    for (bool last = false; !last;) {
        size_t size = fread(chunk, 1, sizeof chunk, file);
        if (ferror(file))
            refuse_unreadable(text, errno);
        last = size < sizeof chunk;
        if (!decoder.output) {
            refuse_other_formats(text, chunk, size);
            decoder.encoding = detect_encoding(chunk, size);
        }
        if (last && size && decoder.encoding == ENCODING_BYTES)
            size -= chunk[size - 1] == DOS_END_OF_FILE;
        decode(&decoder, chunk, size);
    }
    if (decoder.high_surrogate)
        refuse_half_character(&decoder);
    text->rest = ramify_setup_array(text->setup, decoder.output, decoder.size + 1, 1);
    text->line = 0;
}

/* A refusal leaves by longjmp(). This catches it, so that the caller can close the file first. */
static bool try_to_read(ramify_text *text, FILE *file)
{
    if (setjmp(text->setup->escape))
        return false;
    read_file(text, file);
    return true;
}

static void load(ramify_text *text)
{
    FILE *file = fopen(text->path, "rbe");
    if (!file)
        refuse_unreadable(text, errno);
    jmp_buf outer;
    memcpy(outer, text->setup->escape, sizeof outer);
    struct unwinder unwinder = text->setup->unwinder;
    text->setup->unwinder.unwind = NULL;
    bool loaded = try_to_read(text, file);
    text->setup->unwinder = unwinder;
    memcpy(text->setup->escape, outer, sizeof outer);
    fclose(file);
    if (!loaded)
        setup_leave(text->setup);
}

ramify_text *ramify_text_open(ramify_setup *setup, const char *path)
{
    if (!path || !*path)
        ramify_refuse(setup, "an input file has no name; give its path (--help lists the options)");
    ramify_text *text = ramify_setup_array(setup, NULL, 1, sizeof *text);
    text->setup = setup;
    text->path = setup_format(setup, "%s", path);
    load(text);
    return text;
}
