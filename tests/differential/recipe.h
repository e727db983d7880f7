/* What a random case may use. Each feature draws from a stream of its own, so switching one off
 * leaves the rest of the case as it was: that is how a failing case is made smaller. */
#ifndef TESTS_DIFFERENTIAL_RECIPE_H
#define TESTS_DIFFERENTIAL_RECIPE_H

#include "kernel/ramify.h"

enum feature {
    /* The group "core". */
    FEATURE_CMB,
    FEATURE_WINDOW,
    FEATURE_TIMEWARP,
    FEATURE_HYBRID,
    FEATURE_PARTITION,
    FEATURE_MEMORY,
    FEATURE_CHECK,
    FEATURE_ZERO,
    FEATURE_HEAP,
    FEATURE_LARGE,
    FEATURE_PAYLOAD,
    FEATURE_LINKS,
    FEATURE_IRREVERSIBLE,
    FEATURE_STOP,
    FEATURE_FAIL,
    FEATURE_ENDLESS,
    /* The group "clone". */
    FEATURE_DECIDE,
    FEATURE_VARY,
    FEATURE_CHOOSE,
    FEATURE_ENTIRE,
    FEATURE_DROP,

    FEATURE_SHUFFLE,
    FEATURE_BALANCE,
    FEATURE_CHECKPOINT,
    FEATURE_RESUME,
    FEATURE_REPLICA,
    FEATURE_SPACE,
    FEATURE_PATIM,
    /* The group "harsh". */
    FEATURE_CHAIN,
    FEATURE_SQUEEZE,
    FEATURE_FINISH,
    FEATURE_REVARY,
    FEATURE_COSTLY,
    FEATURE_CAMPS,
    /* Also in "core". A feature's number picks its stream, so a new one goes last. */
    FEATURE_LENGTHY,
    FEATURE_CHOSEN,
    FEATURE_COLLECT,
    FEATURE_MEASURES,
    FEATURE_WARMUP, /* only together with the one before */
    /* The group "study". */
    FEATURE_SPLIT,
    FEATURE_REPLICATE,
    FEATURE_TEAMS,

    FEATURE_COPIES,
    FEATURE_CHANCES,
    FEATURE_TIMERS,
    FEATURE_PROCESSES,
    FEATURE_TRACE,
    FEATURE_RECORDS,
    FEATURE_CRASH,
    FEATURE_STEER,
    FEATURE_SURVIVE,
    FEATURE_DOOM, /* every leg that can has --survive; "all" leaves it out */
    FEATURE_COUNT
};

#define WITH(feature) (UINT64_C(1) << FEATURE_##feature)

struct recipe {
    uint64_t seed;
    uint64_t features;
};

/* Starts from "core" and applies a list such as "clone,shuffle,-zero" or "none,cmb". "<NAME" stands
 * for all the features before that one, so that a list keeps its meaning when more are added. A
 * number is taken as the mask itself. Returns false if a name is unknown. */
bool features_parse(const char *list, uint64_t *features);
const char *feature_name(enum feature feature);

bool recipe_allows(struct recipe recipe, enum feature feature);
/* Starts the feature's stream, and says whether this case uses the feature. */
bool recipe_uses(struct recipe recipe, enum feature feature, double probability,
                 ramify_stream *random);

/* A whole number from `least` to `most`, both included. */
static inline int64_t between(ramify_stream *random, int64_t least, int64_t most)
{
    return least + (int64_t)ramify_below(random, (uint64_t)(most - least) + 1);
}

#endif
