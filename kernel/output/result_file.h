/* One file of a run's results, in a place that the run has claimed.
 *
 * Invariant: from set-up on, whatever stands under the file's name is this run's, whole and on
 * disk. An earlier run's file is renamed to NAME.earlier-N first, and stays until a run succeeds.
 * The new one is written as NAME.partial, synced, and then renamed. */
#ifndef KERNEL_OUTPUT_RESULT_FILE_H
#define KERNEL_OUTPUT_RESULT_FILE_H

#include <sys/types.h>

#include "kernel/base/claim.h"

/* The caller sets the first four members. Strings come from the claims' set-up. */
struct result_file {
    struct claims *claims;
    enum claim_kind kind; /* CLAIM_KINDS for a file in a folder that rank 0 has claimed */
    const char *name;     /* for messages */
    const char *path;     /* absolute, since a model may change the working folder */

    const char *earlier; /* where this run has put the earlier file, or NULL */
    mode_t mode;         /* the earlier file's permissions, which the new one gets; or 0 */
    const char *partial; /* set while that file exists */
    bool displaced;      /* the claim has been lost, so `path` is a new name */
    FILE *stream;
};

/* All that return bool return false with errno set. Having no earlier file is no failure. */
bool result_file_set_aside(struct result_file *file);
void result_file_put_back(struct result_file *file);
/* Removes what this run and unsuccessful ones before it have set aside. */
void result_file_remove_earlier(const struct result_file *file);

/* Open, write to `stream`, close, and publish. Discarding is allowed at any point. */
bool result_file_open(struct result_file *file);
bool result_file_has_partial(const struct result_file *file);
/* Takes on a partial file that another process has written and closed. */
void result_file_adopt(struct result_file *file);
/* Whether the open file still stands under its partial name, in a place that is still claimed. */
bool result_file_is_in_place(const struct result_file *file);
bool result_file_close(struct result_file *file);
bool result_file_publish(struct result_file *file);
void result_file_discard(struct result_file *file);
/* Like discarding, but the partial file stays. */
void result_file_leave(struct result_file *file);
/* Ends the run, through console_abort(), after one of the above has failed. */
void result_file_fail(const struct result_file *file);

#define CANNOT_WRITE "cannot write %s: %s; make room, or name another place"

#endif
