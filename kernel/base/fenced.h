/* Whole pages between two wide fences of address space, in which any access faults. */
#ifndef KERNEL_BASE_FENCED_H
#define KERNEL_BASE_FENCED_H

#include <stdbool.h>
#include <stddef.h>

/* All zeros is an empty one. */
struct fenced {
    char *bytes;
    size_t size; /* the bytes that may be touched */
    size_t room; /* the most that `size` can be without a new mapping */
};

/* Makes the size `least`, rounded up to pages. The bytes may move, and their values are unknown. */
void fenced_resize(struct fenced *fenced, size_t least);
void fenced_release(struct fenced *fenced);
/* Whether the address lies in its pages or its fences. */
bool fenced_covers(const struct fenced *fenced, const void *address);

#endif
