#include "kernel/result/ledger.h"

#include <stdlib.h>

#include "kernel/base/hash.h"
#include "kernel/run/kernel.h"

/* The listed effect with the same set and the same bytes from `skip` on; or NULL, after listing a
 * copy of this one. */
static struct effect *find_or_add(struct ledger *ledger, struct effect_list *list,
                                  const struct effect *effect, size_t skip)
{
    size_t size = effect->size - skip;
    uint64_t key =
        hash_bytes(effect->bytes + skip, size, (uint64_t)effect->set << 8 | effect->kind);
    for (size_t place; (place = map_get(&ledger->places, key)); key++) {
        struct effect *known = place <= list->count ? list->items[place - 1] : NULL;
        if (known && known->set == effect->set && known->size == effect->size &&
            memcmp(known->bytes + skip, effect->bytes + skip, size) == 0)
            return known;
    }
    *APPEND(list) = effect_copy(effect);
    map_set(&ledger->places, key, list->count);
    return NULL;
}

void ledger_keep(struct rank *rank, const struct effect *effect)
{
    struct ledger *ledger = &rank->ledger;
    if (effect->kind == EFFECT_METRIC) {
        struct effect *known = find_or_add(ledger, &ledger->metrics, effect, sizeof(metric_sum));
        if (known) {
            metric_sum sum = metric_add(metric_value(known), metric_value(effect));
            memcpy(known->bytes, &sum, sizeof sum);
        }
    } else if (effect->kind == EFFECT_QUESTION) {
        struct effect *known = find_or_add(ledger, &ledger->questions, effect, 0);
        if (known && question_compare(effect, known) < 0)
            memcpy(known, effect, sizeof *effect);
    } else if (effect->kind == EFFECT_LOG || rank->options.output || rank->options.checkpoint) {
        spool_add(rank, effect);
    }
}

void ledger_commit(struct rank *rank, const struct effect *effect)
{
    if (effect->kind == EFFECT_RECORD) {
        uint64_t seed = hash_bytes(&effect->place, sizeof effect->place, effect->detail);
        ledger_tally(&rank->ledger, effect->set)->digest +=
            hash_bytes(effect->bytes, effect->size, seed);
    }
    ledger_keep(rank, effect);
}

uint64_t ledger_events(const struct ledger *ledger)
{
    uint64_t events = 0;
    for (size_t set = 0; set < ledger->tally_count; set++)
        events += ledger->tallies[set].events;
    return events;
}

void ledger_clear_sums(struct ledger *ledger)
{
    memset(ledger->tallies, 0, ledger->tally_count * sizeof *ledger->tallies);
    for (size_t i = 0; i < ledger->metrics.count; i++)
        memset(ledger->metrics.items[i]->bytes, 0, sizeof(metric_sum));
}

void effect_list_release(struct effect_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
}

void ledger_release(struct ledger *ledger)
{
    free(ledger->tallies);
    effect_list_release(&ledger->metrics);
    effect_list_release(&ledger->questions);
    map_release(&ledger->places);
}
