#include "kernel/lp/handler.h"

#include <math.h>
#include <stdlib.h>

static bool is_watched(const ramify_lp *lp, unsigned parameter)
{
    return lp->watches && lp->watches[parameter].unread_from < lp->watches[parameter].until;
}

static void find_first_watched(ramify_lp *lp)
{
    lp->unwatched = 0;
    while (lp->unwatched < (unsigned)lp->model->settings.parameter_count &&
           !is_watched(lp, lp->unwatched))
        lp->unwatched++;
    handler_use_numbers(lp, lp->head.numbers);
}

void handler_init(ramify_lp *lp)
{
    const struct model *model = lp->model;
    lp->head.outbox = (uint64_t *)lp->outbox;
    lp->head.lps = model->lps;
    lp->head.data = model->data;
    lp->head.ticks_per_unit = (double)model->ticks_per_unit;
    lp->tasks.libraries = memory_zeroed((size_t)model->type_count, sizeof *lp->tasks.libraries);
    lp->head.numbers = model->numbers;
    find_first_watched(lp);
    lp->head.unchecked_delay = lp->smallest_delay = TIME_NEVER;
    lp->unusual = lp->timers.are_unexpected = true;
    lp->is_watched = lp->lender;
    handler_set_role(lp, ROLE_EVENT);
}

void handler_set_role(ramify_lp *lp, enum role role)
{
    lp->role = role;
    lp->head.quick_sends = role == ROLE_FINISH ? 0 : OUTBOX_PAGE;
}

void handler_release(ramify_lp *lp)
{
    for (size_t i = 0; i < lp->pages.count; i++)
        free(lp->pages.items[i]);
    free(lp->pages.items);
    buffer_release(&lp->effects);
    buffer_release(&lp->samples);
    buffer_release(&lp->line);
    map_release(&lp->timers.journalled);
    free(lp->tasks.libraries);
    free(lp->watches);
    lender_destroy(lp->lender);
}

void handler_attempt(ramify_lp *lp, struct virtual_lp *self, struct buffer *journal)
{
    jmp_buf escape, *outer = lp->escape;
    lp->escape = &escape;
    lp->journal = journal;
    if (!_setjmp(escape)) {
        if (lp->role == ROLE_EVENT)
            handler_show_event(lp, self);
        handler_enter(lp, self);
        lp->questions = 0;
        handler_forget_posted(lp);
        handler_dispatch(lp, &lp->model->declared->types[self->type], self->state, &lp->view);
    }
    lp->self = NULL;
    lp->escape = outer;
}

void handler_discard(ramify_lp *lp)
{
    for (uint32_t i = 0; i < lp->head.sends; i++)
        event_release(lp->pool, outbox_at(lp, i));
    lp->head.sends = lp->outputs = 0;
    lp->effects.size = lp->samples.size = 0;
}

void handler_keep_only_questions(ramify_lp *lp)
{
    size_t size = lp->effects.size;
    handler_discard(lp);
    for (size_t at = 0, step; at < size; at += step) {
        const struct effect *effect = (void *)(lp->effects.data + at);
        step = effect_size(effect);
        if (effect->kind == EFFECT_QUESTION)
            memmove(buffer_extend(&lp->effects, step), effect, step);
    }
}

/* This ends the run instead of failing the scenario, since a checkpoint would keep a failure. A
 * speculative event may yet be undone, so it is left to the memory guard. */
void handler_check_room(ramify_lp *lp, size_t size, const char *what)
{
    if (size <= lp->memory_cap || lp->speculative)
        return;
    console_abort(
        lp->console, STATUS_FAILED,
        "out of memory at time %s: LP %u asks for %s of %zu bytes, over its rank's limit of "
        "%zu; make it smaller, or raise --memory",
        model_time_text(lp->model, lp->event.time).text, lp->event.to, what, size, lp->memory_cap);
    ramify_fail(lp, "out of memory");
}

double ramify_now(const ramify_lp *lp)
{
    return lp->event.time == TIME_NEVER ? INFINITY
                                        : (double)lp->event.time / lp->head.ticks_per_unit;
}

void ramify_note_task(ramify_lp *lp, const ramify_scheduler *scheduler, const void *table,
                      uint64_t task)
{
    lp->tasks.running = task;
    if (!task)
        return;
    lp->tasks.libraries[lp->self->type] = (struct task_library){scheduler, table};
    if (UNLIKELY(lp->checks))
        tasks_list_running(&lp->tasks);
}

void handler_watch_parameter(ramify_lp *lp, int parameter, ramify_time from)
{
    if (!lp->watches)
        lp->watches =
            memory_zeroed((size_t)lp->model->settings.parameter_count, sizeof *lp->watches);
    lp->watches[parameter].until = MAX(lp->watches[parameter].until, time_add(from, 1));
    find_first_watched(lp);
}

bool handler_has_read(const ramify_lp *lp, int parameter, ramify_time from)
{
    return lp->watches[parameter].unread_from > from;
}

static void note_read(ramify_lp *lp, int parameter)
{
    struct parameter_watch *watch = &lp->watches[parameter];
    watch->unread_from = MAX(watch->unread_from, time_add(lp->event.time, 1));
    if ((unsigned)parameter == lp->unwatched && !is_watched(lp, lp->unwatched))
        find_first_watched(lp);
}

double ramify_look_up_number(ramify_lp *lp, int parameter)
{
    if (parameter < 0 || parameter >= lp->model->settings.parameter_count)
        ramify_fail(lp, "ramify_number() was given parameter %d, but the model's table has %d",
                    parameter, lp->model->settings.parameter_count);
    if (lp->watches)
        note_read(lp, parameter);
    return lp->head.numbers ? lp->head.numbers[parameter]
                            : lp->model->sets.number(lp->model->sets.owner, parameter);
}

ramify_stream ramify_new_stream(const ramify_lp *lp, uint64_t index)
{
    uint64_t seed = lp->model->settings.seed ^ (index + 1) * 0xd1342543de82ef95;
    return ramify_seed_stream(seed, lp->event.to);
}

extern inline ramify_id ramify_self(const ramify_lp *lp);
extern inline ramify_id ramify_lps(const ramify_lp *lp);
extern inline ramify_time ramify_now_ticks(const ramify_lp *lp);
extern inline const void *ramify_data(const ramify_lp *lp);
extern inline double ramify_number(ramify_lp *lp, int parameter);
extern inline ramify_stream *ramify_random(ramify_lp *lp);
