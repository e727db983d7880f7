/* What the model declared during set-up. It is the same on every rank, and fixed from then on. */
#ifndef KERNEL_MODEL_MODEL_H
#define KERNEL_MODEL_MODEL_H

#include "kernel/base/buffer.h"
#include "kernel/base/setup.h"
#include "kernel/event/event.h"

struct links;

struct decision {
    const char *name;
    int count;
    const char *const *choices;
    const double *chances; /* by choice; NULL unless it is a matter of chance */
};

typedef void event_handler(ramify_lp *lp, void *state, const ramify_event *event);

struct type_entry {
    event_handler *event;
    size_t state_bytes; /* the model's state, padded, and then what the kernel keeps with it */
};

/* The options that fix the result, together with the model itself. */
struct model_settings {
    uint64_t seed;
    bool seed_given;
    uint32_t replications; /* 0 if not given; `seed` is then that of the running replication */
    bool replications_are_default; /* set-up has chosen them */
    double end;                    /* units; 0 if not given */
    double warmup;                 /* units; negative if not given */
    ramify_time saved_end;         /* that a resumed run was given earlier, or 0 */
    uint32_t max_depth;            /* the longest chain of zero-delay events */
    int parameter_count;
    struct parameter_value *parameters; /* by index in the model's table */
};

#define LEVEL_OF_LEAF UINT32_MAX

typedef void weight_taker(void *context, set_id scenarios, double weight);

/* The operations on sets of scenarios, from the feature that represents them. Without one, `owner`
 * is NULL and the only sets are SET_ALL and SET_NONE. */
struct set_operations {
    void *owner;
    set_id (*intersect)(void *owner, set_id a, set_id b);
    set_id (*unite)(void *owner, set_id a, set_id b);
    set_id (*subtract)(void *owner, set_id a, set_id b);
    /* A set that agrees with this one wherever the bits before `level` are those of `answers`. It
     * is SET_ALL or SET_NONE if those bits decide, as they always do with LEVEL_OF_LEAF. */
    set_id (*given)(void *owner, set_id set, const uint64_t *answers, uint32_t level);
    /* These two use a form that means the same on every rank. */
    void (*write)(void *owner, struct buffer *buffer, set_id set);
    set_id (*read)(void *owner, struct reader *reader);
    /* Appends the answers that a set holds fixed, for a crash report. Async-signal-safe. */
    void (*name)(void *owner, set_id set, char *text, size_t size);
    /* A parameter's value in the running handler's set, which it may narrow. */
    double (*number)(void *owner, int parameter);
    /* A set may hold only some copies of a scenario. These three give sets of whole scenarios:
     * those whose first copy it holds; those of which it holds any; and some with a power of two
     * each, which add up to the weight that it holds of each scenario. */
    set_id (*first_copy)(void *owner, set_id set);
    set_id (*any_copy)(void *owner, set_id set);
    void (*weigh)(void *owner, set_id set, weight_taker *take, void *context);
};

struct model {
    const ramify_model *declared;
    ramify_setup *setup;
    struct model_settings settings;
    const void *data;
    ramify_id lps;
    int type_count, table_count;
    struct type_entry *types;
    const char *
        *event_names; /* by event type, and NULL where there is none; NULL if none has one */
    ramify_time ticks_per_unit;
    ramify_time lookahead;
    ramify_time end, notice; /* TIME_NEVER if there is none */
    ramify_time warmup;      /* measuring starts here */
    double *numbers;         /* by parameter */
    bool *shapes_model;      /* by parameter: set-up has read it */
    bool irreversible;       /* some LP is */
    bool reads_seed;         /* set-up has, so each replication needs its own */
    bool has_copies;         /* handlers may split their scenarios into weighted copies */
    int decision_count;
    struct decision *decisions;
    struct set_operations sets;
    int dimensions; /* 0 unless the model is spatial */
    double top_speed;
    uint32_t fingerprint; /* for ranks to check that they agree */
    struct links *asking; /* only while the model's `links` callback runs */
};

/* Checks the model's tables, before its parameters are used. It may refuse. */
void model_check(struct model *model);
/* Takes over a saved run's seed, and its replications and limit on depth if those are higher. */
void model_restore(struct model *model, uint64_t seed, uint32_t replications, uint32_t max_depth);
/* Narrows the replications to the one with this seed. */
void model_choose_replication(struct model *model, uint64_t seed);
/* Calls the model's set-up, which may refuse. */
void model_build(struct model *model);
/* Features may call these four right after that. The first sets the end, unless --end has. */
void model_default_end(struct model *model, ramify_time end);
/* Takes over a saved run's warm-up, and refuses a --warmup that differs. */
void model_restore_warmup(struct model *model, ramify_time warmup);
/* Adds bytes behind each LP's state, which are saved, cloned and moved with it. */
void model_extend_states(struct model *model, size_t bytes);
void model_use_sets(struct model *model, struct set_operations sets);
/* Once the end is final: refuses a warm-up that lasts until then. */
void model_check_warmup(const struct model *model);

/* Seeds the order in which an LP takes simultaneous events from different senders. */
static inline uint32_t model_salt(const struct model *model)
{
    return (uint32_t)(model->settings.seed * 0x9e3779b97f4a7c15 >> 32);
}

/* A lasting copy of a name that setup_allows_name() accepts. Any other is refused as the name of
 * `what`. */
const char *model_name(ramify_setup *setup, const char *name, const char *what);

static inline int model_type_of(const struct model *model, ramify_id id)
{
    return model->declared->type_of ? model->declared->type_of(model->data, id) : 0;
}

static inline bool model_needs_links(const struct model *model)
{
    return model->declared->links || model->dimensions;
}

/* Negative if the units are negative, not a number, or too many. */
static inline ramify_time ticks_from_units(ramify_time ticks_per_unit, double units)
{
    double ticks = units * (double)ticks_per_unit + 0.5;
    if (!(units >= 0 && ticks < 0x1p63))
        return -1;
    return units > 0 && ticks < 1 ? 1 : (ramify_time)ticks;
}

/* The share of a time that may be the rounding error of the few operations that gave it. */
#define TIME_NOISE 1e-15

/* Whether the time is positive, but too short for the clock. */
static inline bool model_is_below_a_tick(const struct model *model, double units)
{
    return units > 0 && units * (double)model->ticks_per_unit < 1 - TIME_NOISE;
}

/* Like ticks_from_units(), but it refuses in the name of `what`, and warns if rounding changes the
 * time by more than the share `tolerance`. */
ramify_time model_ticks_within(ramify_setup *setup, double units, double tolerance,
                               const char *what);
/* The same for a time that the user gave, which is expected to fall on a tick. */
ramify_time model_setup_ticks(ramify_setup *setup, double units, const char *what);

/* The first tick that is not before this time, or TIME_NEVER. */
ramify_time model_first_tick_from(const struct model *model, double units);

static inline double model_units(const struct model *model, ramify_time ticks)
{
    return (double)ticks / (double)model->ticks_per_unit;
}

struct time_text {
    char text[48];
};

/* A time as text, in units. It is exact if a unit is a power of ten of ticks. */
struct time_text model_time_text(const struct model *model, ramify_time ticks);

struct event_name {
    char text[64];
};

/* An event type's name, or else its number. Async-signal-safe. */
struct event_name model_event_name(const struct model *model, int type);

#endif
