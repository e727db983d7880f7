#include "kernel/run/progress.h"

#include <stdlib.h>
#include <unistd.h>

#include "kernel/run/kernel.h"

static const double TERMINAL_INTERVAL = 0.25, PLAIN_INTERVAL = 10;

void progress_start(struct rank *rank)
{
    int descriptor = fileno(rank->err);
    rank->progress.terminal = descriptor >= 0 && isatty(descriptor);
    rank->progress.patience = rank->options.watchdog;
    rank->progress.printed_time = plan_units(&rank->plan, rank->bounds.reached);
}

void progress_clear_line(struct rank *rank)
{
    if (rank->progress.line_open)
        fputs("\r\033[K", rank->err);
    rank->progress.line_open = false;
}

static void print_time_left(FILE *err, double seconds)
{
    if (seconds < 120)
        fprintf(err, ", %.0f s left", seconds);
    else if (seconds < 7200)
        fprintf(err, ", %.0f min left", seconds / 60);
    else if (seconds < 1e9)
        fprintf(err, ", %.1f h left", seconds / 3600);
}

static void print_line(struct rank *rank, const struct round *all, double seconds, ramify_time gvt)
{
    struct progress *progress = &rank->progress;
    double time = plan_units(&rank->plan, gvt), span = seconds - progress->printed_at;
    progress_clear_line(rank);
    fprintf(rank->err, "time %.6g", time);
    if (rank->plan.end != TIME_NEVER)
        fprintf(rank->err, " of %.6g (%.0f%%)", plan_units(&rank->plan, rank->plan.end),
                100.0 * (double)gvt / (double)rank->plan.end);
    fprintf(rank->err, ", %.3g M events/s",
            1e-6 * (double)(all->executed - progress->printed_events) / span);
    if (rank->plan.end != TIME_NEVER && time > progress->printed_time)
        print_time_left(rank->err, (plan_units(&rank->plan, rank->plan.end) - time) * span /
                                       (time - progress->printed_time));
    if (!progress->terminal)
        fputc('\n', rank->err);
    fflush(rank->err);
    progress->line_open = progress->terminal;
    progress->printed_at = seconds;
    progress->printed_time = time;
    progress->printed_events = all->executed;
}

void progress_conclude(struct rank *rank, const struct round *all)
{
    if (!rank_is_first(rank))
        return;
    struct progress *progress = &rank->progress;
    double seconds = rank_run_seconds(rank);
    ramify_time gvt = MIN(MIN(rank->bounds.gvt.time, all->reached), rank->plan.end);
    if (sampler_due(&progress->timeline, seconds) || round_is_final(all))
        sampler_add(&progress->timeline, seconds,
                    json_pack("{sf so sI sI}", "seconds", seconds, "gvt", json_time(rank, gvt),
                              "executed", (json_int_t)all->executed, "migrations",
                              (json_int_t)all->migrations));
    double interval = progress->terminal ? TERMINAL_INTERVAL : PLAIN_INTERVAL;
    if (rank->options.progress > 0)
        interval = rank->options.progress;
    if (!rank->options.quiet && seconds - progress->printed_at >= interval)
        print_line(rank, all, seconds, gvt);
}

static char *describe_wait(struct rank *rank)
{
    const struct nulls *nulls = &rank->nulls;
    if (rank->transport->congested(rank->transport))
        return memory_format("its messages to be received");
    if (rank->rounds.reduction.active)
        return memory_format("rank %d to join a GVT round",
                             reduction_partner(rank, &rank->rounds.reduction));
    for (size_t i = 0; nulls->state == NULLS_ON && i < nulls->inputs.count; i++)
        if (!vtime_before(nulls->bound, nulls->inputs.items[i].promise))
            return memory_format("a null message from rank %d", nulls->inputs.items[i].rank);
    return memory_format(rank->bounds.frozen ? "a checkpoint" : "GVT to advance");
}

void progress_watch(struct rank *rank)
{
    struct progress *progress = &rank->progress;
    double seconds = rank_run_seconds(rank);
    if (vtime_before(progress->gvt, rank->bounds.gvt) ||
        progress->executed != rank->counters[COUNT_EXECUTED]) {
        progress->gvt = rank->bounds.gvt;
        progress->executed = rank->counters[COUNT_EXECUTED];
        progress->moved_at = seconds;
        progress->patience = rank->options.watchdog;
    }
    if (seconds - progress->moved_at < progress->patience)
        return;
    const struct plan *plan = &rank->plan;
    char *wait = describe_wait(rank);
    rank_say(rank, "watchdog",
             "GVT has stood at %s for %.3g s; rank %d is safe until %s, has its next event at %s, "
             "and waits for %s (a rank that prints no such line is stopped, or inside a handler)",
             plan_time_text(plan, rank->bounds.gvt.time).text, seconds - progress->moved_at,
             rank->transport->rank, plan_time_text(plan, rank->bounds.safe.time).text,
             plan_time_text(plan, engine_floor(rank).time).text, wait);
    free(wait);
    progress->patience *= 4;
}
