/* The filter's table: what each replica of a part has sent of one event. */
#ifndef REPLICA_COPIES_H
#define REPLICA_COPIES_H

#include "replica/filter.h"

struct copy {
    struct event event; /* `set` and `token` are those of what the kernel has been given */
    struct vtime cause;
    set_id sent[2];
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

/* Takes over the event. A new copy is unsettled, and has been sent by nobody. */
struct copy *copies_find(struct rank *rank, struct source *source, const struct event *event,
                         struct vtime cause);
void copies_add_token(struct source *source, struct copy *copy, uint32_t token, set_id set);
/* The copy that held this token, and its set; or NULL. */
struct copy *copies_take_token(struct source *source, uint32_t token, set_id *set);

/* Moves the unsettled copy with the earliest cause to the settled ones. */
struct copy *copies_settle_first(struct source *source);
void copies_drop_oldest(struct rank *rank, struct source *source);
/* For a copy that nobody stands by any more. It matches nothing from now on, and may be freed. */
void copies_discard(struct rank *rank, struct source *source, struct copy *copy);
void copies_release(struct rank *rank, struct source *source);

#endif
