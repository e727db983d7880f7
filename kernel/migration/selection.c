/* Which of this rank's LPs go. Those that talk to the destination go first, and then their linked
 * neighbours, so the border between two ranks shifts instead of fraying. */
#include <stdlib.h>

#include "kernel/migration/balance.h"

/* So many timings of an LP outweigh the guess that it is average. */
enum { TRUSTED_TIMINGS = 4 };
/* An LP heavier than this multiple of the load left to move would only turn the imbalance round. */
static const double HEAVIEST = 1.5;

struct candidate {
    double cost; /* its share of this rank's load */
    uint32_t timings;
    int affinity;
    bool queued, taken; /* the latter also marks an empty slot */
};

struct selection {
    struct balance *balance;
    const struct directory *directory;
    struct candidate *candidates; /* by slot */
    uint32_t *queue;
    size_t queued;
};

static uint32_t slot_of(const struct directory *directory, ramify_id id)
{
    return (uint32_t)((size_t)((char *)directory_find(directory, id) - directory->slots) /
                      directory->stride);
}

static size_t sample_count(const struct balance *balance)
{
    return MIN(balance->sample_count, BALANCE_SAMPLES);
}

/* Blends each LP's measured share with an even one. The two weigh the same at two timings per LP,
 * and an LP with enough timings of its own gets just its measured share. */
static void estimate_costs(struct selection *selection)
{
    const struct directory *directory = selection->directory;
    double total = 1, timings = 0, sum = 0;
    for (size_t i = 0; i < sample_count(selection->balance); i++) {
        struct load_sample sample = selection->balance->samples[i];
        if (!sample.nanoseconds || !directory_is_local(directory, sample.lp))
            continue;
        struct candidate *candidate = &selection->candidates[slot_of(directory, sample.lp)];
        candidate->cost += (double)sample.nanoseconds;
        candidate->timings++;
        total += (double)sample.nanoseconds;
        timings++;
    }
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        struct candidate *candidate = &selection->candidates[slot];
        double trust = candidate->timings >= TRUSTED_TIMINGS
                           ? 1
                           : timings / (timings + 2.0 * directory->residents);
        candidate->cost = trust * candidate->cost / total + (1 - trust) / directory->residents;
        candidate->taken = !directory_slot(directory, slot)->occupied;
        sum += candidate->taken ? 0 : candidate->cost;
    }
    for (uint32_t slot = 0; slot < directory->used; slot++)
        selection->candidates[slot].cost /= sum;
}

static struct link_list links_of(const struct selection *selection, uint32_t slot)
{
    const struct links *links = &selection->balance->engine->links;
    if (!links->rows)
        return (struct link_list){0};
    return links_from(links, directory_id(selection->directory, slot));
}

static void enqueue(struct selection *selection, uint32_t slot)
{
    struct candidate *candidate = &selection->candidates[slot];
    if (!candidate->queued && !candidate->taken)
        selection->queue[selection->queued++] = slot;
    candidate->queued = true;
}

static void enqueue_border(struct selection *selection, int to)
{
    const struct directory *directory = selection->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        struct candidate *candidate = &selection->candidates[slot];
        struct link_list links = links_of(selection, slot);
        candidate->queued = false;
        candidate->affinity = 0;
        for (size_t i = 0; i < links.count; i++)
            candidate->affinity += directory_owner(directory, links.items[i].to) == to;
    }
    for (size_t i = 0; i < sample_count(selection->balance); i++) {
        struct load_sample sample = selection->balance->samples[i];
        if (sample.sender == sample.lp || !directory_is_local(directory, sample.lp))
            continue;
        int from = directory_owner(directory, sample.sender);
        selection->candidates[slot_of(directory, sample.lp)].affinity +=
            (from == to) - (from == directory->part);
    }
    selection->queued = 0;
    for (uint32_t slot = 0; slot < directory->used; slot++)
        if (selection->candidates[slot].affinity > 0)
            enqueue(selection, slot);
}

static void pick(struct selection *selection, struct transfer transfer, struct move_list *moves)
{
    const struct directory *directory = selection->directory;
    enqueue_border(selection, transfer.to);
    double left = transfer.share;
    for (size_t next = 0, swept = 0; left > 0; next++) {
        /* Failing that, neighbours by number are the best guess. */
        for (; next == selection->queued && swept < directory->used; swept++)
            enqueue(selection,
                    (uint32_t)(transfer.to < transfer.from ? swept : directory->used - 1 - swept));
        if (next == selection->queued)
            return;
        uint32_t slot = selection->queue[next];
        struct candidate *candidate = &selection->candidates[slot];

        if (candidate->cost >= HEAVIEST * left)
            continue;
        left -= candidate->cost;
        candidate->taken = true;
        *APPEND(moves) = (struct move){directory_id(directory, slot), transfer.to};
        struct link_list links = links_of(selection, slot);
        for (size_t i = 0; i < links.count; i++)
            if (directory_is_local(directory, links.items[i].to))
                enqueue(selection, slot_of(directory, links.items[i].to));
    }
}

static void choose_shares(struct balance *balance, struct move_list *moves)
{
    const struct directory *directory = &balance->engine->directory;
    struct selection selection = {.balance = balance, .directory = directory};
    for (size_t i = 0; i < balance->transfers.count; i++) {
        if (balance->transfers.items[i].from != directory->part || !directory->residents)
            continue;
        if (!selection.candidates) {
            selection.candidates = memory_zeroed(directory->used, sizeof *selection.candidates);
            selection.queue = memory_zeroed(directory->used, sizeof *selection.queue);
            estimate_costs(&selection);
        }
        pick(&selection, balance->transfers.items[i], moves);
    }
    free(selection.candidates);
    free(selection.queue);
}

static void send_gathered_home(struct balance *balance, struct move_list *moves)
{
    struct move_list *gathered_lps = &balance->gathered_lps[balance->halvings];
    for (size_t i = 0; i < gathered_lps->count; i++)
        if (directory_is_local(&balance->engine->directory, gathered_lps->items[i].id))
            *APPEND(moves) = gathered_lps->items[i];
    gathered_lps->count = 0;
}

void balance_choose(struct balance *balance, struct move_list *moves)
{
    const struct engine *engine = balance->engine;
    const struct directory *directory = &engine->directory;
    if (balance->plan == PLAN_LEVEL) {
        choose_shares(balance, moves);
        return;
    }
    if (balance->plan == PLAN_SPREAD) {
        send_gathered_home(balance, moves);
        return;
    }
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        ramify_id id = directory_id(directory, slot);
        int to = balance->plan == PLAN_REGROUP
                     ? engine->hooks.groups.home_of(engine->hooks.groups.owner, id)
                     : directory->part - directory->part % (1 << balance->halvings);
        if (directory_slot(directory, slot)->occupied && to >= 0 && to != directory->part)
            *APPEND(moves) = (struct move){id, to};
    }
}

void balance_welcome(struct balance *balance, const struct move *arrivals, size_t count)
{
    for (size_t i = 0; balance->plan == PLAN_GATHER && i < count; i++)
        *APPEND(&balance->gathered_lps[balance->halvings - 1]) = arrivals[i];
}
