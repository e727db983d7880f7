#include "tests/differential/tally.h"

#include <inttypes.h>
#include <string.h>

enum source { STATISTIC, ENDING, RESUMPTION };

#define WITH(feature) (1U << FEATURE_##feature)

static const struct counter {
    enum source source;
    const char *name;
    uint32_t needs;
} counters[] = {
    {ENDING, "end-time", 0},
    {ENDING, "drained", 0},
    {ENDING, "stopped", WITH(STOP)},
    {ENDING, "failed", WITH(FAIL)},
    {ENDING, "dropped", WITH(DROP)},
    {STATISTIC, "messages.null", WITH(CMB)},
    {STATISTIC, "messages.reductions", WITH(WINDOW)},
    {STATISTIC, "rollbacks", WITH(TIMEWARP)},
    {STATISTIC, "anti_messages", WITH(TIMEWARP)},
    {STATISTIC, "coasted", WITH(TIMEWARP) | WITH(LARGE)},
    {STATISTIC, "held", WITH(HYBRID) | WITH(IRREVERSIBLE)},
    {STATISTIC, "clones.active", WITH(DECIDE)},
    {STATISTIC, "clones.passive", WITH(DECIDE)},
    {STATISTIC, "clones.merged", WITH(DECIDE)},
    {STATISTIC, "migrations", WITH(SHUFFLE)},
    {STATISTIC, "migration.forwarded", WITH(SHUFFLE)},
    {STATISTIC, "migration.overtaken", WITH(SHUFFLE) | WITH(TIMEWARP)},
    {STATISTIC, "checkpoints", WITH(CHECKPOINT)},
    {RESUMPTION, "resumed", WITH(RESUME)},
    {STATISTIC, "replica.lead_changes", WITH(REPLICA)},
    {STATISTIC, "replica.filtered", WITH(REPLICA)},
    {STATISTIC, "replica.retracted", WITH(REPLICA)},
    {STATISTIC, "replica.catch_ups", WITH(REPLICA)},
    {STATISTIC, "patim.splits", WITH(SPACE) | WITH(PATIM)},
    {STATISTIC, "patim.joins", WITH(SPACE) | WITH(PATIM)},
};

enum { COUNTERS = sizeof counters / sizeof *counters };
_Static_assert((int)COUNTERS <= (int)TALLY_COUNTERS, "a tally has room for every counter");

static bool has_ending(const struct run *run, const char *ending)
{
    const json_t *scenarios = run_value(run, "scenarios");
    for (size_t i = 0; i < json_array_size(scenarios); i++) {
        const char *text =
            json_string_value(json_object_get(json_array_get(scenarios, i), "ended"));
        if (text && strcmp(text, ending) == 0) {
            return true;
        }
    }
    return false;
}

void tally_add(struct tally *tally, const struct leg *leg, const struct run *run)
{
    for (int i = 0; i < COUNTERS; i++) {
        if (counters[i].source == STATISTIC) {
            tally->runs[i] += run_number(run, counters[i].name) > 0;
        } else {
            tally->runs[i] +=
                counters[i].source == ENDING ? has_ending(run, counters[i].name) : leg->resumes;
        }
    }
}

void tally_print(const struct tally *tally, FILE *out)
{
    fputs("runs with:", out);
    for (int i = 0; i < COUNTERS; i++) {
        fprintf(out, "%s%s %" PRIu64, i % 5 ? ", " : "\n  ", counters[i].name, tally->runs[i]);
    }
    fputc('\n', out);
}

const char *tally_gap(const struct tally *tally, uint32_t features)
{
    for (int i = 0; i < COUNTERS; i++) {
        if ((counters[i].needs & ~features) == 0 && tally->runs[i] == 0) {
            return counters[i].name;
        }
    }
    return NULL;
}
