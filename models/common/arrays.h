/* Growing arrays for readers that learn the size of their input as they go. */
#ifndef MODELS_COMMON_ARRAYS_H
#define MODELS_COMMON_ARRAYS_H

#include <ramify.h>

/* Makes room for item number `count` in an array that grows one item at a time from NULL. The
 * capacity is the next power of two, so it need not be stored. */
static inline void *array_extend(ramify_setup *setup, void *array, size_t count, size_t size)
{
    if (count & (count - 1))
        return array;
    return ramify_setup_array(setup, array, count ? 2 * count : 1, size);
}

static inline void array_free(ramify_setup *setup, void *array)
{
    ramify_setup_array(setup, array, 0, 1);
}

#endif
