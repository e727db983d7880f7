/* Student's t distribution, for confidence intervals. */
#ifndef KERNEL_BASE_STUDENT_H
#define KERNEL_BASE_STUDENT_H

#include <stddef.h>

/* From this many degrees of freedom on, student_95() is a short formula. Below, it is a search that
 * takes up to 20 microseconds. */
enum { STUDENT_LARGE = 256 };

/* The t for which 95% of the distribution lies between -t and t, to 11 digits or more. `degrees`
 * must not be 0. */
double student_95(size_t degrees);

#endif
