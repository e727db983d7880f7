#include "kernel/study/heart.h"

#include <poll.h>

/* The rank's own thread looks for news so many times per pulse, so that it acts on it promptly. */
enum { LOOKS_PER_PULSE = 100 };

static void publish(struct heart *heart)
{
    heart->epoch = roster_epoch(&heart->membership.roster);
    heart->place = roster_place(&heart->membership.roster, heart->membership.transport->rank);
    heart->standing = heart->membership.standing;
    heart->stepped_at = heart->membership.stepped_at;
    if (heart->standing == SHUT_OUT && heart->on_shut_out)
        heart->on_shut_out(heart->context);
}

static void beat_for_rank(void *context)
{
    struct heart *heart = context;
    pthread_mutex_lock(&heart->lock);
    membership_step(&heart->membership);
    publish(heart);
    pthread_mutex_unlock(&heart->lock);
}

void heart_init(struct heart *heart, struct transport *transport, uint64_t patience)
{
    *heart = (struct heart){.lock = PTHREAD_MUTEX_INITIALIZER};
    membership_init(&heart->membership, transport, patience);
    publish(heart);
}

bool heart_start(struct heart *heart, void (*on_shut_out)(void *context), void *context)
{
    heart->on_shut_out = on_shut_out;
    heart->context = context;
    return ticker_start_every(&heart->ticker, membership_period(&heart->membership), beat_for_rank,
                              heart);
}

void heart_release(struct heart *heart)
{
    ticker_stop(&heart->ticker);
    membership_release(&heart->membership);
}

void heart_beat(struct heart *heart, uint64_t now)
{
    if (now < heart->stepped_at + membership_period(&heart->membership) / LOOKS_PER_PULSE)
        return;
    heart_lock(heart);
    membership_step(&heart->membership);
    publish(heart);
    heart_unlock(heart);
}

void heart_end(struct heart *heart, int status)
{
    heart_lock(heart);
    membership_end(&heart->membership, status);
    publish(heart);
    heart_unlock(heart);
}

/* Only a signal handler of the same thread reads `inside`, so the compiler's order is enough. */
void heart_lock(struct heart *heart)
{
    atomic_store_explicit(&heart->inside, true, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    pthread_mutex_lock(&heart->lock);
}

void heart_unlock(struct heart *heart)
{
    pthread_mutex_unlock(&heart->lock);
    atomic_signal_fence(memory_order_seq_cst);
    atomic_store_explicit(&heart->inside, false, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    if (atomic_load_explicit(&heart->must_wait, memory_order_relaxed))
        heart_wait_for_standing(heart);
}

/* The wait is limited, since the other thread may need a lock that this one was stopped with. */
void heart_wait_for_standing(struct heart *heart)
{
    struct transport *transport = heart->membership.transport;
    uint64_t began = transport->now(transport), patience = heart->membership.patience;
    heart->must_wait = heart->inside;
    for (uint64_t now = began; !heart->inside && now - began < 2 * patience;) {
        if (now < heart->stepped_at + patience / 2 && heart->standing != IN_DOUBT &&
            heart->standing != SHUT_OUT)
            return;
        poll(NULL, 0, 1);
        now = transport->now(transport);
    }
}
