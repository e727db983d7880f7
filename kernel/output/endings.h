/* The stops, failures and drops that have been committed, on any rank. Each ends a set of
 * scenarios. */
#ifndef KERNEL_OUTPUT_ENDINGS_H
#define KERNEL_OUTPUT_ENDINGS_H

#include "kernel/base/map.h"
#include "kernel/event/effect.h"
#include "kernel/model/sets.h"

/* The scenarios in which no event runs from this time on. */
struct cutoff {
    ramify_time time;
    set_id stopped, failed;
};

struct endings {
    const struct model *model;
    struct effect_list known;
    struct {
        struct cutoff *items; /* one for each time, in order; each includes the earlier ones */
        size_t count, capacity;
    } cutoffs;
    ramify_time all_over; /* from when every scenario has ended */
    /* The failures and drops among those known. The first `ordered` are in the order of their
     * places, and have their `so_far`. */
    struct {
        struct failure {
            const struct place *place;
            set_id set, so_far; /* its own scenarios, and those of all up to it */
        } * items;
        size_t count, capacity;
    } failures;
    size_t ordered;
    struct map earliest; /* by set: its earliest failure's index in `known`, plus 1 */
};

/* Returns whether it was news. */
bool endings_learn(struct endings *endings, const struct effect *effect);
/* The first tick on which the ending's scenarios run no more. */
ramify_time ending_time(const struct model *model, const struct effect *ending);
struct cutoff endings_at(const struct endings *endings, ramify_time time);
/* The scenarios that have failed, or been dropped, before the place of an event. */
set_id endings_failed_before(struct endings *endings, const struct place *place);
/* The same for the place of a line, which a failure at that very place cuts off too. */
set_id endings_failed_by(struct endings *endings, const struct place *place);
void endings_mark_sets(const struct endings *endings, struct set_marks *marks);
void endings_release(struct endings *endings);

#endif
