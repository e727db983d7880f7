/* Ending a run whose tree has too many scenarios, long before it has run them all. */
#include "clone/cloner.h"

/* Counting the leaves walks the tree, so it waits for a quarter more questions, or for this long.
 */
enum { RECOUNT_NANOSECONDS = 200000000 };

/* How many batches like this one would make up the whole replication. */
static double batches_like_this(const struct cloner *cloner)
{
    double batches = 1;
    for (size_t i = 0; i < cloner->variables.count; i++) {
        const struct variable *variable = &cloner->variables.items[i];
        batches *= (double)variable->count / (variable->range.end - variable->range.first);
    }
    return batches;
}

/* Without other ranks' latest questions the tree may look larger than it is. So a count that is
 * only a little over the limit is taken again, once rank 0 has heard them. */
static void count_leaves(struct cloner *cloner)
{
    size_t most = cloner->options.max_scenarios;
    /* The tick under way counts too, or zero delays could double the tree within it for ever. */
    ramify_time known = time_add(cloner->engine->time->informed, 1);
    size_t leaves =
        tree_count(cloner, known, cloner->engine->wire->transport->size > 1 ? 2 * most : most);
    cloner->limit.is_runaway = (double)leaves * batches_like_this(cloner) > (double)most;
    if (leaves + cloner->engine->assignment->order.others > most &&
        wire_is_first(cloner->engine->wire) && !cloner->limit.recheck_before)
        cloner->limit.recheck_before = known;
}

/* A question counts only once this rank knows that its scenarios had not ended by then. */
void limit_check(struct cloner *cloner)
{
    const struct effect_list *questions = &cloner->engine->output->totals.questions;
    for (; cloner->limit.questions_seen < questions->count; cloner->limit.questions_seen++) {
        const struct effect *question = questions->items[cloner->limit.questions_seen];
        tree_variable_asked(cloner, question);
        cloner->limit.last_asked = MAX(cloner->limit.last_asked, question->place.time);
    }
    if (cloner->combinations <= cloner->options.max_scenarios)
        return;
    if (cloner->limit.recheck_before && cloner->limit.recheck_before <= cloner->limit.heard) {
        cloner->limit.recheck_before = 0;
        tree_count(cloner, cloner->limit.heard, cloner->options.max_scenarios);
    }
    bool overdue = cloner->engine->time->now - cloner->limit.counted_at >= RECOUNT_NANOSECONDS;
    bool grown = questions->count > cloner->limit.questions_counted +
                                        (overdue ? 0 : cloner->limit.questions_counted / 4);
    bool informed = cloner->limit.counted_until <
                        MIN(cloner->limit.asked_by_count, cloner->engine->time->informed) &&
                    (overdue || cloner->limit.asked_by_count <= cloner->engine->time->informed);
    if (!grown && !informed)
        return;
    cloner->limit.counted_at = cloner->engine->time->now;
    cloner->limit.counted_until = cloner->engine->time->informed;
    cloner->limit.asked_by_count = cloner->limit.last_asked;
    cloner->limit.questions_counted = questions->count;
    count_leaves(cloner);
}
