/* What happens if the process is signalled, crashes or exits during ramify_main(). These are the
 * kernel's only globals. */
#ifndef KERNEL_STUDY_SIGNALS_H
#define KERNEL_STUDY_SIGNALS_H

#include "kernel/run/state.h"
#include "kernel/study/heart.h"

/* Remembers the program's dispositions, and makes a broken pipe or a full file a failed write. */
void signals_begin(void);
/* Whether SIGUSR1, SIGTERM and a first SIGINT only raise the flag. If not, one that was caught
 * earlier takes effect now. */
void signals_catch_interrupts(bool caught);
bool signals_interrupted(struct transport *transport);
/* Reports a crash that cannot be contained through `rank`, or under the name alone while `rank` is
 * NULL. After a crash or an exit, `transport` ends the other ranks. */
void signals_catch_crashes(const char *name, struct transport *transport, const struct rank *rank);
/* A process that is continued after a stop waits for its standing. NULL ends that. */
void signals_catch_continuing(struct heart *heart);
void signals_end(void);
/* Ends a process whose run has had a committed crash as the crash itself would have. */
void signals_die_of(int signal);

#endif
