#include "kernel/output/totals.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/hash.h"

/* The listed effect with the same set and the same bytes from `skip` on; or NULL, after listing a
 * copy of this one. */
static struct effect *find_or_add(struct totals *totals, struct effect_list *list,
                                  const struct effect *effect, size_t skip)
{
    size_t size = effect->size - skip;
    uint64_t key =
        hash_bytes(effect->bytes + skip, size, (uint64_t)effect->set << 8 | effect->kind);
    for (size_t place; (place = map_get(&totals->places, key)); key++) {
        struct effect *known = place <= list->count ? list->items[place - 1] : NULL;
        if (known && known->set == effect->set && known->size == effect->size &&
            memcmp(known->bytes + skip, effect->bytes + skip, size) == 0)
            return known;
    }
    *APPEND(list) = effect_copy(effect);
    map_set(&totals->places, key, list->count);
    return NULL;
}

void totals_add(struct totals *totals, const struct effect *effect)
{
    if (effect->kind == EFFECT_METRIC) {
        struct effect *known = find_or_add(totals, &totals->metrics, effect, sizeof(metric_sum));
        if (known) {
            metric_sum sum = metric_add(metric_value(known), metric_value(effect));
            memcpy(known->bytes, &sum, sizeof sum);
        }
    } else {
        struct effect *known = find_or_add(totals, &totals->questions, effect, 0);
        if (known && question_compare(effect, known) < 0)
            memcpy(known, effect, sizeof *effect);
    }
}

uint64_t totals_events(const struct totals *totals)
{
    uint64_t events = 0;
    for (size_t set = 0; set < totals->tally_count; set++)
        events += totals->tallies[set].events;
    return events;
}

void totals_clear_sums(struct totals *totals)
{
    memset(totals->tallies, 0, totals->tally_count * sizeof *totals->tallies);
    for (size_t i = 0; i < totals->metrics.count; i++)
        memset(totals->metrics.items[i]->bytes, 0, sizeof(metric_sum));
}

void effect_list_release(struct effect_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
}

void totals_release(struct totals *totals)
{
    free(totals->tallies);
    effect_list_release(&totals->metrics);
    effect_list_release(&totals->questions);
    map_release(&totals->places);
}
