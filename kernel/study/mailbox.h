/* The files of the control folder, on rank 0.
 *
 * A sender renames a whole file to NAME.command. The run renames that to NAME.taken, and later puts
 * NAME.answer in its place. A sender that gives up removes NAME.command, so either it succeeds and
 * the command is never followed, or it fails and an answer will come.
 *
 * This relies only on rename(), and on open() showing what another node has closed. It uses no
 * locks, time stamps or notifications, which network file systems do not give reliably. */
#ifndef KERNEL_STUDY_MAILBOX_H
#define KERNEL_STUDY_MAILBOX_H

#include <jansson.h>

#include "kernel/base/buffer.h"
#include "kernel/base/console.h"
#include "kernel/study/command.h"

struct mailbox {
    char *folder;
    struct console *console;
    char run[17]; /* unlike that of any other run */
    char *name;   /* of the command that has been taken and not answered, or NULL */
    /* A file that was half written at so many looks. */
    char *awaited;
    int looks_awaited;
    bool has_warned;
};

/* Commands that an earlier run took and never answered go back, to be refused. */
void mailbox_open(struct mailbox *mailbox, const char *folder, struct console *console);
/* Takes the command with the first name, if there is one. It must be answered before the next.
 * Unless `is_last_look`, a half-written file gets a few looks' time to be finished. */
bool mailbox_take(struct mailbox *mailbox, struct command *command, bool is_last_look);
void mailbox_answer(struct mailbox *mailbox, bool accepted, const char *message);
/* Replaces a file at one stroke. A failure costs a warning, and the run goes on. */
void mailbox_publish(struct mailbox *mailbox, const char *name, const char *text, size_t size);
void mailbox_release(struct mailbox *mailbox);

#endif
