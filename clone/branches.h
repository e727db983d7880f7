/* Which scenarios a branch's name stands for, and the --drop and --vary that are limited to one.
 *
 * A scenario is in a branch from when it has given all the branch's answers. A set also holds
 * answers to decisions that were never asked, so the ranks must pool their committed questions.
 *
 * Invariant: all ranks have the same `answered`, and draw the same conclusions from it on the same
 * round's result. Why: it is filled only from the rounds' notes.
 *
 * A drop may be learnt late, as a failure may: a dropped scenario has no digest, and its output is
 * cut at the drop's place. A variation changes what handlers do, so no event runs from its time on
 * until every earlier question is known. */
#ifndef CLONE_BRANCHES_H
#define CLONE_BRANCHES_H

#include "clone/options.h"
#include "kernel/engine/engine.h"

struct cloner;

/* One answer of a name: the options, or the replications, that it allows. */
struct clause {
    uint64_t key;
    int count; /* 0 if the run has no such decision or choice */
    struct range *spans;
};

struct clauses {
    int count;
    struct clause *items;
};

struct branches {
    ramify_setup memory;          /* of the clauses */
    struct clauses *of_drops;     /* by --drop */
    struct clauses *of_variation; /* by --vary */
    bool *drop_has_met;           /* by --drop: it has applied to some scenario */
    /* For each decision that a name has: the scenarios that have answered it, as time passes. */
    struct {
        struct answered {
            uint64_t key;
            struct answered_by {
                ramify_time time;
                set_id set; /* it includes the earlier ones */
            } * items;
            size_t count, capacity;
        } * items;
        size_t count, capacity;
    } answered;
    /* This rank's questions about those decisions, and the time that it has told the others. */
    struct {
        struct watched {
            size_t question;
            ramify_time told;
        } * items;
        size_t count, capacity;
    } watched;
    size_t questions_seen;
    ramify_time next_drop; /* nothing is to be dropped before this */
    ramify_time barrier;   /* the earliest variation whose branch is not known yet */
    bool is_at_barrier;    /* and the round under way brings all that it needs */
    int note;
};

/* names.c */
/* Looks a name up in the model. `first_seed` is that of replication 0. */
struct clauses clauses_of(const struct cloner *cloner, ramify_setup *memory, struct branch branch,
                          uint64_t first_seed);
/* Refuses a name with a decision or a choice that the model lacks. */
void branch_check(struct cloner *cloner, const char *option, struct branch branch);

/* branching.c */
/* Once the variations have their times. It settles the branches that need no questions. */
void branches_attach(struct cloner *cloner);
void branches_contribute(struct cloner *cloner, struct round *mine);
void branches_conclude(struct cloner *cloner);
/* On the rank that has all the questions, before it lists the results. */
void branches_complete(struct cloner *cloner);
void branches_mark_sets(const struct cloner *cloner, struct set_marks *marks);
void branches_describe(const struct cloner *cloner, json_t *figures);
/* Warns of each --drop and --vary whose branch has had no scenario. */
void branches_report(const struct cloner *cloner, const json_t *ranks, json_t *statistics);
void branches_release(struct branches *branches);

#endif
