/* Stops, failures and drops. Each ends a set of scenarios, and every rank learns of it once it is
 * committed.
 *
 * A stop is exact: until it is published it holds back its rank's floor, and nothing is safe beyond
 * GVT plus the notice, so no rank has committed anything at or after the tick on which it falls.
 * Other ranks may well have run past a failure. That is harmless, since a failed scenario has no
 * digest, and its output is cut at the failure's place. */
#ifndef KERNEL_RESULT_ENDINGS_H
#define KERNEL_RESULT_ENDINGS_H

#include "kernel/result/totals.h"

/* The scenarios in which no event runs from this time on. */
struct cutoff {
    ramify_time time;
    set_id stopped, failed;
};

struct endings {
    struct effect_list known;
    struct {
        struct proposal {
            struct effect *effect;
            uint64_t serial; /* 0 if its event was safe */
        } * items;
        size_t count, capacity;
    } tentative;
    uint64_t serial;
    struct {
        struct cutoff *items; /* by time; each includes the earlier ones */
        size_t count, capacity;
    } cutoffs;
    ramify_time all_over; /* from when every scenario has ended */
};

/* From the running handler. */
void endings_propose(struct rank *rank, const struct effect *effect);
void endings_retract(struct endings *endings, uint64_t serial);
/* Makes every proposal final, even if its moment is not over. */
void endings_confirm(struct endings *endings);
/* Tells every rank of the proposals that are committed by now. */
void endings_publish(struct rank *rank);
/* Returns whether it was news. */
bool endings_learn(struct rank *rank, const struct effect *effect);

struct vtime endings_floor(const struct endings *endings);
/* The first tick on which the ending's scenarios run no more. */
ramify_time ending_time(const struct rank *rank, const struct effect *ending);
struct cutoff endings_at(const struct endings *endings, ramify_time time);
void endings_release(struct endings *endings);

#endif
