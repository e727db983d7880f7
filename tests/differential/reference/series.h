/* The reference's observations and levels. It keeps every value, and works out the figures at the
 * end by the textbook's formulas, in long double. */
#ifndef TESTS_DIFFERENTIAL_REFERENCE_SERIES_H
#define TESTS_DIFFERENTIAL_REFERENCE_SERIES_H

#include "kernel/ramify.h"

enum { MOST_FIGURES = 14 };

/* The kernel's value may differ from this one by the slack. */
struct figure {
    const char *name; /* NULL after the last */
    double value, slack;
};

/* All zeros is an empty one. */
struct series {
    struct point {
        ramify_time time;
        double value;
    } * points; /* in the order of time, copy after copy */
    size_t count;
};

void series_add(struct series *series, ramify_time time, double value);
/* Each fills in a list of figures, which is empty if there are none to give, and frees the points.
 * The heights of a level must be exact in a long double. */
void series_describe_observations(struct series *series, struct figure *figures);
void series_describe_level(struct series *series, ramify_time from, ramify_time until,
                           struct figure *figures);

#endif
