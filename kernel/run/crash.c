/* The report of a crash in a handler. It runs in a signal handler, so it calls only
 * async-signal-safe functions, and allocates nothing. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "kernel/run/rank.h"
#include "kernel/run/state.h"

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

static void put_handler(struct report *report, const struct rank *rank)
{
    const ramify_lp *handler = &rank->engine.handler;
    put(report, " in LP ");
    put_number(report, handler->event.to);
    put(report, " (");
    put(report, rank->model.declared->types[handler->self->type].name);
    put(report, ") at time ");
    put_time(report, (uint64_t)handler->event.time, (uint64_t)rank->model.ticks_per_unit);
    if (handler->role == ROLE_EVENT) {
        put(report, ", handling an event of type ");
        put(report, model_event_name(&rank->model, handler->event.type).text);
        put(report, " from LP ");
        put_number(report, handler->event.sender);
    } else {
        put(report, handler->role == ROLE_INIT ? ", in init" : ", in finish");
    }
    char scenario[512] = "";
    if (rank->model.sets.owner)
        rank->model.sets.name(rank->model.sets.owner, handler->set, scenario, sizeof scenario);
    put(report, ", in scenario ");
    put(report, *scenario ? scenario : "base");
    if (rank->model.settings.replications) {
        put(report, " with the seed ");
        put_number(report, rank->model.settings.seed);
    }
    put(report, handler->speculative && !vtime_before(event_vtime(&handler->event), rank->time.safe)
                    ? ".\nThe event was speculative, so the handler may have met a state that a "
                      "sequential run never reaches; guard against that with RAMIFY_ASSERT."
                    : ".\nThe event was not speculative.");
    put(report, "\nTo reproduce it, run alone:");
    put_argument(report, rank->program);
    for (const char **argument = rank->options.rerun; *argument; argument++)
        put_argument(report, *argument);
    put(report, " --sync=sequential");
}

static const char *signal_name(int signal)
{
    return signal == SIGSEGV   ? "SIGSEGV"
           : signal == SIGBUS  ? "SIGBUS"
           : signal == SIGFPE  ? "SIGFPE"
           : signal == SIGILL  ? "SIGILL"
           : signal == SIGABRT ? "SIGABRT"
                               : "a signal";
}

void rank_report_crash(const struct rank *rank, int signal, int descriptor)
{
    struct report report = {.size = 0};
    put(&report, "ramify-");
    put(&report, rank->model.declared->name);
    put(&report, ": error: rank ");
    put_number(&report, (uint64_t)rank->number);
    put(&report, " crashed with ");
    put(&report, signal_name(signal));
    if (rank->engine.handler.self)
        put_handler(&report, rank);
    else
        put(&report, " outside any handler");
    report.text[report.size++] = '\n';
    ssize_t written = write(descriptor, report.text, report.size);
    (void)written;
}
