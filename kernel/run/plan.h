/* What the model declared during set-up. It is the same on every rank, and fixed from then on. */
#ifndef KERNEL_RUN_PLAN_H
#define KERNEL_RUN_PLAN_H

#include "kernel/event/vtime.h"

struct rank;

struct decision {
    const char *name;
    int count;
    const char *const *choices;
};

typedef void event_handler(ramify_lp *lp, void *state, const ramify_event *event);

struct type_entry {
    event_handler *event;
    size_t state_bytes; /* the model's state, padded, and then what the kernel keeps with it */
};

struct plan {
    const ramify_model *model;
    const void *data;
    ramify_id lps;
    int type_count, table_count;
    struct type_entry *types;
    ramify_time ticks_per_unit;
    ramify_time lookahead;
    ramify_time end, notice; /* TIME_NEVER if there is none */
    double *numbers;         /* by parameter */
    bool *shapes_model;      /* by parameter: set-up has read it */
    int decision_count;
    struct decision *decisions;
    int dimensions; /* 0 unless the model is spatial */
    double top_speed;
    uint32_t fingerprint; /* for ranks to check that they agree */
};

/* Checks the description of the model, before its parameters are used. Both may refuse. */
void plan_check_model(struct rank *rank);
/* Calls the model's set-up. */
void plan_build(struct rank *rank);

/* Whether a name can go into file names, options and scenario names as it is. */
bool plan_allows_name(const char *name);
/* A lasting copy of such a name. Any other is refused as the name of `what`. */
const char *plan_name(ramify_setup *setup, const char *name, const char *what);

static inline int plan_type_of(const struct plan *plan, ramify_id id)
{
    return plan->model->type_of ? plan->model->type_of(plan->data, id) : 0;
}

static inline bool plan_needs_links(const struct plan *plan)
{
    return plan->model->links || plan->dimensions;
}

/* Negative if the units are negative, not a number, or too many. */
static inline ramify_time ticks_from_units(ramify_time ticks_per_unit, double units)
{
    double ticks = units * (double)ticks_per_unit + 0.5;
    if (!(units >= 0 && ticks < 0x1p63))
        return -1;
    return units > 0 && ticks < 1 ? 1 : (ramify_time)ticks;
}

/* The same, but it refuses in the name of `what`. */
ramify_time plan_setup_ticks(ramify_setup *setup, double units, const char *what);

static inline double plan_units(const struct plan *plan, ramify_time ticks)
{
    return (double)ticks / (double)plan->ticks_per_unit;
}

struct time_text {
    char text[48];
};

/* In units; exact if a unit is a power of ten of ticks. */
struct time_text plan_time_text(const struct plan *plan, ramify_time ticks);

#endif
