/* The move itself: one frame from the source to the destination. It holds the source's clock, its
 * count of tokens, the LPs' ids and a bundle. */
#ifndef KERNEL_MIGRATION_MOVE_H
#define KERNEL_MIGRATION_MOVE_H

#include "kernel/engine/engine.h"

struct move {
    ramify_id id;
    int rank; /* where it goes; or, in a list of arrivals, where it came from */
};

struct move_list {
    struct move *items;
    size_t count, capacity;
};

/* Sends each of these local LPs, with its clones and pending events, to the rank named with it.
 * From then on this rank forwards whatever comes for them. */
void move_out(struct engine *engine, int frame, struct move_list *moves);
/* Takes in what move_out() sent, adds the LPs and their source to `arrivals`, and answers with a
 * receipt, which holds the source's clock at their departure and their number. */
void move_in(struct engine *engine, struct peer *peer, int receipt_frame,
             struct move_list *arrivals);

#endif
