/* How a feature plugs into a rank. The run calls a feature only through its type's table, and
 * kernel/run/features.c alone knows the types by name. In `attach`, a feature registers its frames
 * with the wire, its flags, fields and notes with the rounds, and its hooks with the engine. */
#ifndef KERNEL_ENGINE_FEATURE_H
#define KERNEL_ENGINE_FEATURE_H

#include "kernel/engine/engine.h"
#include "kernel/options/values.h"
#include "kernel/output/scenario.h"

/* The first member of a feature's state. Its options follow it directly, then whatever else lasts
 * for the whole study, and then what belongs to one run. */
struct feature {
    const struct feature_type *type;
    struct engine *engine;
    struct options *options;
    struct feature *all, *next;  /* every feature of this rank, in the order of the wiring */
    struct feature *next_active; /* those whose `attach` has returned true */
    bool active;

    /* What the feature asks of the study. */
    const char *saves_in; /* a folder; with one, a signal means "save and stop" */
    double saves_every;   /* seconds, or 0 */
    bool needs_all_ranks; /* an option of its would be pointless on a narrower team */
    /* And of the run. */
    bool supplies_lps;  /* so that the init handlers must not run */
    bool postpones_end; /* it still has work to do when no event is left before the limit */
    /* Set in `conclude`: the run ends without results, and the first still lists its scenarios. */
    bool stops_run, leaves_run;
};

/* Every function is optional, and gets the feature's state. */
struct feature_type {
    size_t size;    /* of the state, which starts zeroed */
    size_t lasting; /* the bytes of it that outlast a run; the rest is zeroed again for the next */
    const struct option_row *options;
    const struct sync_mode *mode; /* a further value of --sync */
    bool needs_no_lps;            /* so it is attached for every task */

    /* Set-up, in this order. Each may refuse. The last two come again in each run, and `extend`
     * whenever the model is set up again for another seed. */
    void (*check_options)(void *state, const struct sync_mode *mode);
    void (*prepare)(void *state, struct model *model); /* before the model's set-up */
    void (*extend)(void *state, struct model *model);  /* after it */
    void (*configure)(void *state);                    /* before the LPs have their parts */
    bool (*attach)(void *state); /* after that; returns whether it is in use */

    /* Only for a feature that is in use. The first two run once a step, before and after events. */
    bool (*step)(void *state); /* returns whether it did anything */
    void (*announce)(void *state, bool blocked);
    void (*contribute)(void *state, struct round *mine);
    /* A round's result, before and after the engine has committed on the strength of it. */
    void (*grant)(void *state, const struct round *all);
    void (*conclude)(void *state, const struct round *all);
    /* Marks the sets of scenarios that it keeps from step to step, those of events included. */
    void (*mark_sets)(void *state, struct set_marks *marks);
    /* After the finish handlers, and before this rank's totals go into the results. */
    void (*finish)(void *state);
    /* On the run's first rank, at the end: lists the scenarios, or calls console_abort(). */
    void (*list_scenarios)(void *state, struct scenario_list *scenarios, bool saved);
    /* At the end of each run: adds to this rank's figures, for `report`. */
    void (*describe)(void *state, json_t *figures);

    /* For every feature, since the statistics have the same keys in each run. On rank 0, these add
     * to a sample of the timeline, and turn all ranks' figures into statistics. */
    void (*sample)(void *state, const struct round *all, json_t *sample);
    void (*report)(void *state, const json_t *ranks, json_t *statistics);
    /* Options that fix the result go into a saved run's manifest, and come back before `prepare`.
     * The third refuses, by console_abort(), new ones that would change what has already run. */
    void (*save_options)(void *state, json_t *manifest);
    void (*restore_options)(void *state, const json_t *manifest);
    void (*check_resume)(void *state, ramify_time reached);
    /* For a steered study. On rank 0, the first turns a command into arguments, or refuses it, and
     * changes nothing. The second takes in one such argument, on every rank, between two runs. */
    void (*draft)(void *state, const struct model *first, struct amendment *amendment);
    void (*amend)(void *state, struct model *model, const char *argument);
    /* These free what belongs to a run, and what lasts. */
    void (*destroy)(void *state);
    void (*close)(void *state);
};

#define EACH_FEATURE(each, first, hook)                                                            \
    for (struct feature * (each) = (first); each; (each) = (each)->next)                           \
        if ((each)->type->hook)

#define EACH_ACTIVE(each, first, hook)                                                             \
    for (struct feature * (each) = (first); each; (each) = (each)->next_active)                    \
        if ((each)->type->hook)

/* For an option that needs each part to be on a single rank. */
static inline void feature_refuse_pairs(const struct feature *feature, const struct sync_mode *mode,
                                        const char *option)
{
    if (mode_copies(mode) > 1)
        option_refuse(feature->options,
                      "--sync=%s does not work with --%s; leave that out, or use --sync=hybrid",
                      mode->name, option);
}

#endif
