/* Only the functions for a committed crash may allocate. The others run in a signal handler, or
 * while the rank's own thread may hold any lock. */
#include "kernel/run/crash.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/crashes.h"
#include "kernel/output/figures.h"
#include "kernel/output/summary.h"

struct report {
    char text[4096];
    size_t size;
};

static void put(struct report *report, const char *text)
{
    while (*text && report->size < sizeof report->text - 1)
        report->text[report->size++] = *text++;
}

static void put_number(struct report *report, uint64_t number)
{
    char digits[24] = {0}, *first = digits + sizeof digits - 1;
    do {
        *--first = (char)('0' + number % 10);
    } while (number /= 10);
    put(report, first);
}

static void put_time(struct report *report, uint64_t ticks, uint64_t per_unit)
{
    put_number(report, ticks / per_unit);
    __extension__ unsigned __int128 rest = ticks % per_unit;
    for (int digit = 0; rest && digit < 18; digit++, rest = rest * 10 % per_unit) {
        put(report, digit ? "" : ".");
        put_number(report, (uint64_t)(rest * 10 / per_unit));
    }
}

static void put_argument(struct report *report, const char *argument)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-=./,@:+";
    const char *quote = *argument && !argument[strspn(argument, plain)] ? "" : "'";
    put(report, " ");
    put(report, quote);
    for (; *argument; argument++)
        put(report, *argument == '\'' ? "'\\''" : (char[]){*argument, 0});
    put(report, quote);
}

static void put_scenario(struct report *report, const struct rank *rank, const char *scenario,
                         uint64_t seed)
{
    put(report, ", in scenario ");
    put(report, *scenario ? scenario : "base");
    if (rank->model.settings.replications) {
        put(report, " with the seed ");
        put_number(report, seed);
    }
}

static void put_handler(struct report *report, const struct rank *rank,
                        const struct virtual_lp *self)
{
    const ramify_lp *handler = &rank->engine.handler;
    put(report, " in LP ");
    put_number(report, handler->event.to);
    put(report, " (");
    put(report, rank->model.declared->types[self->type].name);
    put(report, ") at time ");
    put_time(report, (uint64_t)handler->event.time, (uint64_t)rank->model.ticks_per_unit);
    if (handler->role == ROLE_EVENT) {
        put(report, ", handling an event of type ");
        put(report, model_event_name(&rank->model, handler->event.type).text);
        put(report, " from LP ");
        put_number(report, handler->event.sender);
        put(report, tasks_name_running(&handler->tasks, self->type).text);
    } else {
        put(report, handler->role == ROLE_INIT ? ", in init" : ", in finish");
    }
    char scenario[512] = "";
    if (rank->model.sets.owner)
        rank->model.sets.name(rank->model.sets.owner, handler->set, scenario, sizeof scenario);
    put_scenario(report, rank, scenario, rank->model.settings.seed);
}

static void put_advice(struct report *report, const struct rank *rank, bool speculative)
{
    put(report, speculative
                    ? ".\nThe event was speculative, so the handler may have met a state that a "
                      "sequential run never reaches; guard against that with RAMIFY_ASSERT."
                    : ".\nThe event was not speculative.");
    put(report, "\nTo reproduce it, run alone:");
    put_argument(report, rank->program);
    for (const char **argument = rank->options.rerun; *argument; argument++)
        put_argument(report, *argument);
    put(report, " --sync=sequential");
}

static void put_start(struct report *report, const struct rank *rank, const char *kind)
{
    put(report, "ramify-");
    put(report, rank->model.declared->name);
    put(report, kind);
    put_number(report, (uint64_t)rank->number);
}

static void write_line(struct report *report, int descriptor)
{
    report->text[report->size++] = '\n';
    ssize_t written = write(descriptor, report->text, report->size);
    (void)written;
}

