#include "kernel/run/report.h"

#include "kernel/output/listing.h"
#include "kernel/output/summary.h"
#include "kernel/run/crash.h"
#include "kernel/run/statistics.h"

static void keep_statistics(struct rank *rank, json_t *statistics)
{
    rank->finish.statistics = listing_frame(statistics);
    json_decref(statistics);
    activity_begin(rank->console.activity, "writing the summary and the statistics");
    tables_write_statistics(&rank->output, rank->finish.statistics, &rank->results,
                            &rank->settings.files);
    activity_end(rank->console.activity);
}

static bool any_rank_says(const struct rank *rank, const char *what)
{
    for (size_t i = 0; i < json_array_size(rank->finish.ranks); i++)
        if (json_object_get(json_array_get(rank->finish.ranks, i), what))
            return true;
    return false;
}

static bool any_rank_failed(const struct rank *rank)
{
    return rank->console.error || any_rank_says(rank, "failed");
}

/* The run's end has been saved by then, so it can stop as at any other checkpoint. */
static void heed_interruption(struct rank *rank)
{
    if (rank->output.interrupted || any_rank_says(rank, "interrupted"))
        rank->finish.saved_in = settings_saves_in(&rank->settings);
}

/* The summary is printed even if the tables could not be written, so that the metrics survive. */
static void report(struct rank *rank)
{
    struct console *console = &rank->console;
    const char *saved_in = rank->finish.saved_in;
    struct outcomes *outcomes = &rank->results.outcomes;
    if (saved_in) {
        expectations_release(&rank->results.expectations);
        comparison_release(&rank->results.comparison);
        outcomes_suspend(outcomes);
    }
    json_t *statistics = statistics_build(rank);
    expectations_warn(&rank->results.expectations, statistics);
    bool failed = summary_print_errors(console, statistics, outcomes);
    int signal = crash_report_scenarios(rank);
    if (!rank->settings.quiet)
        summary_print(console->out, &rank->model, statistics, &rank->results, saved_in,
                      rank->settings.files.singles[SINGLE_SUMMARY].name);
    if (console->error) {
        json_decref(statistics);
        return;
    }
    console->status = signal ? STATUS_CRASHED + signal : failed ? STATUS_FAILED : STATUS_DONE;
    keep_statistics(rank, statistics);
    heed_interruption(rank);
    if (!console->error && rank->finish.saved_in)
        console->status = STATUS_SAVED;
    if (console->status == STATUS_DONE)
        destination_conclude(&rank->settings.files);
}

bool report_has_results(struct rank *rank)
{
    heed_interruption(rank);
    return !rank->finish.saved_in && !any_rank_failed(rank);
}

bool report_unpack(struct rank *rank)
{
    if (!any_rank_failed(rank))
        results_unpack(&rank->results);
    return !any_rank_failed(rank);
}

/* A run in which no feature lists scenarios has the one, "base". */
bool report_list_scenarios(struct rank *rank, struct scenario_list *scenarios)
{
    bool listed = false;
    *scenarios = scenarios_begin(&rank->model);
    EACH_ACTIVE (feature, rank->active, list_scenarios) {
        if (!any_rank_failed(rank))
            feature->type->list_scenarios(feature, scenarios, rank->finish.saved_in);
        listed = true;
    }
    if (any_rank_failed(rank))
        return false;
    if (!listed)
        scenarios_add(scenarios, NULL, 0, NULL, 0);
    scenarios_complete(&rank->output, scenarios);
    return true;
}

size_t report_pack(struct rank *rank, struct parcel *parcel)
{
    struct scenario_list scenarios;
    heed_interruption(rank);
    if (report_list_scenarios(rank, &scenarios))
        pack_results(&rank->output, &scenarios, rank->finish.saved_in ? PACK_UNFINISHED : PACK_ALL,
                     &rank->store, parcel);
    heed_interruption(rank);
    size_t count = scenarios.count;
    scenarios_release(&scenarios);
    if (!any_rank_failed(rank))
        return count;
    parcel_release(&rank->store, parcel);
    return 0;
}

/* These two write the tables and make the outcomes. They return whether there are any to report. */
static bool write_only_run(struct rank *rank)
{
    struct scenario_list scenarios;
    bool listed = report_list_scenarios(rank, &scenarios);
    if (listed)
        results_of_run(&rank->results, &rank->output, &scenarios, rank->finish.saved_in);
    if (listed && !rank->finish.saved_in)
        tables_write(&rank->writer, &scenarios);
    scenarios_release(&scenarios);
    return listed;
}

static bool write_batches(struct rank *rank)
{
    struct parcel own = {0};
    if (rank->finish.has_scenarios)
        report_pack(rank, &own);
    results_take(&rank->results, &own);
    if (!report_unpack(rank))
        return false;
    if (!rank->finish.saved_in)
        tables_write_results(&rank->writer, &rank->results);
    return true;
}

static void compare_scenarios(struct rank *rank)
{
    heed_interruption(rank);
    if (rank->finish.saved_in)
        return;
    comparison_make(&rank->results.comparison, &rank->results.outcomes, &rank->settings.baseline,
                    model_units(&rank->model, rank->model.warmup));
    expectations_make(&rank->results.expectations, &rank->results.comparison,
                      &rank->settings.baseline);
    tables_write_summary(&rank->output, &rank->results, &rank->settings.files);
    activity_begin(rank->console.activity, "writing the summary");
    heed_interruption(rank);
}

void report_results(struct rank *rank)
{
    console_clear_line(&rank->console);
    progress_follow_writing(&rank->progress, &rank->output);
    activity_begin(rank->console.activity, "writing the tables, the log lines and the summary");
    heed_interruption(rank);
    /* Changes are always worked out from packed rows. */
    bool alone = rank->finish.has_scenarios && !rank->results.parcels.count &&
                 rank->settings.files.records != RECORDS_CHANGES;
    if (alone ? write_only_run(rank) : write_batches(rank)) {
        compare_scenarios(rank);
        report(rank);
    }
    activity_end(rank->console.activity);
}

const char *report_statistics(struct rank *rank)
{
    struct finish *finish = &rank->finish;
    size_t size;
    FILE *stream =
        finish->statistics && !finish->listing ? open_memstream(&finish->listing, &size) : NULL;
    if (stream) {
        listing_write(stream, finish->statistics, &rank->results);
        fclose(stream);
    }
    return finish->listing;
}

void report_error(struct rank *rank, int status)
{
    if (output_end_is_saved(&rank->output))
        console_say(&rank->console, "error",
                    "%s. The run is saved, and --resume %s writes its results", rank->console.error,
                    settings_saves_in(&rank->settings));
    else
        console_say(&rank->console, "error", "%s", rank->console.error);
    if (status != STATUS_FAILED || rank->finish.statistics)
        return;
    results_release(&rank->results);
    keep_statistics(rank, statistics_of_failure(rank));
}
