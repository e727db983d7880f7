#include "kernel/run/progress.h"

#include <inttypes.h>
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

void progress_init(struct progress *progress, const struct engine *engine,
                   const struct settings *settings)
{
    int descriptor = fileno(engine->console->err);
    *progress =
        (struct progress){engine, settings, .terminal = descriptor >= 0 && isatty(descriptor)};
    progress->started = progress->stopped = time_read_clock(engine->time);
}

void progress_start(struct progress *progress)
{
    const struct engine *engine = progress->engine;
    progress->standstill =
        (struct standstill){true, engine->time->started, progress->settings->watchdog};
    progress->gvt = (struct vtime){0, 0};
    progress->executed = 0;
    if (engine->assignment->order.serial != FIRST_RUN)
        return;
    progress->started = progress->stopped = engine->time->started;
    progress->printed_share = (double)engine->time->reached / (double)engine->model->end;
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

static double seconds_at(const struct progress *progress, uint64_t now)
{
    return 1e-9 * (double)(now - progress->started);
}

static bool line_is_due(const struct progress *progress, double seconds)
{
    double interval = progress->terminal ? TERMINAL_INTERVAL : PLAIN_INTERVAL;
    if (progress->settings->progress > 0)
        interval = progress->settings->progress;
    return !progress->settings->quiet && seconds - progress->printed_at >= interval;
}

static void print_rate(struct progress *progress, double seconds, uint64_t executed)
{
    fprintf(progress->engine->console->err, ", %.3g M events/s",
            1e-6 * (double)(executed - progress->printed_events) /
                (seconds - progress->printed_at));
    progress->printed_events = executed;
}

/* A negative share is unknown. */
static void end_line(struct progress *progress, double seconds, double share)
{
    struct console *console = progress->engine->console;
    double span = seconds - progress->printed_at;
    if (share > progress->printed_share)
        print_time_left(console->err, (1 - share) * span / (share - progress->printed_share));
    if (!progress->terminal)
        fputc('\n', console->err);
    fflush(console->err);
    console->line_open = progress->terminal;
    progress->printed_at = seconds;
    progress->printed_share = share;
}

static void add_sample(struct progress *progress, const struct round *all, double seconds,
                       ramify_time gvt)
{
    json_t *sample =
        json_pack("{sf so sI}", "seconds", seconds, "gvt", json_time(progress->engine->model, gvt),
                  "executed", (json_int_t)all->executed);
    EACH_FEATURE (feature, progress->settings->features, sample)
        feature->type->sample(feature, all, sample);
    sampler_add(&progress->timeline, seconds, sample);
}

void progress_conclude(struct progress *progress, const struct round *all)
{
    const struct engine *engine = progress->engine;
    const struct model *model = engine->model;
    if (!wire_is_first(engine->wire) || !engine->assignment->order.alone || engine->time->rests)
        return;
    double seconds = seconds_at(progress, engine->time->now);
    ramify_time gvt = MIN(MIN(engine->time->gvt.time, all->reached), model->end);
    if (sampler_due(&progress->timeline, seconds) || round_is_final(all))
        add_sample(progress, all, seconds, gvt);
    if (!line_is_due(progress, seconds))
        return;
    double share = model->end == TIME_NEVER ? -1 : (double)gvt / (double)model->end;
    console_clear_line(engine->console);
    fprintf(engine->console->err, "time %.6g", model_units(model, gvt));
    if (model->end != TIME_NEVER)
        fprintf(engine->console->err, " of %.6g (%.0f%%)", model_units(model, model->end),
                100 * share);
    print_rate(progress, seconds, all->executed);
    end_line(progress, seconds, share);
}

bool progress_is_due(const struct progress *progress, uint64_t now)
{
    double seconds = seconds_at(progress, now);
    return sampler_due(&progress->timeline, seconds) || line_is_due(progress, seconds);
}

/* The timeline shows the mean of the scenarios' times. */
void progress_of_study(struct progress *progress, uint64_t now, double share, uint64_t scenarios,
                       uint64_t executed)
{
    const struct engine *engine = progress->engine;
    ramify_time end = engine->model->end;
    double seconds = seconds_at(progress, now);
    if (sampler_due(&progress->timeline, seconds) || share == 1)
        add_sample(progress, &(struct round){.executed = executed}, seconds,
                   end == TIME_NEVER || share == 1 ? end : (ramify_time)(share * (double)end));
    if (!line_is_due(progress, seconds))
        return;
    console_clear_line(engine->console);
    fprintf(engine->console->err, "%.0f%% of the study, %" PRIu64 " scenarios finished",
            100 * share, scenarios);
    print_rate(progress, seconds, executed);
    end_line(progress, seconds, share);
}

static void note_written(void *owner, double share)
{
    struct progress *progress = owner;
    struct console *console = progress->engine->console;
    double seconds = seconds_at(progress, time_read_clock(progress->engine->time));
    if (!line_is_due(progress, seconds))
        return;
    fflush(console->out);
    console_clear_line(console);
    fprintf(console->err, "writing the results (%.0f%%)", 100 * share);
    end_line(progress, seconds, share);
}

void progress_follow_writing(struct progress *progress, struct output *output)
{
    progress->printed_at = seconds_at(progress, time_read_clock(progress->engine->time));
    progress->printed_share = 0;
    output->writing.note = note_written;
    output->writing.owner = progress;
}

void progress_watch(struct progress *progress)
{
    const struct engine *engine = progress->engine;
    bool moved = vtime_before(progress->gvt, engine->time->gvt) ||
                 progress->executed != engine->counts.executed || engine->time->rests;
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
        model_time_text(model, engine->time->gvt.time).text, seconds,
        engine->assignment->order.team.first + engine->wire->transport->rank,
        model_time_text(model, engine->time->safe.time).text,
        model_time_text(model, engine_next(engine).time).text, wait);
    free(wait);
}
