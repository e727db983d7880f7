/* How migration, checkpoints, cloning, replicas and PATiM plug into the kernel. The kernel calls
 * them through these tables only, and features.c alone knows them by name. */
#ifndef KERNEL_RUN_FEATURE_H
#define KERNEL_RUN_FEATURE_H

#include <jansson.h>

#include "kernel/lp/lp.h"
#include "kernel/result/figures.h"
#include "kernel/sync/round.h"
#include "kernel/wire/wire.h"

struct scenario;
struct scenario_list;

/* The first member of a feature's own state. Every function is optional. */
struct feature {
    /* Once per step of the run, before events. Returns whether it did anything. */
    bool (*step)(struct feature *feature);
    /* Once per step of the run, after events. */
    void (*announce)(struct feature *feature);
    void (*contribute)(struct feature *feature, struct round *mine);
    /* Each note of a round, in no fixed order, and then its result. */
    void (*note)(struct feature *feature, enum note_kind kind, int from, struct reader *reader);
    void (*conclude)(struct feature *feature, const struct round *all);
    /* Each frame that the kernel does not know. */
    void (*receive)(struct feature *feature, enum frame_kind kind, struct peer *peer);
    /* Adds to this rank's figures; then, on rank 0, turns every rank's into statistics. */
    void (*describe)(struct feature *feature, json_t *figures);
    void (*report)(struct feature *feature, const json_t *ranks, json_t *statistics);
    void (*destroy)(struct feature *feature);
    struct rank *rank;
    struct feature *next;
};

/* A zeroed feature of `size` bytes that starts as a copy of `hooks`. The rank frees it. */
void *feature_add(struct rank *rank, const struct feature *hooks, size_t size);

/* Before the model's set-up, after it, and after the LPs have their parts. All may refuse. */
void features_prepare(struct rank *rank);
void features_extend_model(struct rank *rank);
void features_attach(struct rank *rank);

#define EACH_FEATURE(feature, rank, hook)                                                          \
    for (struct feature * (feature) = (rank)->features; feature; (feature) = (feature)->next)      \
        if ((feature)->hook)

struct cloning {
    set_id (*intersect)(struct rank *rank, set_id a, set_id b);
    set_id (*unite)(struct rank *rank, set_id a, set_id b);
    set_id (*subtract)(struct rank *rank, set_id a, set_id b);
    /* A set in a form that means the same on every rank. */
    void (*write_set)(struct rank *rank, struct buffer *buffer, set_id set);
    set_id (*read_set)(struct rank *rank, struct reader *reader);
    /* Runs the handler for events of one key, on each virtual LP that they concern. */
    void (*run)(struct rank *rank, struct physical_lp *lp, const struct event *events,
                size_t count);
    /* A short cut for the first pending event, if it is safe: takes it and returns true if it is
     * for exactly one virtual LP, and cannot split that. */
    bool (*run_alone)(struct rank *rank, const struct event *first);
    double (*number)(struct rank *rank, int parameter);
    /* The leaves of the scenario tree. Returns false after rank_abort() if there are too many. */
    bool (*list)(struct rank *rank, struct scenario_list *scenarios);
    bool (*contains)(struct rank *rank, set_id set, const struct scenario *scenario);
    /* Gives each scenario the sum of the tallies of the sets that contain it. */
    void (*add_tallies)(struct rank *rank, struct scenario_list *scenarios);
    /* The answers that a set holds fixed, for a crash report. Async-signal-safe. */
    void (*name_set)(const struct rank *rank, set_id set, char *text, size_t size);
};

struct space {
    /* Sends a copy of a publication to every LP that may hear it, and releases it. */
    void (*fan_out)(struct rank *rank, struct event *publication);
    bool (*hears)(const struct rank *rank, const struct virtual_lp *self,
                  const struct event *event);
    /* Whether a horizon proves that a publication which has just arrived cannot be heard. */
    bool (*is_unheard)(const struct rank *rank, const struct event *event);
    /* For the load manager. A rank's group, by its lowest member; whether moving LPs would let more
     * groups keep their own time; and the rank that an LP should then be on. */
    int (*group_of)(const struct rank *rank, int member);
    bool (*would_regroup)(const struct rank *rank);
    int (*home_of)(const struct rank *rank, ramify_id id);
};

struct replication {
    /* Takes over an event or anti-message for another part. */
    void (*send)(struct rank *rank, int part, const struct event *event);
    /* Optional: sees one that stays within the part. */
    void (*audit)(struct rank *rank, const struct event *event);
};

#endif
