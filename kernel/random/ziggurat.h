/* The curve exp(-x), covered by a stack of rectangles of equal area (Marsaglia and Tsang, 2000).
 *
 * Layer i is widths[i] wide and reaches from heights[i] to heights[i + 1]. Above layer 0,
 * heights[i] = exp(-widths[i]), and the stack ends at width 0 and height 1. Layer 0 is wider than
 * layer 1 by exactly 1, and that overhang has the area of the curve's tail. */
#ifndef KERNEL_RANDOM_ZIGGURAT_H
#define KERNEL_RANDOM_ZIGGURAT_H

#include "kernel/ramify.h"

enum { ZIGGURAT_LAYERS = 256 }; /* one byte of a draw picks one; ramify.h relies on it */

/* The widths are ramify_ziggurat, in the public header. */
extern const double ziggurat_heights[ZIGGURAT_LAYERS + 1];

#endif
