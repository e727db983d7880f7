/* Inside the reference simulator: one scenario while it runs. */
#ifndef TESTS_DIFFERENTIAL_REFERENCE_WORLD_H
#define TESTS_DIFFERENTIAL_REFERENCE_WORLD_H

#include <setjmp.h>

#include "tests/differential/reference/reference.h"
#include "tests/differential/reference/total.h"
#include "tests/differential/reference/troupe.h"
#include "tests/network/must.h"

enum { MOST_BLOCKS = BLOCKS + 3, EVERYONE = -1, EVERY_TIMER = -1 };

/* An event's rank in the order is the list of these, compared from the first. */
enum { KEY_TIME, KEY_DEPTH, KEY_PRIORITY, KEY_SENT, KEY_SENDER, KEY_ORDINAL, KEYS };

struct letter {
    int64_t key[KEYS];
    int64_t to;
    bool published;
    ramify_box region;
    ramify_event event;
    uint64_t payload[];
};

/* What the reference passes as a ramify_lp. */
struct process {
    struct world *world;
    ramify_id id;
    ramify_stream random;
    ramify_time last_send;
    int64_t sends;
    struct block {
        unsigned char *bytes;
        size_t size;
    } blocks[MOST_BLOCKS + 1]; /* by handle */
    bool placed, retired;
    uint64_t splits;
    ramify_time departure;
    double origin[3], velocity[3];
    ramify_box update, subscribe;
    struct troupe troupe;
    struct state state;
};

/* The answers that lead to a leaf, in the order in which they are asked for. */
struct path {
    int length;
    struct answer {
        int variable, choice;
    } answers[MOST_VARIABLES];
};

/* One copy of the scenario, by what its splits return. A run follows the `given` ones, and goes on
 * with 0. Until it has passed those, it repeats what an earlier copy has measured. */
struct copy {
    int given, passed;
    struct fork {
        int taken, count;
    } forks[MOST_SPLITS];
    double weight;
};

struct world {
    struct copy copy;
    const struct blueprint *blueprint;
    struct question question;
    uint64_t seed;
    struct path *path;
    struct leaf *leaf;
    struct process *processes;
    struct letter **pending; /* latest first */
    size_t pending_count, pending_room;
    struct letter *opened;
    ramify_time now, stop;
    int64_t depth;
    FILE *outputs[OUTPUTS];
    struct total totals[METRICS];
    struct series observations[OBSERVATIONS], levels[LEVELS];
    ramify_time last_change; /* of any level */
    bool over;               /* it has failed or been dropped, so only measures count any more */
    jmp_buf escape;          /* after a failure or a drop */
};

extern const struct operations reference_operations;
extern const struct heap_operations reference_heap;

/* Follows the path, and extends it with the first allowed choice at each new question. */
void world_run(const struct blueprint *blueprint, struct question question, uint64_t seed,
               struct path *path, struct leaf *leaf);
struct letter *world_post(struct process *sender, int64_t to, ramify_time delay, int priority,
                          int type, size_t size);
/* A timer is a letter among the others, and cancelling takes it out again if it is there. */
struct letter *world_post_timer(struct process *owner, uint32_t timer, ramify_time delay,
                                int priority, int type);
const struct letter *world_find_timer(const struct process *owner, uint32_t timer);
void world_cancel(const struct process *owner, int64_t timer);
void world_locate(const struct process *process, double *position);
int world_ask(struct world *world, int variable);

#endif
