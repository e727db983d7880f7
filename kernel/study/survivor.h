/* One process's share of a study, from its opening to its end. With --survive, that is a sequence
 * of studies: whenever a rank is lost, those that are left give theirs up, and open another that
 * goes on from the cuts in their vaults. Without it, this is the one study and no more. */
#ifndef KERNEL_STUDY_SURVIVOR_H
#define KERNEL_STUDY_SURVIVOR_H

#include "kernel/study/heart.h"
#include "kernel/study/study.h"

/* The first members are those of rank_open(). */
struct commission {
    const ramify_model *model;
    int argc;
    char **argv;
    struct transport *transport;
    FILE *out, *err;
    struct activity *activity;
    double silence; /* seconds after which a rank is lost, if the transport has a lifeline */
    /* Optional. It gets a rank once that is set up after a loss, and NULL before one is destroyed.
     */
    void (*watch)(const struct commission *commission, struct rank *rank);
    void *context; /* for that */
};

struct survivor;

struct survivor *survivor_open(const struct commission *commission);
/* NULL unless the transport has a lifeline. The caller may start its thread before set-up. */
struct heart *survivor_heart(struct survivor *survivor);
void survivor_set_up(struct survivor *survivor);
enum step survivor_step(struct survivor *survivor);
/* As study_rests(). */
bool survivor_rests(const struct survivor *survivor);
/* NULL between two studies. */
struct rank *survivor_rank(const struct survivor *survivor);
/* After STEP_DONE: the exit status, or -1 if this rank has been shut out. */
int survivor_status(const struct survivor *survivor);
/* After STEP_DONE: whether this rank should make that status known. None does until the others have
 * heard of the end, since they would otherwise run the end again. */
bool survivor_speaks_for_study(const struct survivor *survivor);
void survivor_destroy(struct survivor *survivor);

#endif
