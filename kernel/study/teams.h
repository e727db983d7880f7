/* Which ranks are idle, and how they are formed into teams. */
#ifndef KERNEL_STUDY_TEAMS_H
#define KERNEL_STUDY_TEAMS_H

#include "kernel/engine/assignment.h"

struct teams {
    const struct charter *charter;
    int ranks, idle;
    bool *busy; /* by rank */
    int least;  /* the ranks that a batch seems to need for its memory */
};

/* All ranks start busy, with the first run. */
void teams_init(struct teams *teams, const struct charter *charter, int ranks);
void teams_mark(struct teams *teams, struct team team, bool busy);
/* The team that starts at an idle rank, for one of so many waiting batches. Its size is 0 if there
 * is none. */
struct team teams_form(const struct teams *teams, int first, size_t batches);
void teams_learn_memory(struct teams *teams, struct team team, const struct verdict *verdict);
void teams_release(struct teams *teams);

#endif
