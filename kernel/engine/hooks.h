/* The places where a feature can take over some of the engine's work. A group of hooks is in use
 * if it has an `owner`, which its functions get as their first argument. */
#ifndef KERNEL_ENGINE_HOOKS_H
#define KERNEL_ENGINE_HOOKS_H

#include "kernel/engine/physical.h"

struct hooks {
    /* For LPs with a family, and events that are not for all scenarios. */
    struct {
        void *owner;
        /* Runs the handler for events of one key, on each virtual LP that they concern. */
        void (*run)(void *owner, struct physical_lp *lp, const struct event *events, size_t count);
        /* A short cut for the first pending event, if it is safe. Returns whether it took it. */
        bool (*run_alone)(void *owner, const struct event *first);
        /* After an LP's init handler: whether the batch should start again in smaller parts. */
        bool (*is_crowded)(void *owner);
    } families;
    /* For events that are published to a region. */
    struct {
        void *owner;
        /* Sends a copy to every LP that may hear it, and takes over the event. */
        void (*fan_out)(void *owner, struct event *publication);
        bool (*hears)(const struct model *model, const struct virtual_lp *self,
                      const struct event *event);
    } publications;
    /* For groups of ranks that keep their own time. The last three are for features that place LPs
     * or send to a group, and must give the same answer on every rank. */
    struct {
        void *owner;
        /* Whether a publication that has just arrived is from too far away to be heard. */
        bool (*is_unheard)(void *owner, const struct event *event);
        /* A rank's group, by its lowest member. */
        int (*group_of)(void *owner, int member);
        /* Whether moving LPs would give more groups, and the rank that an LP should then be on. */
        bool (*would_regroup)(void *owner);
        int (*home_of)(void *owner, ramify_id id);
    } groups;
    /* For parts that run on more than one rank. */
    struct {
        void *owner;
        /* Takes over an event or anti-message for another part. */
        void (*send)(void *owner, int part, const struct event *event);
        /* Optional: sees each one that stays within the part. */
        void (*audit)(void *owner, const struct event *event);
    } routing;
};

#endif
