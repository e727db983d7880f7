/* The checks that timers share with sends. Both fail the handler for what they do not accept. */
#ifndef KERNEL_LP_SEND_H
#define KERNEL_LP_SEND_H

#include "kernel/ramify.h"

void send_check(ramify_lp *lp, ramify_time delay, int priority, int type, size_t size);
/* The delay in ticks of an event of `type`. */
ramify_time send_delay(ramify_lp *lp, double units, int type);

#endif
