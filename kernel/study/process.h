/* Runs one rank of a study in this process, for ramify_main() and ramify_run(). */
#ifndef KERNEL_STUDY_PROCESS_H
#define KERNEL_STUDY_PROCESS_H

#include <locale.h>
#include <stdio.h>

#include "kernel/base/buffer.h"
#include "kernel/ramify.h"
#include "kernel/run/foresight.h"
#include "kernel/transport/transport.h"

/* The caller sets the members before `foresight`. */
struct invocation {
    const ramify_model *model;
    int argc;
    char **argv;
    FILE *out, *err;
    /* If it is set, rank 0 packs the study's results there, and the caller answers for `out`. */
    struct buffer *findings;

    struct foresight foresight;
    uint64_t entered; /* by the wall clock */
    locale_t plain_locale, previous_locale;
    unsigned filled_streams; /* a bit for each standard descriptor that was closed */
};

/* Takes over the process's signals and the thread's locale, until process_leave() puts them back.
 * So it turns down an invocation with `findings` while another study is running, and returns false.
 */
bool process_enter(struct invocation *invocation);
/* Runs the study to its end, and returns the exit status. */
int process_run(const struct invocation *invocation, struct transport *transport);
void process_leave(const struct invocation *invocation);
/* The model's name, for messages. */
const char *process_name(const struct invocation *invocation);

#endif
