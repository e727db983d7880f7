/* Undoing or committing the steps of a journal, newest first. */
#ifndef KERNEL_ENGINE_UNDO_H
#define KERNEL_ENGINE_UNDO_H

#include "kernel/engine/engine.h"

/* Both leave the journal's bytes alone; the caller discards them. */
void undo_steps(struct engine *engine, struct physical_lp *lp, const char *begin, const char *end);
void commit_steps(struct engine *engine, const char *begin, const char *end);
/* Undoes what the running event has added to a journal from this offset on, and discards it. */
void undo_since(struct engine *engine, struct physical_lp *lp, struct buffer *journal,
                size_t start);
/* Commits only the lines among these steps, ahead of the rest. */
void commit_lines(struct engine *engine, char *begin, const char *end);

#endif
