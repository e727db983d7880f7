#include "kernel/event/sample.h"

#include <link.h>
#include <math.h>
#include <stdlib.h>

static int is_read_only_in(struct dl_phdr_info *object, size_t size, void *address)
{
    (void)size;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && !(segment->p_flags & PF_W) &&
            (uintptr_t)address - object->dlpi_addr - segment->p_vaddr < segment->p_memsz)
            return true;
    }
    return false;
}

/* The search is slow, and a model with more names than `recent` holds makes them as it runs. */
static const char *as_literal(name_id id, const char *text)
{
    bool is_one = id <= 1 << RECENT_NAME_BITS && dl_iterate_phdr(is_read_only_in, (void *)text);
    return is_one ? text : NULL;
}

name_id names_look_up(struct measure_names *names, enum measure_kind kind, const char *text)
{
    size_t size = strlen(text) + 1;
    uint64_t key = hash_bytes(text, size, 0) + kind;
    name_id id;
    while ((id = (name_id)map_get(&names->ids, key)) &&
           (names_get(names, id)->kind != kind || strcmp(names_get(names, id)->text, text) != 0))
        key++;
    if (!id) {
        id = (name_id)names->all.count + 1;
        *APPEND(&names->all) = (struct measure_name){memcpy(memory_resize(NULL, size), text, size),
                                                     as_literal(id, text), id, kind};
        names->bytes += size + sizeof(struct measure_name) + map_set(&names->ids, key, id);
    }
    *names_recent(names, kind, text) = *names_get(names, id);
    return id;
}

void names_release(struct measure_names *names)
{
    for (size_t i = 0; i < names->all.count; i++)
        free(names->all.items[i].text);
    free(names->all.items);
    map_release(&names->ids);
    memset(names, 0, sizeof *names);
}

struct place sample_place(const struct sample *sample, uint32_t salt)
{
    return place_of_event(&(struct event){sample->time, sample->origin, sample->to, sample->sender,
                                          sample->ordinal, .priority = sample->priority},
                          salt);
}

const struct effect *sample_write(struct buffer *bytes, const struct sample *sample,
                                  const char *name)
{
    struct sample portable = *sample;
    portable.name = portable.set = 0;
    effect_begin(bytes, EFFECT_SAMPLE, 0, sample->set);
    buffer_put(bytes, &portable, sizeof portable);
    return effect_end(bytes, name);
}

const char *sample_read(const struct effect *effect, struct sample *sample)
{
    struct reader reader = {effect->bytes, effect->size, false};
    reader_get(&reader, sample, sizeof *sample);
    sample->set = effect->set;
    bool sound = sample->time >= 0 && sample->time != TIME_NEVER &&
                 sample->origin > -(int64_t)UINT32_MAX && sample->kind < MEASURE_KINDS &&
                 isfinite(sample->value);
    return sound ? effect_last_text(&reader) : NULL;
}
