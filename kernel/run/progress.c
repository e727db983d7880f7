#include "kernel/run/progress.h"

#include <stdlib.h>
#include <unistd.h>

#include "kernel/output/figures.h"

/* Seconds between progress lines. A terminal overwrites its line, and a log keeps them all. */
static const double TERMINAL_INTERVAL = 0.25, PLAIN_INTERVAL = 10;

double standstill_due(struct standstill *standstill, bool moved, uint64_t now, double patience)
{
    if (moved || !standstill->waiting)
        *standstill = (struct standstill){true, now, patience};
    double seconds = 1e-9 * (double)(now - standstill->since);
    if (seconds < standstill->patience)
        return 0;
    standstill->patience *= WATCHDOG_BACKOFF;
    return seconds;
}

void progress_start(struct progress *progress, const struct engine *engine,
                    const struct settings *settings)
{
    int descriptor = fileno(engine->console->err);
    *progress =
        (struct progress){engine, settings, .terminal = descriptor >= 0 && isatty(descriptor),
                          .standstill = {true, engine->time->started, settings->watchdog},
                          .printed_time = model_units(engine->model, engine->time->reached)};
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

static void print_line(struct progress *progress, const struct round *all, double seconds,
                       ramify_time gvt)
{
    const struct engine *engine = progress->engine;
    double time = model_units(engine->model, gvt), span = seconds - progress->printed_at;
    FILE *err = engine->console->err;
    console_clear_line(engine->console);
    fprintf(err, "time %.6g", time);
    if (engine->model->end != TIME_NEVER)
        fprintf(err, " of %.6g (%.0f%%)", model_units(engine->model, engine->model->end),
                100.0 * (double)gvt / (double)engine->model->end);
    fprintf(err, ", %.3g M events/s",
            1e-6 * (double)(all->executed - progress->printed_events) / span);
    if (engine->model->end != TIME_NEVER && time > progress->printed_time)
        print_time_left(err, (model_units(engine->model, engine->model->end) - time) * span /
                                 (time - progress->printed_time));
    if (!progress->terminal)
        fputc('\n', err);
    fflush(err);
    engine->console->line_open = progress->terminal;
    progress->printed_at = seconds;
    progress->printed_time = time;
    progress->printed_events = all->executed;
}

void progress_conclude(struct progress *progress, const struct round *all)
{
    const struct engine *engine = progress->engine;
    if (!wire_is_first(engine->wire))
        return;
    double seconds = time_run_seconds(engine->time);
    ramify_time gvt = MIN(MIN(engine->time->gvt.time, all->reached), engine->model->end);
    if (sampler_due(&progress->timeline, seconds) || round_is_final(all)) {
        json_t *sample =
            json_pack("{sf so sI}", "seconds", seconds, "gvt", json_time(engine->model, gvt),
                      "executed", (json_int_t)all->executed);
        EACH_FEATURE (feature, progress->settings->features, sample)
            feature->type->sample(feature, all, sample);
        sampler_add(&progress->timeline, seconds, sample);
    }
    double interval = progress->terminal ? TERMINAL_INTERVAL : PLAIN_INTERVAL;
    if (progress->settings->progress > 0)
        interval = progress->settings->progress;
    if (!progress->settings->quiet && seconds - progress->printed_at >= interval)
        print_line(progress, all, seconds, gvt);
}

void progress_watch(struct progress *progress)
{
    const struct engine *engine = progress->engine;
    bool moved = vtime_before(progress->gvt, engine->time->gvt) ||
                 progress->executed != engine->counts.executed;
    if (moved) {
        progress->gvt = engine->time->gvt;
        progress->executed = engine->counts.executed;
    }
    double seconds = standstill_due(&progress->standstill, moved, engine->time->now,
                                    progress->settings->watchdog);
    if (!seconds)
        return;
    const struct model *model = engine->model;
    char *wait = time_describe_wait(engine->time, engine_next(engine));
    console_say(
        engine->console, "watchdog",
        "GVT has stood at %s for %.3g s; rank %d is safe until %s, has its next event at %s, "
        "and waits for %s (a rank that prints no such line is stopped, or inside a handler)",
        model_time_text(model, engine->time->gvt.time).text, seconds, engine->wire->transport->rank,
        model_time_text(model, engine->time->safe.time).text,
        model_time_text(model, engine_next(engine).time).text, wait);
    free(wait);
}
