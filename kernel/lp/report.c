/* What a handler reports: log lines, warnings, stops, drops and failures. Each becomes an
 * effect, which waits in the handler's context like a send. */
#include <stdlib.h>
#include <string.h>

#include "kernel/base/crashes.h"
#include "kernel/lp/format.h"
#include "kernel/lp/handler.h"
#include "kernel/random/misuse.h"

static struct place current_place(const ramify_lp *lp)
{
    struct place place = {.time = lp->event.time, .lp = lp->event.to};
    if (lp->role == ROLE_FINISH)
        place.depth = DEPTH_OF_FINISH;
    if (lp->role == ROLE_EVENT)
        place = place_of_event(&lp->event, model_salt(lp->model));
    place.outputs = lp->outputs;
    return place;
}

struct effect *effect_add(ramify_lp *lp, enum effect_kind kind, size_t size)
{
    struct effect *effect = buffer_extend(&lp->effects, sizeof *effect + align8(size));
    *effect = (struct effect){.place = current_place(lp), .kind = (uint16_t)kind, .size = size};
    memset(effect->bytes, 0, align8(size));
    lp->unusual = true;
    lp->outputs += kind == EFFECT_RECORD || kind == EFFECT_LOG;
    return effect;
}

static void add_text(ramify_lp *lp, enum effect_kind kind, const char *text)
{
    size_t size = strlen(text) + 1;
    memcpy(effect_add(lp, kind, size)->bytes, text, size);
}

void ramify_log(ramify_lp *lp, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_argument_list(format, arguments);
    va_end(arguments);
    size_t length = strlen(text);
    if (length && text[length - 1] == '\n')
        text[length - 1] = 0;
    add_text(lp, EFFECT_LOG, text);
    free(text);
}

void handler_warn(ramify_lp *lp, enum warning_topic topic, double value)
{
    struct effect *warning = effect_add(lp, EFFECT_WARNING, sizeof value);
    warning->detail = (uint16_t)topic;
    memcpy(warning->bytes, &value, sizeof value);
}

static void warn_of_draw(void *context, enum misused_draw draw, double argument)
{
    ramify_lp *lp = context;
    if (lp->self)
        handler_warn(lp, (enum warning_topic)(WARN_DRAW + draw), argument);
}

void handler_watch_draws(ramify_lp *lp)
{
    misuse_listen(lp ? warn_of_draw : NULL, lp);
}

void handler_note_question(ramify_lp *lp, const uint64_t *key)
{
    if (key) {
        struct effect *question = effect_add(lp, EFFECT_QUESTION, sizeof *key);
        question->set = lp->set;
        question->detail = lp->questions;
        memcpy(question->bytes, key, sizeof *key);
    }
    lp->questions += lp->questions < UINT16_MAX;
}

void ramify_stop(ramify_lp *lp)
{
    if (lp->model->notice == TIME_NEVER)
        ramify_fail(lp, "ramify_stop() needs a notice period; call ramify_set_stop_notice() during "
                        "set-up");
    if (lp->role == ROLE_FINISH)
        return;
    ramify_time stop = time_add(lp->event.time, lp->model->notice);
    if (stop <= lp->model->warmup)
        handler_warn(lp, WARN_STOP_IN_WARMUP, model_units(lp->model, stop));
    effect_add(lp, EFFECT_STOP, 0);
}

/* The text names the LP, the time, the event and any task, between two others. */
static void add_failure(ramify_lp *lp, const struct virtual_lp *self, const char *before,
                        const char *after, bool is_verdict)
{
    const struct model *model = lp->model;
    const char *type = model->declared->types[self->type].name;
    struct time_text time = model_time_text(model, lp->event.time);
    const char *colon = *before ? "" : ": ";
    char *text;
    struct task_text task = is_verdict ? tasks_name_ran(&lp->tasks, self->type)
                                       : tasks_name_running(&lp->tasks, self->type);
    if (lp->role == ROLE_EVENT)
        text = memory_format(
            "%sLP %u (%s) at time %s, handling an event of type %s from LP %u%s%s%s", before,
            lp->event.to, type, time.text, model_event_name(model, lp->event.type).text,
            lp->event.sender, task.text, colon, after);
    else
        text = memory_format("%sLP %u (%s) at time %s, in %s%s%s", before, lp->event.to, type,
                             time.text, lp->role == ROLE_INIT ? "init" : "finish", colon, after);
    add_text(lp, EFFECT_FAILURE, text);
    free(text);
}

void handler_note_failure(ramify_lp *lp, const struct virtual_lp *self, const char *message)
{
    add_failure(lp, self, "", message, false);
}

void handler_note_verdict(ramify_lp *lp, const struct virtual_lp *self, const char *message)
{
    add_failure(lp, self, "", message, true);
}

void handler_note_crash(ramify_lp *lp, int signal)
{
    char *start = memory_format(CRASH_PREFIX "%s in ", crash_name(signal));
    add_failure(lp, lp->self, start, "", false);
    free(start);
    lp->crashes++;
}

void handler_note_postponement(ramify_lp *lp)
{
    handler_note_failure(lp, lp->self, "the handler was given up, to run again once it is safe");
    lp->is_postponed = true;
    lp->postponed = lp->event;
}

void ramify_fail(ramify_lp *lp, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = format_argument_list(format, arguments);
    va_end(arguments);
    handler_note_failure(lp, lp->self, message);
    free(message);
    handler_leave(lp);
}

void ramify_drop(ramify_lp *lp)
{
    effect_add(lp, EFFECT_DROP, 0);
    handler_leave(lp);
}