void rank_report_crash(const struct rank *rank, int signal, int descriptor)
{
    const ramify_lp *handler = &rank->engine.handler;
    struct report report = {.size = 0};
    put_start(&report, rank, ": error: rank ");
    put(&report, " " CRASH_PREFIX);
    put(&report, crash_name(signal));
    if (handler->self) {
        put_handler(&report, rank, handler->self);
        put_advice(&report, rank, handler_is_speculating(handler));
    } else {
        put(&report, " outside any handler");
    }
    write_line(&report, descriptor);
}

void crash_report_stall(const struct rank *rank, const struct virtual_lp *self, uint64_t seconds,
                        int descriptor)
{
    struct report report = {.size = 0};
    put_start(&report, rank, ": watchdog: rank ");
    put(&report, " has spent ");
    put_number(&report, seconds);
    put(&report, " s");
    put_handler(&report, rank, self);
    if (handler_is_speculating(&rank->engine.handler)) {
        put(&report, ". The event is speculative, so the rank tries to give it up, and to run it "
                     "again once it is safe; if the handler is only slow, raise --watchdog");
    } else {
        put(&report, ". If the handler is in an endless loop, `gdb -p ");
        put_number(&report, (uint64_t)getpid());
        put(&report, "` on that rank's node shows where");
    }
    write_line(&report, descriptor);
}

/* ---- Committed crashes ---------------------------------------------------------------------- */

struct figure_name {
    char text[32];
};

/* A scenario's error is the same on any number of ranks, so the rank says separately that it was
 * the one to crash. */
static struct figure_name figure_of(uint64_t key)
{
    struct figure_name name;
    snprintf(name.text, sizeof name.text, "crash %" PRIx64, key);
    return name;
}

void crash_describe(const struct rank *rank, json_t *figures)
{
    for (size_t i = 0; i < rank->engine.crashes.count; i++)
        figures_set(figures, figure_of(rank->engine.crashes.items[i]).text, 1);
}

/* No rank owns up to a crash that came before a checkpoint. */
static void put_culprit(struct report *report, const json_t *ranks, const char *error)
{
    struct figure_name name = figure_of(crash_key(error));
    size_t rank = 0;
    while (rank < json_array_size(ranks) && !figure(ranks, rank, name.text))
        rank++;
    put(report, rank < json_array_size(ranks) ? "rank " : "a rank");
    if (rank < json_array_size(ranks))
        put_number(report, rank);
}

static void report_scenario(struct rank *rank, const struct outcome *outcome)
{
    const struct answer_table *answers = &rank->results.outcomes.answers;
    struct path path = outcome_path(outcome);
    struct report name = {.size = 0}, report = {.size = 0};
    uint64_t seed = rank->first_model.settings.seed;
    for (size_t i = 0; i < path.depth; i++) {
        const struct known_answer *known = &answers->items[path.by_name[i]];
        if (known->answer.option == OPTION_OF_SEED) {
            seed = strtoull(known->answer.choice, NULL, 10);
        } else {
            put(&name, name.size ? "/" : "");
            put(&name, known->text);
        }
    }
    put_culprit(&report, rank->finish.ranks, outcome_error(outcome));
    put(&report, " ");
    put(&report, outcome_error(outcome));
    put_scenario(&report, rank, name.text, seed);
    put_advice(&report, rank, false);
    console_say(&rank->console, "error", "%s", report.text);
}

int crash_report_scenarios(struct rank *rank)
{
    const struct outcomes *outcomes = &rank->results.outcomes;
    int first = 0;
    size_t crashed = 0;
    for (size_t i = 0; i < outcomes->count; i++) {
        const struct outcome *outcome = outcomes->items[i];
        int signal = outcome->ended == ENDED_FAILED ? crash_in_error(outcome_error(outcome)) : 0;
        if (signal && crashed++ < MOST_ERRORS)
            report_scenario(rank, outcome);
        first = first ? first : signal;
    }
    if (crashed > MOST_ERRORS)
        console_say(&rank->console, "error", "%zu more scenarios crashed; --stats lists them all",
                    crashed - MOST_ERRORS);
    return first;
}
