/* What ramify_note_task() has told the kernel, and the words for it in messages. */
#ifndef KERNEL_LP_TASKS_H
#define KERNEL_LP_TASKS_H

#include "kernel/ramify.h"

enum { LISTED_TASKS = 4 }; /* a verdict of --check names so many, to stay readable */

struct task_library {
    const ramify_scheduler *scheduler; /* NULL until an LP of the type has run a task */
    const void *table;
};

struct tasks {
    uint64_t running;
    struct task_library *libraries; /* by LP type */
    /* Under --check: the different tasks of the latest handler. One more than fit means "others".
     */
    uint64_t ran[LISTED_TASKS];
    size_t ran_count;
};

struct task_text {
    char text[1024];
};

/* Each is a clause that starts with a comma, or is empty. A signal handler may call the first. */
struct task_text tasks_name_running(const struct tasks *tasks, int type);
struct task_text tasks_name_ran(const struct tasks *tasks, int type);
struct task_text tasks_name_next(const struct tasks *tasks, int type, ramify_lp *lp,
                                 const void *state, const ramify_event *event);
/* Adds the running task to those that ran. */
void tasks_list_running(struct tasks *tasks);

#endif
