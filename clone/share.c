/* Making one event of the equal ones that sibling clones send. That is done as they are sent, so
 * that only one has to travel and wait, and again as they run, for those sent by different events.
 */
#include "clone/cloner.h"
#include "kernel/base/hash.h"
#include "kernel/engine/emit.h"

HOT bool is_copy(const struct event *a, const struct event *b)
{
    return event_same_key(a, b) && event_same_content(a, b);
}

static uint32_t hash_event(const struct event *event)
{
    return (uint32_t)hash_bytes(event_payload(event), event_size(event),
                                (uint64_t)event->time + hash_word(event->ordinal) + event->to);
}

/* Chains each event, in `groups`, under the first that is equal to it. */
static void group_events(struct cloner *cloner, const struct event *events, uint32_t count)
{
    enum { FEW = 8 }; /* distinct events, which cost less to compare than to hash */
    uint32_t few[FEW], distinct = 0;
    chains_reset(&cloner->groups, count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = CHAIN_END;
        for (uint32_t at = 0; first == CHAIN_END && at < MIN(distinct, FEW); at++)
            first = is_copy(&events[few[at]], &events[i]) ? few[at] : CHAIN_END;
        if (first == CHAIN_END && distinct < FEW) {
            first = few[distinct++] = i;
        } else if (first == CHAIN_END) {
            if (distinct++ == FEW)
                chains_reset(&cloner->alike, count);
            uint32_t hash = hash_event(&events[i]);
            first = chains_first(&cloner->alike, hash);
            while (first != CHAIN_END && !is_copy(&events[first], &events[i]))
                first = cloner->alike.next[first];
            if (first == CHAIN_END)
                chains_add(&cloner->alike, hash, first = i);
        }
        chains_add(&cloner->groups, first, i);
    }
}

/* Lists the sets of the group under an event in `equal`, and returns their number. */
static size_t list_group(struct cloner *cloner, const struct event *events, uint32_t first)
{
    cloner->equal.count = 0;
    for (uint32_t i = chains_first(&cloner->groups, first); i != CHAIN_END;
         i = cloner->groups.next[i])
        list_push(&cloner->equal, events[i].set);
    return cloner->equal.count;
}

const set_id *share_arrivals(struct cloner *cloner, const struct event *events, uint32_t count)
{
    group_events(cloner, events, count);
    cloner->wanted.count = 0;
    for (uint32_t first = 0; first < count; first++) {
        size_t size = list_group(cloner, events, first);
        list_push(&cloner->wanted, diagram_unite_all(&cloner->diagrams, cloner->equal.items, size));
    }
    return cloner->wanted.items;
}

void share_sends(struct cloner *cloner, size_t runs, set_id covered)
{
    struct event_list *sends = &cloner->sends;
    if (runs > 1)
        group_events(cloner, sends->items, (uint32_t)sends->count);
    for (uint32_t i = 0; i < sends->count; i++) {
        struct event *event = &sends->items[i];
        size_t size = runs > 1 ? list_group(cloner, sends->items, i) : 1;
        if (size > 1)
            event->set = size == runs && covered != SET_NONE
                             ? covered
                             : diagram_unite_all(&cloner->diagrams, cloner->equal.items, size);
        if (size)
            engine_send(cloner->engine, event);
        else
            event_release(cloner->engine->pool, event);
    }
    sends->count = 0;
}
