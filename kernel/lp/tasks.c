#include "kernel/lp/tasks.h"

#include <string.h>

static void put(struct task_text *clause, const char *more)
{
    strncat(clause->text, more, sizeof clause->text - 1 - strlen(clause->text));
}

static void put_task(struct task_text *clause, const char *before, struct task_library library,
                     uint64_t task)
{
    const char *wait = NULL;
    const char *name =
        task && library.scheduler ? library.scheduler->name(library.table, task, &wait) : NULL;
    if (!name)
        return;
    put(clause, before);
    put(clause, library.scheduler->noun);
    put(clause, " ");
    put(clause, name);
    put(clause, wait ? " after its wait at " : "");
    put(clause, wait ? wait : "");
}

struct task_text tasks_name_running(const struct tasks *tasks, int type)
{
    struct task_text clause = {""};
    put_task(&clause, ", in the ", tasks->libraries[type], tasks->running);
    return clause;
}

struct task_text tasks_name_ran(const struct tasks *tasks, int type)
{
    struct task_text clause = {""};
    for (size_t i = 0; i < tasks->ran_count && i < LISTED_TASKS; i++)
        put_task(&clause, i ? " and the " : ", which ran the ", tasks->libraries[type],
                 tasks->ran[i]);
    put(&clause, tasks->ran_count > LISTED_TASKS ? " and others" : "");
    return clause;
}

struct task_text tasks_name_next(const struct tasks *tasks, int type, ramify_lp *lp,
                                 const void *state, const ramify_event *event)
{
    struct task_text clause = {""};
    struct task_library library = tasks->libraries[type];
    if (library.scheduler)
        put_task(&clause, ", which runs the ", library, library.scheduler->next(lp, state, event));
    return clause;
}

void tasks_list_running(struct tasks *tasks)
{
    if (!tasks->running || tasks->ran_count > LISTED_TASKS)
        return;
    for (size_t i = 0; i < tasks->ran_count; i++)
        if (tasks->ran[i] == tasks->running)
            return;
    if (tasks->ran_count < LISTED_TASKS)
        tasks->ran[tasks->ran_count] = tasks->running;
    tasks->ran_count++;
}
