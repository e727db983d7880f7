/* The filter's table: what each replica of a part has sent of one event. */
#ifndef REPLICA_COPIES_H
#define REPLICA_COPIES_H

#include "kernel/base/map.h"
#include "kernel/model/sets.h"

struct copy {
    struct event event; /* `set` and `token` are those of what the kernel has been given */
    struct vtime cause;
    set_id sent[2]; /* by side: the scenarios in which it has sent the event */
    bool settled;
    uint64_t hash;
    struct copy *same_hash, *newer;
    /* OPT's sends that it may still retract, from different clones. */
    struct {
        struct tentative {
            uint32_t token;
            set_id set;
        } * items;
        size_t count, capacity;
    } tentative;
};

enum side { CON, OPT };

/* A replica that has caught up never sends the events that it skipped. So its progress counts only
 * once the other's has reached `needs`, the time that it jumped to. */
struct claim {
    struct vtime progress, needs;
};

struct copy_list {
    struct copy **items;
    size_t count, capacity;
};

/* One part that sends to this rank. */
struct source {
    int part;
    bool audit_only; /* it is this rank's own part, whose events are only compared */
    ramify_time lookahead;
    struct vtime progress[2];
    struct vtime compared_from; /* earlier causes were skipped by a replica, or forgotten here */
    struct {
        struct claim *items;
        size_t count, capacity;
    } waiting[2];
    struct copy_list unsettled;   /* a heap, by cause */
    struct copy *oldest, *newest; /* settled, and kept until the slower replica has passed them */
    size_t settled;
    size_t discarded; /* these have FORM_ANTI, and stay in the heap for a while */
    struct map by_content, by_token;
};

/* Takes over the event. A new copy is unsettled, and has been sent by nobody. */
struct copy *copies_find_or_add(struct pool *pool, struct source *source, const struct event *event,
                                struct vtime cause);
void copies_add_token(struct source *source, struct copy *copy, uint32_t token, set_id set);
/* The copy that held this token, and its set; or NULL. */
struct copy *copies_take_token(struct source *source, uint32_t token, set_id *set);

/* Moves the unsettled copy with the earliest cause to the settled ones. */
struct copy *copies_settle_first(struct source *source);
void copies_drop_oldest(struct pool *pool, struct source *source);
/* For a copy that nobody stands by any more. It matches nothing from now on, and may be freed. */
void copies_discard(struct pool *pool, struct source *source, struct copy *copy);
void copies_mark_sets(const struct source *source, struct set_marks *marks);
void copies_release(struct pool *pool, struct source *source);

#endif
