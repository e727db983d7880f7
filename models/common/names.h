/* Numbers the names in an input file from 0, in order of first mention. */
#ifndef MODELS_COMMON_NAMES_H
#define MODELS_COMMON_NAMES_H

#include <string.h>

#include "models/common/arrays.h"

#define NAMES_NONE UINT32_MAX

/* All zeros is an empty table. It keeps the strings that it is given, not copies. */
struct names {
    const char **texts;
    uint32_t count;
    uint32_t *slots; /* open addressing; each holds a name's number plus one */
    size_t slot_count;
};

/* The slot that holds `text`, or the empty one where it belongs. The hash is FNV-1a. */
static inline uint32_t *names_slot(const struct names *names, const char *text)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (const char *c = text; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3;
    for (size_t i = hash ^ (hash >> 32);; i++) {
        uint32_t *slot = &names->slots[i & (names->slot_count - 1)];
        if (!*slot || strcmp(names->texts[*slot - 1], text) == 0)
            return slot;
    }
}

/* The name's number, or NAMES_NONE. */
static inline uint32_t names_find(const struct names *names, const char *text)
{
    return names->count ? *names_slot(names, text) - 1 : NAMES_NONE;
}

static inline void names_grow(struct names *names, ramify_setup *setup)
{
    array_free(setup, names->slots);
    names->slot_count = names->slot_count ? 2 * names->slot_count : 64;
    names->slots = ramify_setup_array(setup, NULL, names->slot_count, sizeof *names->slots);
    names->texts =
        ramify_setup_array(setup, names->texts, names->slot_count / 2, sizeof *names->texts);
    for (uint32_t i = 0; i < names->count; i++)
        *names_slot(names, names->texts[i]) = i + 1;
}

/* The name's number, which is new if the name is. */
static inline uint32_t names_add(struct names *names, ramify_setup *setup, const char *text)
{
    if (names->count >= names->slot_count / 2)
        names_grow(names, setup);
    uint32_t *slot = names_slot(names, text);
    if (*slot)
        return *slot - 1;
    if (names->count == RAMIFY_MAX_LPS)
        ramify_refuse(setup, "the input holds more than %d names; use a smaller one",
                      RAMIFY_MAX_LPS);
    names->texts[names->count] = text;
    *slot = ++names->count;
    return *slot - 1;
}

#endif
