#include "kernel/engine/proposals.h"

#include <stdlib.h>

#include "kernel/lp/journal.h"

void proposals_add(struct proposals *proposals, const struct effect *effect, struct buffer *journal)
{
    uint64_t serial = journal ? ++proposals->serial : 0;
    if (journal)
        journal_word(journal, DID_END, serial);
    *APPEND(proposals) = (struct proposal){effect_copy(effect), serial};
}

void proposals_retract(struct proposals *proposals, uint64_t serial)
{
    struct proposal *proposal = proposals->items + proposals->count - 1;
    while (proposal->serial != serial)
        proposal--;
    free(proposal->effect);
    *proposal = proposals->items[--proposals->count];
}

static struct vtime vtime_of(const struct effect *effect)
{
    return (struct vtime){effect->place.time, effect->place.depth};
}

struct effect_list proposals_take(struct proposals *proposals, struct vtime committed)
{
    struct effect_list taken = {0};
    size_t kept = 0;
    for (size_t i = 0; i < proposals->count; i++) {
        struct proposal proposal = proposals->items[i];
        if (!proposal.serial || vtime_before(vtime_of(proposal.effect), committed))
            *APPEND(&taken) = proposal.effect;
        else
            proposals->items[kept++] = proposal;
    }
    proposals->count = kept;
    return taken;
}

struct vtime proposals_floor(const struct proposals *proposals)
{
    struct vtime floor = VTIME_NEVER;
    for (size_t i = 0; i < proposals->count; i++)
        floor = vtime_min(floor, vtime_of(proposals->items[i].effect));
    return floor;
}
