/* Writes status.json. */
#ifndef KERNEL_STUDY_STATUS_H
#define KERNEL_STUDY_STATUS_H

#include "kernel/study/board.h"
#include "kernel/study/dispatcher.h"
#include "kernel/study/mailbox.h"

enum state { STATE_RUNNING, STATE_PAUSED, STATE_ENDED };

/* The caller sets the first two members. */
struct status {
    struct rank *rank;
    struct mailbox *mailbox;

    struct board board;
    /* Where the study stood, by the wall clock: at first, when its pace last changed, and when the
     * rate was last worked out. */
    struct milestone {
        uint64_t at;
        struct headway headway;
    } first, pace, latest;
    double rate; /* events per second */
};

/* The time left is judged by the progress from here on. */
void status_restart_pace(struct status *status, uint64_t now, struct headway headway);
void status_write(struct status *status, enum state state, uint64_t now, struct headway headway);

#endif
