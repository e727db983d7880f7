#include "kernel/debug/breakpoint.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/base/digits.h"
#include "kernel/text/text.h"

void breakpoint_read(struct options *options, const char *name, const char *text, void *field)
{
    char *time = setup_format(options->setup, "%s", text);
    const char *lp = strsep(&time, "@");
    int64_t id;
    double units = 0;
    if (!ramify_text_integer(lp, &id) || id < 0 || id >= RAMIFY_MAX_LPS ||
        (time && !ramify_text_real(time, &units)) || units < 0)
        option_refuse(options, "--%s is '%s', but must be an LP and a time, such as 3@12.5", name,
                      text_excerpt(options->setup, text));
    *(struct breakpoint *)field = (struct breakpoint){text, (ramify_id)id, .units = units};
}

/* Only the first seed's model is checked, since another may have fewer LPs. */
void breakpoint_prepare(struct breakpoint *breakpoint, const struct model *model)
{
    if (breakpoint->text && !breakpoint->is_checked && breakpoint->lp >= model->lps)
        ramify_refuse(model->setup, "--break names LP %u, but the model's LPs are 0 to %u",
                      breakpoint->lp, model->lps - 1);
    breakpoint->is_checked = true;
    breakpoint->from = model_first_tick_from(model, breakpoint->units);
}

static bool has_debugger(void)
{
    static const char key[] = "\nTracerPid:";
    char status[4096];
    FILE *file = fopen("/proc/self/status", "re");
    if (!file)
        return false;
    status[fread(status, 1, sizeof status - 1, file)] = 0;
    fclose(file);
    const char *line = strstr(status, key);
    return line && strtol(line + strlen(key), NULL, 10) != 0;
}

/* A debugger takes the trap before the process sees it. Any other tracer, such as strace, passes it
 * on, and it must then do no harm. */
static void ignore_trap(int signal)
{
    (void)signal;
}

/* A macro puts both statements on one line, so that a single `step` enters the handler. Where there
 * is no instruction that traps and then goes on, the debugger stops inside raise(). */
#if defined(__x86_64__)
#define STOP_AND_CALL(call)                                                                        \
    __asm__ volatile("int3" : : : "memory");                                                       \
    call
#define WAY_IN "`step` enters the handler"
#else
#define STOP_AND_CALL(call)                                                                        \
    raise(SIGTRAP);                                                                                \
    call
#define WAY_IN "`finish` up to ramify_breakpoint(), and `step` enters the handler"
#endif

__attribute__((noinline)) static void ramify_breakpoint(event_handler *handler, ramify_lp *lp,
                                                        void *state, const ramify_event *event)
{
    STOP_AND_CALL(handler(lp, state, event));
    __asm__ volatile(""); /* a debugger does not step into a tail call as it does into a call */
}

static void announce(const struct breakpoint *breakpoint, ramify_lp *lp, const void *state,
                     const ramify_event *event, const char *advice)
{
    const struct model *model = lp->model;
    char scenario[512] = "", seed[48] = "", host[256] = "";
    if (model->sets.owner)
        model->sets.name(model->sets.owner, lp->set, scenario, sizeof scenario);
    if (model->settings.replications)
        snprintf(seed, sizeof seed, " with the seed %" PRIu64, model->settings.seed);
    gethostname(host, sizeof host - 1);
    console_say(lp->console, "note",
                "--break %s: LP %u (%s) at time %s is about to handle an event of type %s from LP "
                "%u%s, in scenario %s%s (process %d on %s); %s",
                breakpoint->text, lp->event.to, model->declared->types[lp->self->type].name,
                model_time_text(model, lp->event.time).text,
                model_event_name(model, lp->event.type).text, lp->event.sender,
                tasks_name_next(&lp->tasks, lp->self->type, lp, state, event).text,
                *scenario ? scenario : "base", seed, getpid(), host, advice);
}

void breakpoint_enter(struct breakpoint *breakpoint, event_handler *handler, ramify_lp *lp,
                      void *state, const ramify_event *event)
{
    bool is_due = lp->event.to == breakpoint->lp && lp->event.time >= breakpoint_next(breakpoint);
    bool stops = is_due && has_debugger();
    if (is_due) {
        breakpoint->reached = true;
        announce(breakpoint, lp, state, event,
                 stops ? WAY_IN
                       : "no debugger is attached, so the run goes on. To stop there, put `gdb -ex "
                         "run --args` before the command; one rank alone meets the same event");
    }
    if (!stops) {
        CODE_EXIT(handler(lp, state, event));
        return;
    }
    breakpoint->catches_trap = true;
    sigaction(SIGTRAP, &(struct sigaction){.sa_handler = ignore_trap},
              &breakpoint->programs_action);
    ramify_breakpoint(handler, lp, state, event);
}

void breakpoint_leave(struct breakpoint *breakpoint)
{
    if (breakpoint->catches_trap)
        sigaction(SIGTRAP, &breakpoint->programs_action, NULL);
    breakpoint->catches_trap = false;
}

json_t *breakpoint_explain_miss(const struct breakpoint *breakpoint)
{
    return json_sprintf("--break never stopped, because LP %u handled no event from time %s on; "
                        "--trace FILE --trace-lps %u lists its events",
                        breakpoint->lp, exact_text(breakpoint->units).text, breakpoint->lp);
}
