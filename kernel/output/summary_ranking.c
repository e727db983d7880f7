#include "kernel/output/summary_ranking.h"

#include <inttypes.h>
#include <stdlib.h>

#include "kernel/output/ranking.h"

enum {
    MOST_TABLES = 6,
    MOST_MEASURES = 40 /* that are looked at, since each costs a pass over the scenarios */
};

struct printer {
    FILE *out;
    const struct comparison *comparison;
    struct ranking *rankings; /* by measure */
    size_t measures;
    struct buffer name;
};

static void consider(void *context, const struct estimate *estimate)
{
    struct printer *printer = context;
    ranking_add(&printer->rankings[estimate->measure], printer->comparison, estimate);
}

static void print_equal_measures(const struct printer *printer)
{
    size_t named = 0;
    for (size_t i = 0; i < printer->measures; i++) {
        const struct ranking *ranking = &printer->rankings[i];
        if (ranking->compared && ranking->equal == ranking->compared)
            fprintf(printer->out, "%s%s", named++ ? ", " : "  no difference in ",
                    printer->comparison->outcomes->measures.items[i].key);
    }
    fputs(named ? "\n" : "", printer->out);
}

static void print_cautions(const struct printer *printer, size_t most_compared)
{
    size_t seeds = printer->comparison->seeds;
    if (seeds < 2)
        fputs("caution one seed cannot tell a difference from noise; if the model draws random "
              "numbers, add --replications 20\n",
              printer->out);
    if (most_compared < 2)
        return;
    fprintf(
        printer->out,
        "caution the best of %zu looks better than it is, since luck helped to make it the best",
        most_compared + 1);
    if (seeds > 1)
        fprintf(printer->out, "; confirm it on new seeds, with --seed %" PRIu64,
                printer->comparison->last_seed + 1);
    fputc('\n', printer->out);
}

/* Returns whether anything was left out. */
static bool print_differences(struct printer *printer)
{
    const struct comparison *comparison = printer->comparison;
    size_t tables = 0, most_compared = 0;
    bool left_out = false;
    fprintf(printer->out, "compare %zu scenarios, by their difference from %s", comparison->count,
            alternative_name(comparison, comparison->baseline, &printer->name));
    if (comparison->seeds > 1)
        fprintf(printer->out, ", paired over %zu seeds", comparison->seeds);
    fputs(ranking_shortens_names(comparison) ? "; the answers that they share are left out\n"
                                             : "\n",
          printer->out);
    for (size_t i = 0; i < printer->measures; i++) {
        const struct ranking *ranking = &printer->rankings[i];
        if (ranking->equal == ranking->compared)
            continue;
        left_out |= ++tables > MOST_TABLES || ranking->compared > RANKED_ROWS;
        most_compared = MAX(most_compared, ranking->compared);
        if (tables <= MOST_TABLES)
            ranking_print(printer->out, ranking, comparison);
    }
    print_equal_measures(printer);
    if (tables > MOST_TABLES)
        fprintf(printer->out, "  and %zu more measures that differ\n", tables - MOST_TABLES);
    if (tables)
        print_cautions(printer, most_compared);
    return left_out;
}

static void print_means(struct printer *printer)
{
    const struct comparison *comparison = printer->comparison;
    fprintf(printer->out, "means   of %s over %zu seeds, with 95%% intervals\n",
            alternative_name(comparison, comparison->baseline, &printer->name), comparison->seeds);
    for (size_t i = 0; i < printer->measures; i++)
        ranking_print_mean(printer->out, &printer->rankings[i], comparison);
}

static bool print_all(struct printer *printer, const char *file)
{
    const struct comparison *comparison = printer->comparison;
    bool compared = false, partial = false, has_baseline = false;
    for (size_t i = 0; i < printer->measures; i++) {
        compared |= printer->rankings[i].compared > 0;
        partial |= printer->rankings[i].partial;
    }
    for (size_t seed = 0; seed < MAX(comparison->seeds, 1); seed++)
        has_baseline |= comparison->baselines[seed] != NULL;
    if (!has_baseline && comparison->count > 1)
        fprintf(printer->out,
                "compare nothing: the baseline %s did not run to its end; name another with "
                "--baseline\n",
                alternative_name(comparison, comparison->baseline, &printer->name));
    if (!has_baseline || (!compared && comparison->seeds < 2))
        return false;
    bool left_out = printer->measures < comparison->outcomes->measures.count;
    if (compared)
        left_out |= print_differences(printer);
    else
        print_means(printer);
    if (partial)
        fputs("caution a figure from only some of the seeds says nothing of the others, in which "
              "its scenario failed, was dropped, did not arise or observed nothing\n",
              printer->out);
    if (left_out && file)
        fprintf(printer->out, "rest    %s has every scenario and measure\n", file);
    else if (left_out)
        fputs("rest    --summary FILE writes every scenario and measure\n", printer->out);
    return true;
}

bool summary_print_ranking(FILE *out, const struct comparison *comparison, const char *file)
{
    if (!comparison->baseline || !comparison->outcomes->measures.count ||
        (comparison->count < 2 && comparison->seeds < 2))
        return false;
    struct printer printer = {out, comparison,
                              .measures = MIN(comparison->outcomes->measures.count, MOST_MEASURES)};
    printer.rankings = memory_zeroed(printer.measures, sizeof *printer.rankings);
    estimates_list(comparison, printer.measures, false, consider, &printer);
    bool printed = print_all(&printer, file);
    free(printer.rankings);
    buffer_release(&printer.name);
    return printed;
}
