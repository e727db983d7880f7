#include "kernel/lp/region.h"

#include <stdlib.h>

#include "kernel/base/memory.h"

static const char push_size[] = "push items of their full size, and ask for each by its index";

/* By kind of region: its noun, the remedy for an overrun, and that for a forbidden write. */
static const struct wording {
    const char *noun, *outside, *read_only;
} wording[] = {
    [REGION_STATE] = {"fixed state", "give its type a state_size that holds all of its state",
                      "a finish handler must leave the state alone, so work on a copy"},
    [REGION_STREAM] = {"random stream", "only pass the stream to the functions that draw from it",
                       NULL},
    [REGION_EVENT] = {"ramify_event", "the event's data is at event->payload",
                      "the event is constant, so work on a copy"},
    [REGION_INCOMING] = {"received payload", "keep within event->size, or send a larger payload",
                         "an incoming payload is constant, so work on a copy"},
    [REGION_SENT] = {"sent payload", "pass the whole payload's size to ramify_send()", NULL},
    [REGION_PUBLISHED] = {"published payload", "pass the whole payload's size to ramify_publish()",
                          NULL},
    [REGION_BLOCK] = {"heap block", "allocate more, or call ramify_resize() first",
                      "call ramify_write() for all that it changes"},
    [REGION_VECTOR_ITEM] = {"vector item", push_size, "get the item with ramify_vector_edit()"},
    [REGION_QUEUE_ITEM] = {"queue item", push_size, "get the item with ramify_queue_edit()"},
};

const char *region_noun(const struct region *region)
{
    return wording[region->kind].noun;
}

static char *region_name(const struct region *region)
{
    switch (region->kind) {
    case REGION_STATE:
        return memory_format("its state");
    case REGION_STREAM:
        return memory_format("its random stream");
    case REGION_EVENT:
        return memory_format("its ramify_event");
    case REGION_INCOMING:
        return memory_format("the incoming payload");
    case REGION_SENT:
    case REGION_PUBLISHED:
        return memory_format("the payload of its send number %zu, %s of type %s", region->number,
                             region->kind == REGION_SENT ? "an event" : "a publication",
                             model_event_name(region->model, region->type).text);
    case REGION_BLOCK:
        return memory_format("heap block %zu", region->number);
    default:
        return memory_format("item %zu of a %s", region->number,
                             region->kind == REGION_VECTOR_ITEM ? "vector" : "queue");
    }
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static const char *verb(struct fault fault)
{
    return fault.wrote ? "wrote" : "read or wrote";
}

static char *explain_outside(const struct region *region, const char *name, struct fault fault)
{
    bool under = fault.offset < 0;
    size_t distance = under ? (size_t)-fault.offset : (size_t)fault.offset + 1 - region->size;
    return memory_format("%s of %s: it has %zu byte%s, and the handler %s %s%zu byte%s %s; %s",
                         under ? "underrun" : "overrun", name, region->size, plural(region->size),
                         verb(fault), fault.farthest ? "" : "at least ", distance, plural(distance),
                         under ? "before the start" : "past the end",
                         under ? "look for a negative index" : wording[region->kind].outside);
}

static char *explain(const struct region *region, const char *name, struct fault fault)
{
    bool block = region->kind == REGION_BLOCK;
    switch (fault.kind) {
    case FAULT_READ_ONLY:
        return memory_format("%s: byte %td of %s; %s",
                             block ? "it changed heap bytes that it had not opened, by an overrun "
                                     "of opened ones or through ramify_read()"
                                   : "it wrote to read-only bytes",
                             fault.offset, name, wording[region->kind].read_only);
    case FAULT_EXPIRED:
        return memory_format(
            "it %s byte %td of %s after %s", verb(fault), fault.offset, name,
            block ? "the block was freed or resized; get a new pointer after "
                    "ramify_resize(), and use none after ramify_free()"
                  : "a push, pop or clear; copy the item first, or ask for it again");
    case FAULT_UNOPENED:
        return memory_format(
            "overrun of the bytes opened with ramify_write(): it %s byte %td of %s; "
            "open all that it changes, and get the rest with ramify_read()",
            verb(fault), fault.offset, name);
    default:
        return explain_outside(region, name, fault);
    }
}

char *region_explain(const struct region *region, struct fault fault)
{
    char *name = region_name(region);
    char *text = explain(region, name, fault);
    free(name);
    return text;
}
