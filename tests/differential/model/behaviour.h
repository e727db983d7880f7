/* The handlers of a random model, written once for the kernel and the reference. */
#ifndef TESTS_DIFFERENTIAL_MODEL_BEHAVIOUR_H
#define TESTS_DIFFERENTIAL_MODEL_BEHAVIOUR_H

#include "tests/differential/model/blueprint.h"
#include "tests/differential/model/operations.h"

enum { TABLE_TRACE, TABLE_FINAL, TABLES };
enum { METRICS = 2, OBSERVATIONS = 2, LEVELS = 2, BLOCKS = 3, BULK_WORDS = 640 };

extern const ramify_table behaviour_tables[TABLES + 1];
extern const char *const behaviour_metrics[METRICS];
extern const char *const behaviour_observations[OBSERVATIONS];
extern const char *const behaviour_levels[LEVELS];

/* A small LP has only the first of these parts, and only a large one has the last. */
struct state {
    struct {
        uint64_t hash;
        ramify_time epoch;
    } mind;
    struct belongings {
        ramify_stream stream;
        ramify_handle blocks[BLOCKS];
        ramify_handle keepsake; /* outlasts forgetting */
        ramify_vector vector;
        ramify_queue queue;
        ramify_handle stage; /* of its processes */
    } store;
    uint64_t bulk[BULK_WORDS];
};

#define SMALL_BYTES offsetof(struct state, store)
#define HEAP_BYTES offsetof(struct state, bulk)

/* A handler's view of the world. */
struct actor {
    const struct operations *api;
    const struct blueprint *blueprint;
    ramify_lp *lp;
    const struct role *role;
    ramify_id id;
    ramify_time now;
    uint64_t hash;      /* of all that the LP remembers to have seen */
    ramify_stream dice; /* decides what it does now */
};

struct actor actor_for(const struct operations *api, const struct blueprint *blueprint,
                       ramify_lp *lp);
void behaviour_init(struct actor actor, void *state);
void behaviour_event(struct actor actor, void *state, const ramify_event *event);
void behaviour_finish(struct actor actor, const void *state);

/* traffic.c */
void traffic_start(struct actor *actor);
void traffic_react(struct actor *actor, const ramify_event *event);
void traffic_set_alarm(struct actor *actor, int decision);
bool traffic_is_alarm(int type, int decision);
void traffic_plan_splits(struct actor *actor);
bool traffic_is_split(int type);
/* Whether an event of this type may cause lasting work, as a token does. */
bool traffic_is_fertile(const struct actor *actor, int type);
ramify_time traffic_draw_delay(struct actor *actor, ramify_time least, bool may_be_zero);
int traffic_draw_spark(struct actor *actor);

/* timing.c */
void timing_play(struct actor *actor, bool may_set);

/* store.c */
void store_start(struct actor *actor, struct belongings *store);
void store_churn(struct actor *actor, struct belongings *store);
void store_clear(struct actor *actor, struct belongings *store);
void store_observe(struct actor *actor, const struct belongings *store);

/* motion.c */
void motion_place(struct actor *actor);
void motion_steer(struct actor *actor);
void motion_observe(struct actor *actor);
void *motion_publish(struct actor *actor, ramify_time delay, int type, size_t size);

static inline uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash + value + 1) * 0xd6e8feb86659fd93;
    return hash ^ hash >> 29U;
}

uint64_t mix_bytes(uint64_t hash, const void *bytes, size_t size);
void fill_bytes(uint64_t pattern, void *bytes, size_t size);

#endif
