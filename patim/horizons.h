/* --patim: groups of ranks that are far apart keep their own time.
 *
 * Invariant: no LP hears, before its group's horizon, a publication from another group. So a rank's
 * safe moment is the earlier of that horizon and what its own group allows.
 *
 * Why: a horizon covers what is published after the survey that gave it, and it is adopted only
 * once everything sent before that survey has arrived. The group that is furthest behind is at
 * least half a crossing short of its horizon, so it is never held, and each new survey moves the
 * others' on. Groups that come nearer than the join gap become one. */
#ifndef PATIM_HORIZONS_H
#define PATIM_HORIZONS_H

#include "kernel/run/kernel.h"

struct horizons *horizons_attach(struct rank *rank);

/* As in struct space. Without --patim, all ranks are one group. */
bool horizons_is_unheard(const struct rank *rank, const struct event *event);
int horizons_group_of(const struct rank *rank, int member);
bool horizons_would_regroup(const struct rank *rank);
int horizons_home_of(const struct rank *rank, ramify_id id);

#endif
