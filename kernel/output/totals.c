#include "kernel/output/totals.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/hash.h"

/* Questions are told apart by the decision that they name, and warnings by their topic. */
static uint64_t subject_of(const struct effect *effect)
{
    uint64_t subject = effect->detail;
    if (effect->kind == EFFECT_QUESTION)
        memcpy(&subject, effect->bytes, sizeof subject);
    return subject;
}

void totals_add(struct totals *totals, const struct effect *effect)
{
    bool asks = effect->kind == EFFECT_QUESTION;
    struct effect_list *list = asks ? &totals->questions : &totals->warnings;
    uint64_t subject = subject_of(effect);
    uint64_t key = hash_bytes(&subject, sizeof subject, (uint64_t)effect->set << 8 | effect->kind);
    for (size_t place; (place = map_get(&totals->places, key)); key++) {
        struct effect *known = place <= list->count ? list->items[place - 1] : NULL;
        if (known && known->set == effect->set && subject_of(known) == subject) {
            if ((asks ? question_compare : warning_compare)(effect, known) < 0)
                memcpy(known, effect, effect_size(effect));
            return;
        }
    }
    *APPEND(list) = effect_copy(effect);
    map_set(&totals->places, key, list->count);
}

void totals_shift(struct totals *totals, set_id set, struct tally more)
{
    tally_add(totals_tally(totals, set), &more);
    totals_tally(totals, SET_NONE)->events -= more.events;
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
    metrics_release(&totals->metrics);
}

void totals_release(struct totals *totals)
{
    pages_unmap(totals->tallies, totals->tally_count * sizeof *totals->tallies);
    metrics_release(&totals->metrics);
    effect_list_release(&totals->warnings);
    effect_list_release(&totals->questions);
    map_release(&totals->places);
}
