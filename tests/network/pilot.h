/* Sends commands to a run on the simulated network, as ramify-control would, between its steps. */
#ifndef TESTS_NETWORK_PILOT_H
#define TESTS_NETWORK_PILOT_H

#include <jansson.h>

#include "tests/network/conditions.h"

/* The caller sets the first three members. */
struct pilot {
    const char *folder;
    /* Is called with the status whenever no command is under way, and may call pilot_send(). It
     * returns the steps until its next turn. */
    uint64_t (*turn)(struct pilot *pilot, const json_t *status);
    void *owner;

    json_t *answers; /* so far: each with its "command" and "argument" added */
    json_t *sent;    /* the command under way, or NULL */
    uint64_t wait, turned_at;
};

/* Makes the pilot take its turns in runs under these conditions. */
void pilot_board(struct pilot *pilot, struct conditions *conditions);
void pilot_send(struct pilot *pilot, const char *command, const char *argument);
/* After the run: collects the last answer. Returns false if a command has got none. */
bool pilot_land(struct pilot *pilot);
/* The caller releases it. NULL if there is none. */
json_t *pilot_status(const struct pilot *pilot);
bool status_says(const json_t *status, const char *state);
void pilot_release(struct pilot *pilot);

#endif
