/* Which LP simulates which link. */
#ifndef MODELS_ROADS_LAYOUT_H
#define MODELS_ROADS_LAYOUT_H

#include "models/roads/network.h"

enum { DISPATCHER_LP = 0 };

struct layout {
    ramify_id *lp_of;  /* by link */
    uint32_t *link_of; /* by LP; NO_LINK for the dispatcher and for LPs that only pad a district */
};

/* Sets the number of LPs. `volumes` holds each link's trips an hour. */
struct layout layout_make(ramify_setup *setup, const struct network *network,
                          const double *volumes);

#endif
