/* A small model from a few handlers. LP 0 has the type `first` and the rest the type `other`, with
 * the same handlers. The model has the table `rows`, with the column `value`, and the parameters
 * below. */
#ifndef TESTS_NETWORK_TOY_H
#define TESTS_NETWORK_TOY_H

#include "kernel/ramify.h"

/* --knob is a number for handlers, 0 unless given. --input names a file, which nothing reads. */
enum { TOY_KNOB, TOY_INPUT };
enum { TOY_ROWS };

struct toy {
    const char *name; /* "toy" unless given */
    ramify_id lps;
    double lookahead, end, notice; /* 0 for none */
    ramify_time ticks_per_unit;
    size_t state_size; /* that of a uint64_t unless given */
    unsigned first_flags, other_flags;
    void (*setup)(ramify_setup *setup);
    void (*links)(ramify_setup *setup, const void *data, ramify_id id);
    void (*init)(ramify_lp *lp, void *state);
    void (*event)(ramify_lp *lp, void *state, const ramify_event *event);
    void (*finish)(ramify_lp *lp, const void *state);
};

/* Valid until the next call. */
const ramify_model *toy_model(struct toy toy);

/* The LP so many places further round a ring of all LPs. */
ramify_id toy_next(const ramify_lp *lp, ramify_id places);
/* Folds the event's sender, type and time into the uint64_t that starts the state. */
uint64_t toy_fold(const ramify_lp *lp, void *state, const ramify_event *event);

/* Set-ups that declare the decision `way`, with two choices; and a line, with a top speed of 1. */
void toy_two_ways(ramify_setup *setup);
void toy_line(ramify_setup *setup);

/* Init handlers that send an event to self at time 1: from every LP, or from LP 0 only. */
void toy_wake_all(ramify_lp *lp, void *state);
void toy_wake_first(ramify_lp *lp, void *state);
/* Folds the event, and sends one to self a unit later. */
void toy_tick(ramify_lp *lp, void *state, const ramify_event *event);
/* Folds the event, and sends one to the next LP a unit later. */
void toy_pass_on(ramify_lp *lp, void *state, const ramify_event *event);
/* Folds the event, and sends one to the next LP: three times in four with no delay. */
void toy_circle(ramify_lp *lp, void *state, const ramify_event *event);
/* Folds the event, and sends one to either neighbour on the ring, 1 and a random time later. */
void toy_wander(ramify_lp *lp, void *state, const ramify_event *event);
/* Links to both neighbours, with a lookahead of 1. */
void toy_ring(ramify_setup *setup, const void *data, ramify_id id);

#endif
