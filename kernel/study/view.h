/* The transport as the ranks of one roster see it: they are numbered by their places, and hear
 * nothing that was sent under another roster. It has two lanes, each a transport of its own.
 *
 * A sender marks the point from which its messages to a rank belong to another roster or lane. A
 * message for a later roster waits until this rank has it too, and any other is dropped. */
#ifndef KERNEL_STUDY_VIEW_H
#define KERNEL_STUDY_VIEW_H

#include "kernel/base/map.h"
#include "kernel/study/heart.h"
#include "kernel/transport/wrapper.h"

enum { LANE_OF_STUDY, LANE_OF_VAULT, LANES };

struct view {
    struct heart *heart; /* whose lock guards the real transport */
    struct roster roster;
    struct partners partners; /* as real ranks */
    struct lane {
        struct transport transport; /* first, so that it leads to its lane */
        struct view *view;
        uint64_t tag;
        struct message_queue waiting;
    } lanes[LANES];
    struct {
        struct early {
            uint64_t tag;
            struct message_queue waiting;
        } * items;
        size_t count, capacity;
    } early;
    struct map sending, receiving; /* tags, by real rank */
    int *nodes;
};

/* These take the membership's present roster. The second makes the lanes' transports anew. */
void view_init(struct view *view, struct heart *heart);
void view_change(struct view *view);
void view_release(struct view *view);

#endif
