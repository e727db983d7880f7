/* Keeps a rank's membership alive whatever the rank is doing.
 *
 * A rank that spends a minute in the model's setup(), in one handler or in writing its results must
 * not be taken for dead. So a thread steps the membership whenever the rank's own has not, and one
 * lock keeps the two from using the transport at once. */
#ifndef KERNEL_STUDY_HEART_H
#define KERNEL_STUDY_HEART_H

#include <stdatomic.h>

#include "kernel/base/ticker.h"
#include "kernel/study/membership.h"

/* So many of the lowest ranks that are left speak for the study, since one may just have died. */
enum { SPEAKING_RANKS = 3 };

struct heart {
    struct membership membership; /* only under the lock */
    /* As of the membership's last step. */
    _Atomic enum membership_state standing;
    _Atomic uint64_t epoch, stepped_at;
    _Atomic int place; /* in the roster */

    pthread_mutex_t lock;
    struct ticker ticker;
    void (*on_shut_out)(void *context);
    void *context;
    /* The rank's own thread is within the lock's calls, and has been asked to wait on leaving. */
    atomic_bool inside, must_wait;
};

void heart_init(struct heart *heart, struct transport *transport, uint64_t patience);
/* Starts the thread, and returns false with errno set if there can be none. Either thread calls
 * `on_shut_out`, which ends the process. */
bool heart_start(struct heart *heart, void (*on_shut_out)(void *context), void *context);
void heart_release(struct heart *heart);

/* These are for the rank's own thread. The first steps the membership if that is due. */
void heart_beat(struct heart *heart, uint64_t now);
void heart_end(struct heart *heart, int status);
void heart_lock(struct heart *heart);
void heart_unlock(struct heart *heart);
/* For a process that has been stopped and continued: returns only once it is sure that it is still
 * a member, so that a rank that is not finishes no write. Async-signal-safe. */
void heart_wait_for_standing(struct heart *heart);

#endif
