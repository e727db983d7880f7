/* Growing arrays for readers that learn the size of their input as they go. */
#ifndef MODELS_COMMON_ARRAYS_H
#define MODELS_COMMON_ARRAYS_H

#include <ramify.h>
#include <string.h>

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

/* A copy that may be cut into fields, and lasts for the run. */
static inline char *string_copy(ramify_setup *setup, const char *string)
{
    size_t size = strlen(string) + 1;
    return memcpy(ramify_setup_array(setup, NULL, size, 1), string, size);
}

#endif
