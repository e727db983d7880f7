/* A rank is a value with a non-blocking step function, so a process can hold one or a thousand. */
#ifndef KERNEL_RUN_RANK_H
#define KERNEL_RUN_RANK_H

#include <stdio.h>

#include "kernel/engine/assignment.h"
#include "kernel/transport/transport.h"

enum step { STEP_BUSY, STEP_IDLE, STEP_DONE };

struct rank;

/* Reads the options. It never fails: bad options or input end the run through the steps, on every
 * rank alike. Log lines and the summary go to `out`; errors, warnings and progress go to `err`. If
 * `activity` is not NULL, the rank tells it of each call that may take long. */
struct rank *rank_open(const ramify_model *model, int argc, char **argv,
                       struct transport *transport, FILE *out, FILE *err,
                       struct activity *activity);
/* Builds the model, and sets up the first run. */
void rank_set_up(struct rank *rank);
/* After that: a new run of one scenario is the study's only one unless it yields to a command, so
 * it may as well talk through the transport that lies under its own. Returns whether it does. Once
 * it yields, the caller then gives it its own again, with the second function. */
bool rank_offer_transport(struct rank *rank, struct transport *transport);
void rank_use_transport(struct rank *rank, struct transport *transport);
/* After STEP_DONE: sets up another run, as the assignment now says, on its team's transport. */
void rank_restart(struct rank *rank, struct transport *transport);
/* STEP_IDLE means that the rank waits for a message or for the clock. */
enum step rank_step(struct rank *rank);
/* Whether a signal should mean "save and stop". */
bool rank_saves(const struct rank *rank);
/* After STEP_DONE: the exit status, which is the same on every rank. */
int rank_status(const struct rank *rank);
/* After STEP_DONE, on rank 0: the JSON text that --stats writes, or NULL if nothing ran. */
const char *rank_statistics(struct rank *rank);
/* The same with its lists of scenarios and estimates left empty, and what those are made from. */
const char *rank_bare_statistics(const struct rank *rank);
const struct results *rank_results(const struct rank *rank);

/* What the study needs of a rank. */
struct assignment *rank_assignment(struct rank *rank);
struct console *rank_console(struct rank *rank);
struct progress *rank_progress(struct rank *rank);
struct charter rank_charter(const struct rank *rank);
/* After a first run without LPs: whether it has read a checkpoint. */
bool rank_resumes(const struct rank *rank);
/* How far the run has got, on all its ranks. */
struct advance {
    ramify_time gvt;
    uint64_t executed;
    uint64_t at; /* by this rank's clock */
};
struct advance rank_advance(const struct rank *rank);
/* On rank 0: takes over a batch's results. */
void rank_take_results(struct rank *rank, struct parcel *parcel);

/* What a steered study needs. */
const struct model *rank_first_model(const struct rank *rank);
/* The wall clock, as the rank last read it. */
uint64_t rank_clock(const struct rank *rank);
bool rank_runs_events(const struct rank *rank);
/* Whether the run is paused, and has nothing left to do for that. */
bool rank_rests(const struct rank *rank);
/* See stream_fixed_until(). */
ramify_time rank_streamed(const struct rank *rank);
/* On rank 0: turns a command into arguments, or returns false with a refusal in its `setup`. */
bool rank_draft(struct rank *rank, struct amendment *amendment);
/* Between two runs: takes in one of those arguments. */
void rank_amend(struct rank *rank, const char *argument);

void rank_destroy(struct rank *rank);

#endif
