/* The reference's processes. It keeps no lines, but searches all the players for the next to serve.
 */
#ifndef TESTS_DIFFERENTIAL_REFERENCE_TROUPE_H
#define TESTS_DIFFERENTIAL_REFERENCE_TROUPE_H

#include "tests/differential/model/script.h"

struct performer {
    struct player player;
    enum { READY, RUNNING, WAITING, ENDED } phase;
    uint64_t ticket; /* when it entered that phase */
    uint32_t timer;
    int outcome, interrupts;
    int held[RESOURCES];
    uint64_t held_since[RESOURCES];
};

struct troupe {
    struct performer **performers; /* all that were ever started */
    size_t count;
    struct performer *acquaintances[ACQUAINTANCES];
    struct scene scene;
    int more_capacity[RESOURCES]; /* than at the start */
    uint64_t items[STORE_CAPACITY];
    int item_count;
    uint64_t tickets;
    bool in_event;
};

uint64_t troupe_perform(ramify_lp *lp, ramify_handle *block, const ramify_event *event,
                        uint64_t hash);
void troupe_release(struct troupe *troupe);

#endif
