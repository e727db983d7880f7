/* A region is a range of bytes that a handler is given, and a fault is a misuse of one. */
#ifndef KERNEL_LP_REGION_H
#define KERNEL_LP_REGION_H

#include "kernel/model/model.h"

enum region_kind {
    REGION_STATE,
    REGION_STREAM,   /* what ramify_random() returns */
    REGION_EVENT,    /* the ramify_event */
    REGION_INCOMING, /* its payload */
    REGION_SENT,
    REGION_PUBLISHED,
    REGION_BLOCK,
    REGION_VECTOR_ITEM,
    REGION_QUEUE_ITEM
};

struct region {
    enum region_kind kind;
    bool writable;
    char *home; /* where the kernel keeps the bytes */
    size_t size;
    size_t number;        /* for messages: a send's place from 1, a handle, or an item's index */
    int type;             /* of an outgoing event */
    ramify_handle handle; /* the block that holds the bytes, or 0 */
    const struct model *model; /* for the name of `type` */
};

enum fault_kind {
    FAULT_OUTSIDE,   /* before the start or past the end */
    FAULT_READ_ONLY, /* a change to bytes that are not writable */
    FAULT_UNOPENED,  /* an access to bytes of a block that the handler has not asked for */
    FAULT_EXPIRED    /* through a pointer that is no longer valid */
};

struct fault {
    enum fault_kind kind;
    ptrdiff_t offset; /* of a byte that was touched, from the region's start */
    bool wrote;       /* false if the access may have been a read */
    bool farthest;    /* outside the region: no byte farther out was changed */
};

/* What kind of region it is, in words that follow "a". */
const char *region_noun(const struct region *region);
/* Names the region, the fault and the remedy. The caller frees the text. */
char *region_explain(const struct region *region, struct fault fault);

#endif
