/* Carries out the commands of --control, one at a time, and keeps the status current. It lives on
 * rank 0, beside the dispatcher, and answers a command once it has taken effect.
 *
 * A `vary` or a `drop` gathers every batch at a cut, becomes options that all ranks take in before
 * their next run, and lets the batches go on. That is what a resume with those options would do. */
#ifndef KERNEL_STUDY_DESK_H
#define KERNEL_STUDY_DESK_H

#include "kernel/study/status.h"

/* Work that is done now and then, and less often if it takes long. */
struct chore {
    uint64_t done_at, due_at; /* by the wall clock */
    uint64_t cost;            /* nanoseconds, the last time */
};

/* The caller sets the first member. */
struct desk {
    struct dispatcher *dispatcher;

    struct mailbox mailbox;
    struct status status;
    struct command command; /* under way, if the mailbox has a name */
    char *outcome;          /* of a `vary` or `drop` that the ranks have been told of */
    struct directions told; /* to the other ranks */
    bool is_paused;
    struct chore looking, writing;
};

/* Whether desk_step() has anything to do during a run, where each step counts. */
static inline bool desk_is_due(const struct desk *desk, uint64_t now)
{
    return now >= desk->looking.due_at || desk->mailbox.name;
}

void desk_step(struct desk *desk);
/* Takes note of the parcel of a census or a verdict. */
void desk_read(struct desk *desk, const struct letter *letter);
/* When the study has ended: writes the last status, and answers the commands that are left. */
void desk_close(struct desk *desk);
void desk_release(struct desk *desk);

#endif
