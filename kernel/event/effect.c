#include "kernel/event/effect.h"

#include <stdlib.h>
#include <string.h>

struct place place_of_event(const struct event *event, uint32_t salt)
{
    return (struct place){.time = event->time,
                          .sent = event_send_time(event),
                          .depth = (uint32_t)event_vtime(event).depth,
                          .priority = event->priority,
                          .sender_order = sender_order(event->sender, salt),
                          .ordinal = event->ordinal,
                          .lp = event->to};
}

int place_compare(const struct place *a, const struct place *b)
{
    const int64_t fields[][2] = {
        {a->time, b->time},
        {a->depth, b->depth},
        {a->priority, b->priority},
        {a->sent, b->sent},
        {a->sender_order, b->sender_order},
        {a->ordinal, b->ordinal},
        {a->lp, b->lp},
        {a->outputs, b->outputs},
    };
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        if (fields[i][0] != fields[i][1])
            return fields[i][0] < fields[i][1] ? -1 : 1;
    return 0;
}

int question_compare(const struct effect *a, const struct effect *b)
{
    int order = place_compare(&a->place, &b->place);
    return order ? order : a->detail - b->detail;
}

/* Of failures and drops. Copies of a scenario may end at one place in different ways, and then a
 * failure comes before a drop, and its message breaks ties. */
int failure_compare(const struct effect *a, const struct effect *b)
{
    int order = place_compare(&a->place, &b->place);
    order = order ? order : b->kind - a->kind;
    return order ? order : memcmp(a->bytes, b->bytes, MIN(a->size, b->size));
}

/* One handler may give many warnings, and its clones different ones, so the value breaks ties. */
int warning_compare(const struct effect *a, const struct effect *b)
{
    int order = place_compare(&a->place, &b->place);
    return order ? order : memcmp(a->bytes, b->bytes, sizeof(double));
}

void effect_begin(struct buffer *bytes, enum effect_kind kind, uint16_t detail, set_id set)
{
    struct effect header = {.set = set, .kind = (uint16_t)kind, .detail = detail};
    bytes->size = 0;
    buffer_put(bytes, &header, sizeof header);
}

const struct effect *effect_end(struct buffer *bytes, const char *text)
{
    size_t before = bytes->size - sizeof(struct effect), size = strlen(text) + 1;
    buffer_put(bytes, text, size);
    struct effect *effect = (void *)bytes->data;
    effect->size = before + size;
    return effect;
}

const char *effect_last_text(const struct reader *content)
{
    bool whole = !content->failed && content->left && !content->next[content->left - 1];
    return whole ? content->next : NULL;
}

struct effect *effect_copy(const struct effect *effect)
{
    return memcpy(memory_resize(NULL, effect_size(effect)), effect, effect_size(effect));
}

void effect_list_release(struct effect_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
}
