/* Everything about a random model, drawn from a recipe. Times are in ticks. */
#ifndef TESTS_DIFFERENTIAL_MODEL_BLUEPRINT_H
#define TESTS_DIFFERENTIAL_MODEL_BLUEPRINT_H

#include "tests/differential/recipe.h"

enum {
    MOST_LPS = 128,
    MOST_LINKS = 4,
    MOST_DECISIONS = 3,
    MOST_INDEXES = 3,
    MOST_CHOICES = 4,
    KNOBS = 2,
    MOST_SPLITS = 3,
    MOST_VARIABLES = (MOST_DECISIONS * MOST_INDEXES) + KNOBS,
    NAME_BYTES = 48
};

/* The kernel's LP types. Each of the first three has a twin that may decide. */
enum kind {
    KIND_SMALL,
    KIND_HEAP,
    KIND_LARGE,
    KIND_TWINS,
    KIND_IRREVERSIBLE = 2 * KIND_TWINS,
    KIND_BARE, /* no state, no init and no finish */
    KIND_COUNT
};

struct link {
    ramify_id to;
    ramify_time lookahead;
};

struct role {
    enum kind kind; /* never a twin */
    bool decides, placed;
    /* It acts on the event alone and wipes its state now and then, so its clones send equal events
     * and become equal again. */
    bool forgetful;
    int tokens; /* events that it starts, and that then hop until the end */
    int group;
    int link_count;
    struct link links[MOST_LINKS];
};

/* Something that a handler does once in `odds` calls from a time on; never if that is 0. */
struct hazard {
    ramify_time from;
    uint64_t odds;
};

/* What a scenario's name answers: a decision, one index of a decision, or a --vary. */
struct variable {
    char name[NAME_BYTES];
    int count;
    const char *const *labels;
    unsigned allowed; /* by --choose; a bit per choice */
    uint32_t index;
    double chances[MOST_CHOICES]; /* all 0 unless it is left to chance */
};

struct decision {
    const char *name;
    bool indexed;
    bool nested; /* asked only after the first choice of the decision before it */
    bool alarm;  /* all that may decide ask at the same tick */
    int first, variables;
    struct hazard asking;
};

struct knob {
    int parameter, variable;
    ramify_time from;
};

struct space {
    int dimensions; /* 0 if the model is not spatial */
    double gap;     /* between the homes of two groups */
    double reach, top_speed, wandering, publishing;
    bool camps;        /* two groups that long keep apart, and so drift apart in time */
    ramify_time phase; /* how long a group keeps its goal */
};

struct blueprint {
    struct recipe recipe;
    ramify_id lps;
    int groups;
    struct role roles[MOST_LPS];

    ramify_time ticks_per_unit, end;
    ramify_time grain, spread, lookahead; /* a delay is a lookahead plus up to `spread` grains */
    ramify_time last_hop;                 /* tokens die after this */
    ramify_time epoch;                    /* how often the forgetful forget */
    bool endless;                         /* no end time is given */
    bool lengthy;                         /* thousands of events, not hundreds */
    bool ties, priorities, zero_delays, linked, irreversible;
    uint32_t longest_chain; /* of the long ones with zero delays; 0 if there are none */
    double chaining;        /* the chance that a token starts one */
    double remote, sparks, recording;
    double timing;      /* the chance that a handler uses its timers */
    double staging;     /* the chance that a token gives a cue to processes */
    uint64_t measuring; /* one handler in so many observes and changes levels; 0 for none */
    ramify_time warmup;
    size_t largest_payload;
    /* Virtual nanoseconds: per event in the first half of the LPs; per event; per state saved. */
    uint64_t work, event_cost, save_cost;
    bool balanced; /* run with --balance */

    struct hazard stop, failure, drop;
    struct hazard last_failure; /* in a finish handler */
    struct hazard crash, postponement;
    ramify_time notice;

    int decision_count, knob_count, variable_count;
    struct decision decisions[MOST_DECISIONS];
    struct knob knobs[KNOBS]; /* each --vary */
    struct variable variables[MOST_VARIABLES];
    double loudness; /* the chance that an answer changes what is sent */
    double singling; /* the chance that a question is about a single choice */

    /* At each of these, an LP may split the scenario into copies, and may retire. */
    int split_count;
    struct planned_split {
        ramify_id lp;
        ramify_time time;
    } splits[MOST_SPLITS];

    struct space space;

    /* --trace, of the events from `from` until before `until` at these LPs, and --break. */
    struct traced {
        bool is_on, hashes, breaks;
        ramify_time from, until; /* the latter is 0 if not given */
        ramify_id first, last;
    } trace;
};

/* The part of a case that may change when a run is resumed. */
struct question {
    ramify_time end;
    int knob_count;
    int replications; /* 0 for no --replications */
};

struct decimal {
    char text[NAME_BYTES / 2];
};

extern const ramify_parameter knob_parameters[KNOBS + 1];

void blueprint_draw(struct blueprint *blueprint, struct recipe recipe);
void blueprint_draw_branches(struct blueprint *blueprint);
void blueprint_draw_copies(struct blueprint *blueprint);
/* Ticks as an exact number of units. */
struct decimal blueprint_decimal(const struct blueprint *blueprint, ramify_time ticks);

static inline struct question blueprint_question(const struct blueprint *blueprint)
{
    return (struct question){blueprint->endless ? INT64_MAX : blueprint->end, blueprint->knob_count,
                             0};
}

static inline double blueprint_units(const struct blueprint *blueprint, ramify_time ticks)
{
    return (double)ticks / (double)blueprint->ticks_per_unit;
}

#endif
