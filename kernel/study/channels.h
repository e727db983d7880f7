/* One transport as two: the current run's, narrowed to its team, and the study's.
 *
 * A rank may get messages of a run that it has left, or has not begun. So each run has a channel,
 * and a sender marks the point from which its messages to a rank belong to another. Messages
 * between two ranks keep their order, so the marks cost a plain run nothing. */
#ifndef KERNEL_STUDY_CHANNELS_H
#define KERNEL_STUDY_CHANNELS_H

#include "kernel/engine/assignment.h"
#include "kernel/transport/wrapper.h"

struct channel {
    struct transport transport; /* first, so that it leads to its channel */
    struct channels *all;
    uint64_t number;
    int first;                    /* the real rank of its rank 0 */
    struct message_queue waiting; /* what came while another channel was being read */
};

struct channels {
    struct transport *real;
    struct channel run, study;
    bool run_is_open;
    struct message_queue early; /* the messages of the next run */
    /* By real rank: the channel of the messages to it, and from it. Absent means the first run's.
     */
    struct map sending, receiving;
    int *nodes;
};

/* The first run is open, on all ranks. */
void channels_init(struct channels *channels, struct transport *real);
void channels_open_run(struct channels *channels, uint64_t serial, struct team team);
/* From now on the study's channel reads the transport, and that run's messages are dropped. */
void channels_close_run(struct channels *channels);
void channels_release(struct channels *channels);

#endif
