/* The values of --sync, numbered so that tests can loop over them. */
#ifndef TESTS_NETWORK_MODES_H
#define TESTS_NETWORK_MODES_H

enum sync { SYNC_SEQUENTIAL, SYNC_CMB, SYNC_WINDOW, SYNC_TIMEWARP, SYNC_HYBRID, SYNC_REPLICA };

static inline const char *sync_name(enum sync sync)
{
    static const char *const names[] = {"sequential", "cmb",    "window",
                                        "timewarp",   "hybrid", "replica"};
    return names[sync];
}

#endif
