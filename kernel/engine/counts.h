/* What a rank's engine has done so far. The statistics have the same names. */
#ifndef KERNEL_ENGINE_COUNTS_H
#define KERNEL_ENGINE_COUNTS_H

#include <stdint.h>

struct counts {
    uint64_t executed, speculative, rolled_back; /* events */
    uint64_t rollbacks, anti_messages, snapshots;
    uint64_t coasted;       /* events run again only to rebuild a state */
    uint64_t held;          /* events that a cautious LP put off until they were safe */
    uint64_t remote_events; /* sent to another part */
    uint64_t forwarded;     /* events that arrived after their LP had left */
    uint64_t overtaken;     /* events that arrived after their anti-messages */
    uint64_t event_nanoseconds, communication_nanoseconds, waiting_nanoseconds;
};

#endif
