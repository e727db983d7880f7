/* The parts that one part can send events to, and with what lookahead. */
#ifndef KERNEL_TIME_REACH_H
#define KERNEL_TIME_REACH_H

#include "kernel/model/links.h"

struct reach {
    int part, parts;
    bool everyone;
    ramify_time least;          /* to another part; TIME_NEVER if it reaches none */
    ramify_time least_anywhere; /* between any two LPs, as far as this rank knows */
    struct link_list linked;    /* the parts that declared links reach */
};

static inline size_t reach_count(const struct reach *reach)
{
    return reach->everyone ? (size_t)reach->parts - 1 : reach->linked.count;
}

/* In the result, `to` is a part. */
static inline struct link reach_at(const struct reach *reach, size_t index)
{
    if (!reach->everyone)
        return reach->linked.items[index];
    return (struct link){(ramify_id)(index + (index >= (size_t)reach->part)), reach->least};
}

#endif
