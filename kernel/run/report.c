#include "kernel/run/report.h"

#include "kernel/output/summary.h"
#include "kernel/run/statistics.h"

static void keep_statistics(struct rank *rank, json_t *statistics)
{
    rank->finish.statistics = json_dumps(statistics, JSON_INDENT(1));
    json_decref(statistics);
    activity_begin(rank->console.activity, "writing the summary and the statistics");
    tables_write_statistics(&rank->output, rank->finish.statistics, &rank->settings.files);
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
static void report(struct rank *rank, const struct scenario_list *scenarios)
{
    struct console *console = &rank->console;
    const char *saved_in = rank->finish.saved_in;
    json_t *statistics = statistics_build(rank, scenarios);
    bool failed = summary_print_errors(console, statistics);
    if (!rank->settings.quiet)
        summary_print(console->out, &rank->model, statistics, saved_in);
    if (console->error) {
        json_decref(statistics);
        return;
    }
    console->status = failed ? STATUS_FAILED : STATUS_DONE;
    keep_statistics(rank, statistics);
    heed_interruption(rank);
    if (!console->error && rank->finish.saved_in)
        console->status = STATUS_SAVED;
    if (console->status == STATUS_DONE)
        destination_conclude(&rank->settings.files);
}

void report_results(struct rank *rank)
{
    struct scenario_list scenarios = {0};
    console_clear_line(&rank->console);
    activity_begin(rank->console.activity, "writing the tables, the log lines and the summary");
    heed_interruption(rank);
    EACH_ACTIVE (feature, rank->active, list_scenarios)
        if (!any_rank_failed(rank))
            feature->type->list_scenarios(feature, &scenarios, rank->finish.saved_in);
    if (!any_rank_failed(rank))
        scenarios_complete(&rank->output, &scenarios);
    if (!any_rank_failed(rank)) {
        if (!rank->finish.saved_in)
            tables_write(&rank->output, &scenarios, &rank->settings.files);
        heed_interruption(rank);
        report(rank, &scenarios);
    }
    activity_end(rank->console.activity);
    scenarios_release(&scenarios);
}

void report_error(struct rank *rank, int status)
{
    if (output_end_is_saved(&rank->output))
        console_say(&rank->console, "error",
                    "%s. The run is saved, and --resume %s writes its results", rank->console.error,
                    settings_saves_in(&rank->settings));
    else
        console_say(&rank->console, "error", "%s", rank->console.error);
    if (status == STATUS_FAILED && !rank->finish.statistics)
        keep_statistics(rank, statistics_of_failure(rank));
}
