/* Rollback and fossil collection: undoing the history's entries, or committing them. */
#ifndef KERNEL_ENGINE_ROLLBACK_H
#define KERNEL_ENGINE_ROLLBACK_H

#include "kernel/engine/engine.h"

/* Undoes the LP's events from `key` on in its order, and makes them pending again. */
void rollback_to(struct engine *engine, struct physical_lp *lp, const struct event *key);
/* The same for every LP's events from this time on. */
void rollback_all(struct engine *engine, struct vtime from);
/* A retreat undoes all that is not final, and so empties the history. */
void rollback_retreat(struct engine *engine);
/* The same, for LPs that are about to be overwritten: their states are left unusable. */
void rollback_abandon(struct engine *engine);
/* If the oldest entry cannot be collected before `next` has run, its LP ran far too early and holds
 * up all collection. This rolls that LP back. */
void rollback_blockage(struct engine *engine, struct vtime next);
/* Takes in a committed ending. A stop undoes what ran after it. Returns whether it was news. */
bool rollback_for_ending(struct engine *engine, const struct effect *ending);

/* Commits and frees the oldest entries, as far as they are before `bound`. Unless that is
 * VTIME_NEVER, it may stop at a snapshot that is worth keeping. */
void fossils_collect(struct engine *engine, struct vtime bound);
/* Committed entries: those collected, and those that only wait for it behind a kept snapshot. */
uint64_t fossils_count(const struct engine *engine);
/* An entry that is kept holds up the collection of those behind it. This commits the lines of all
 * entries before a time, which must not be later than GVT. */
void fossils_release_lines(struct engine *engine, ramify_time until);

#endif
