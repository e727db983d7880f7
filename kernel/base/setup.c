#include "kernel/base/setup.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/memory.h"

struct setup_block {
    struct setup_block *next, **link;
    size_t size;
    max_align_t bytes[];
};

static struct setup_block *block_of(void *memory)
{
    return memory ? (void *)((char *)memory - offsetof(struct setup_block, bytes)) : NULL;
}

static void attach(ramify_setup *setup, struct setup_block *block)
{
    block->next = setup->blocks;
    block->link = &setup->blocks;
    if (block->next)
        block->next->link = &block->next;
    setup->blocks = block;
}

static void detach(struct setup_block *block)
{
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
}

void *ramify_setup_array(ramify_setup *setup, void *memory, size_t count, size_t size)
{
    if (size && count > PTRDIFF_MAX / 2 / size)
        ramify_refuse(setup, "set-up asked for %zu items of %zu bytes; use a smaller input", count,
                      size);
    size_t bytes = count * size;
    struct setup_block *old = block_of(memory);
    if (old)
        detach(old);
    if (count == 0) {
        free(old);
        return NULL;
    }
    size_t kept = old ? old->size : bytes;
    struct setup_block *block =
        old ? realloc(old, sizeof *block + bytes) : calloc(1, sizeof *block + bytes);
    if (!block) {
        free(old);
        ramify_refuse(setup, "set-up could not get %zu bytes of memory; use a smaller input",
                      bytes);
    }
    if (bytes > kept)
        memset((char *)block->bytes + kept, 0, bytes - kept);
    block->size = bytes;
    attach(setup, block);
    return block->bytes;
}

void *setup_grow(ramify_setup *setup, void *items, size_t count, size_t size)
{
    bool has_room = items && block_of(items)->size > count * size;
    return has_room ? items : ramify_setup_array(setup, items, MAX(2 * count, 1), size);
}

static char *format_list(ramify_setup *setup, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    struct setup_block *block = memory_resize(NULL, sizeof *block + size);
    block->size = size;
    attach(setup, block);
    vsnprintf((char *)block->bytes, size, format, arguments);
    return (char *)block->bytes;
}

char *setup_format(ramify_setup *setup, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(setup, format, arguments);
    va_end(arguments);
    return text;
}

void ramify_call_in_setup(ramify_setup *setup, void (*body)(void *context), void *context,
                          ramify_unwind *unwind)
{
    unwinder_call(&setup->unwinder, body, context, unwind);
}

static void jump(void *owner)
{
    longjmp(((ramify_setup *)owner)->escape, 1);
}

void setup_leave(ramify_setup *setup)
{
    unwinder_leave(&setup->unwinder, jump, setup);
}

void ramify_refuse(ramify_setup *setup, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!unwinder_is_leaving(&setup->unwinder))
        setup->refusal = format_list(setup, format, arguments);
    va_end(arguments);
    setup_leave(setup);
}

void ramify_setup_note(ramify_setup *setup, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *note = format_list(setup, format, arguments);
    va_end(arguments);
    *SETUP_APPEND(setup, setup->notes.items, setup->notes.count) = note;
}

void ramify_setup_warn(ramify_setup *setup, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *warning = format_list(setup, format, arguments);
    va_end(arguments);
    *SETUP_APPEND(setup, setup->warnings.items, setup->warnings.count) = warning;
}

void setup_release(ramify_setup *setup)
{
    setup->notes = setup->warnings = (struct setup_lines){0};
    while (setup->blocks) {
        struct setup_block *block = setup->blocks;
        setup->blocks = block->next;
        free(block);
    }
}

bool setup_allows_name(const char *name)
{
    static const char letters[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    return name && *name && *name != '-' && !name[strspn(name, letters)];
}
