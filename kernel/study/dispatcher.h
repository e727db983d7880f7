/* Gives the study's batches to teams as they fall idle, and calls the runs that need all ranks. It
 * lives on rank 0, which does its own share of the batches and dispatches between their steps.
 *
 * Invariant: a rank has at most one order at a time. A team counts as busy until its first rank's
 * verdict has come, and that rank leaves a run only on a round's result that all its ranks get. */
#ifndef KERNEL_STUDY_DISPATCHER_H
#define KERNEL_STUDY_DISPATCHER_H

#include "kernel/run/rank.h"
#include "kernel/study/ledger.h"
#include "kernel/study/post.h"
#include "kernel/study/teams.h"

/* The caller sets the first two members. */
struct dispatcher {
    struct rank *rank;
    struct post *post;

    struct charter charter;
    struct backlog backlog;
    struct teams teams;
    /* By rank: what the team that it is the first of is doing, or zeros. */
    struct seat {
        struct order order;
        struct job job;
        struct requests requests; /* as it has been told them */
        struct advance advance;
    } * seats;
    uint64_t serial;
    /* For --survive: a count of verdicts, orders and changes of options; its value at the last such
     * change; and at the last stable ledger. */
    uint64_t revision, changed_in, stable;
    bool keeps_cuts; /* that are no longer needed, for now */
    bool has_news;   /* since it last looked for something to do */
    bool pausing, stopping, failing;
    bool waits; /* for a command, with the batches that have got to `wait_from` */
    ramify_time wait_from;
    bool is_saved;                /* nothing has run since the last checkpoint */
    uint64_t saved_at, paused_at; /* by the wall clock */
    double save_seconds;          /* that the last checkpoint took */
    double finished_share, shown_share;
    uint64_t finished_scenarios, executed;
};

/* Takes the letters that are for it. The first is the first run's verdict. */
void dispatcher_read(struct dispatcher *dispatcher, struct letter *letter);
void dispatcher_step(struct dispatcher *dispatcher);

/* How far the study has got. */
struct headway {
    ramify_time time; /* of the running batch that is furthest behind, or else of the waiting one */
    double share;     /* of the work; negative if there is no telling */
    uint64_t executed;
    size_t waiting; /* batches that have not finished, and that no team runs */
};

struct headway dispatcher_headway(const struct dispatcher *dispatcher);
/* From now on, batches that have reached this time wait. Once all do, the study is saved. */
void dispatcher_wait_from(struct dispatcher *dispatcher, ramify_time time);
/* Whether no rank has an order; and whether it will give none until it is told more. */
bool dispatcher_is_idle(const struct dispatcher *dispatcher);
bool dispatcher_rests(const struct dispatcher *dispatcher);
/* The options have changed. With `shows_it`, even waiting batches are loaded for a census. */
void dispatcher_note_change(struct dispatcher *dispatcher, bool shows_it);
/* Whether that change would outlive the loss of a rank, where the study would. */
bool dispatcher_change_is_safe(const struct dispatcher *dispatcher);
/* As a signal does. */
void dispatcher_stop(struct dispatcher *dispatcher);
/* Before the first verdict, the one batch is the first run. */
void dispatcher_list_batches(const struct dispatcher *dispatcher, struct ledger *ledger);
void dispatcher_release(struct dispatcher *dispatcher);

#endif
