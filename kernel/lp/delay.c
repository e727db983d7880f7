#include "kernel/lp/delay.h"

#include <math.h>

#include "kernel/lp/handler.h"

ramify_time delay_ticks(ramify_lp *lp, double units, int type)
{
    ramify_time ticks = ticks_from_units(lp->model->ticks_per_unit, units);
    if (ticks < 0 && units > 0 && isfinite(units))
        ramify_fail(lp,
                    "an event of type %d has the delay %g, which overflows the clock; use a "
                    "shorter delay or fewer ticks per unit",
                    type, units);
    if (ticks < 0)
        ramify_fail(lp,
                    "an event of type %d has the delay %g; a delay must be finite and not "
                    "negative",
                    type, units);
    if (model_is_below_a_tick(lp->model, units))
        handler_warn(lp, WARN_SHORT_DELAY, units);
    return ticks;
}

ramify_time ramify_ticks(ramify_lp *lp, double units)
{
    ramify_time ticks = ticks_from_units(lp->model->ticks_per_unit, units);
    if (ticks < 0)
        ramify_fail(lp,
                    "%g units cannot be given in ticks; a time must be finite, not negative, "
                    "and below 2^63 ticks",
                    units);
    if (model_is_below_a_tick(lp->model, units))
        handler_warn(lp, WARN_SHORT_TIME, units);
    return ticks;
}
