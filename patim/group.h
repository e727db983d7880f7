/* A group's own GVT. Its members tell each other their floors, over and over, in step.
 *
 * Invariant: when a member has every floor of one exchange, no event of the group is earlier than
 * the least of them, and whatever was sent to it before them has arrived.
 *
 * Why: streams are first in, first out. A member sends floor k only when it has every floor k - 1,
 * so all that was sent to it before those has arrived. Floor k is the least of its pending events,
 * its sends since floor k - 1, and the horizon, which stands for the other groups. Exchange 0 only
 * flushes the streams, and gives no GVT.
 *
 * A change of groups may cut an exchange short here that another member has finished, and committed
 * on. So this rank still collects its floors, and forbids a retreat below the least of them. */
#ifndef PATIM_GROUP_H
#define PATIM_GROUP_H

#include "kernel/engine/engine.h"

/* A member can be one exchange ahead, or already in the next generation. */
struct exchange {
    uint64_t generation, number;
    int arrived;
    struct vtime floor;
    /* The floors that it needs if it was cut short after this rank had sent, and otherwise 0; and
     * the epoch by which all that were sent have arrived. */
    int needed;
    uint64_t expires;
};

struct group {
    struct engine *engine;
    int frame;
    uint64_t generation; /* changes whenever any rank's group does */
    struct {
        int *items;
        size_t count, capacity;
    } others;
    uint64_t number; /* of the current exchange */
    bool sent;
    uint64_t sent_at;
    struct vtime told, gvt;
    struct {
        struct exchange *items;
        size_t count, capacity;
    } open;
};

/* `groups` holds each rank's group; NULL leaves this rank in none. */
void group_form(struct group *group, const int *groups);
/* LPs are about to move, so the exchanges that were cut short are void. */
void group_forget(struct group *group);
/* Reads the frame that group_announce() sends. Its owner is the group. */
void group_receive(void *owner, struct peer *peer);
/* Sends this rank's floor if it is wanted. */
void group_announce(struct group *group, ramify_time horizon, bool blocked);
/* Returns true if an exchange has ended and given a new `gvt`. */
bool group_advance(struct group *group);
void group_release(struct group *group);

#endif
