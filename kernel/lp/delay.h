/* Turns the times that a handler gives in units into ticks. */
#ifndef KERNEL_LP_DELAY_H
#define KERNEL_LP_DELAY_H

#include "kernel/ramify.h"

/* The delay of an event of `type`. Fails the handler if the clock cannot hold it. */
ramify_time delay_ticks(ramify_lp *lp, double units, int type);

#endif
