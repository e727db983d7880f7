/* Adding up the totals by scenario. All sets are evaluated for 64 scenarios at once, with a bit for
 * each, and no LP is visited. */
#include <stdlib.h>

#include "clone/cloner.h"

/* For each set, a bit per scenario that it contains. */
static void evaluate(const struct cloner *cloner, const struct scenario *scenarios, size_t count,
                     uint64_t *members)
{
    uint64_t *levels = memory_zeroed(cloner->levels.count, sizeof *levels);
    for (size_t level = 0; level < cloner->levels.count; level++)
        for (size_t i = 0; i < count; i++)
            levels[level] |= (scenarios[i].answers[level / 64] >> level % 64 & 1) << i;
    members[SET_ALL] = UINT64_MAX;
    members[SET_NONE] = 0;
    for (size_t set = SET_NONE + 1; set < cloner->diagrams.nodes.count; set++) {
        struct node node = cloner->diagrams.nodes.items[set];
        members[set] =
            (levels[node.level] & members[node.high]) | (~levels[node.level] & members[node.low]);
    }
    free(levels);
}

static void add_to(struct scenario *scenarios, size_t count, uint64_t bits, struct tally tally)
{
    for (; bits && (size_t)__builtin_ctzll(bits) < count; bits &= bits - 1)
        tally_add(&scenarios[__builtin_ctzll(bits)].tally, &tally);
}

/* A set that holds most of the scenarios is added to all, and taken from the rest. */
static void add_block(const struct cloner *cloner, struct scenario *scenarios, size_t count,
                      const uint64_t *members)
{
    struct tally common = {0};
    size_t sets = MIN(cloner->engine->output->totals.tally_count, cloner->diagrams.nodes.count);
    for (size_t set = 0; set < sets; set++) {
        struct tally tally = cloner->engine->output->totals.tallies[set];
        if (tally_is_empty(&tally))
            continue;
        if (__builtin_popcountll(members[set]) <= 32) {
            add_to(scenarios, count, members[set], tally);
        } else {
            tally_add(&common, &tally);
            add_to(scenarios, count, ~members[set],
                   (struct tally){-tally.events, -tally.digest, -tally.pending});
        }
    }
    add_to(scenarios, count, UINT64_MAX, common);
}

void tallies_add_up(struct cloner *cloner, struct scenario_list *scenarios)
{
    uint64_t *members = memory_zeroed(cloner->diagrams.nodes.count, sizeof *members);
    for (size_t first = 0; first < scenarios->count; first += 64) {
        size_t count = MIN(scenarios->count - first, 64);
        evaluate(cloner, scenarios->items + first, count, members);
        add_block(cloner, scenarios->items + first, count, members);
    }
    free(members);
}
