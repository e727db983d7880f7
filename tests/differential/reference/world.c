/* The reference's event loop. */
#include "tests/differential/reference/world.h"

#include <string.h>

static uint32_t sender_order(uint64_t seed, ramify_id id)
{
    uint32_t x = id ^ (uint32_t)(seed * 0x9e3779b97f4a7c15 >> 32U);
    x = (x ^ x >> 16U) * 0x7feb352dU;
    x = (x ^ x >> 15U) * 0x846ca68bU;
    return x ^ x >> 16U;
}

static bool precedes(const struct letter *a, const struct letter *b)
{
    int i = 0;
    while (i < KEYS - 1 && a->key[i] == b->key[i]) {
        i++;
    }
    return a->key[i] < b->key[i];
}

static void enqueue(struct world *world, struct letter *letter)
{
    if (world->pending_count == world->pending_room) {
        world->pending_room = (2 * world->pending_room) + 64;
        void *grown = realloc((void *)world->pending, world->pending_room * sizeof(void *));
        MUST(grown);
        world->pending = (struct letter **)grown;
    }
    size_t at = world->pending_count++;
    for (; at > 0 && precedes(world->pending[at - 1], letter); at--) {
        world->pending[at] = world->pending[at - 1];
    }
    world->pending[at] = letter;
}

static struct letter *post(const struct process *sender, int64_t ordinal, int64_t to,
                           ramify_time delay, int priority, int type, size_t size)
{
    struct world *world = sender->world;
    struct letter *letter = must_allocate(1, sizeof *letter + size);
    letter->key[KEY_TIME] = world->now + delay;
    letter->key[KEY_DEPTH] = delay ? 0 : world->depth + 1;
    letter->key[KEY_PRIORITY] = priority;
    letter->key[KEY_SENT] = world->now;
    letter->key[KEY_SENDER] = sender_order(world->seed, sender->id);
    letter->key[KEY_ORDINAL] = ordinal;
    letter->to = to;
    letter->event = (ramify_event){sender->id, type, size, letter->payload};
    enqueue(world, letter);
    return letter;
}

struct letter *world_post(struct process *sender, int64_t to, ramify_time delay, int priority,
                          int type, size_t size)
{
    if (sender->last_send != sender->world->now) {
        sender->last_send = sender->world->now;
        sender->sends = 0;
    }
    return post(sender, sender->sends++, to, delay, priority, type, size);
}

static const int64_t AFTER_ALL_SENDS = INT64_C(1) << 40U;

struct letter *world_post_timer(struct process *owner, uint32_t timer, ramify_time delay,
                                int priority, int type)
{
    return post(owner, AFTER_ALL_SENDS + timer, owner->id, delay, priority, type, sizeof(uint64_t));
}

static bool is_timer(const struct letter *letter, const struct process *owner, int64_t timer)
{
    int64_t number = letter->key[KEY_ORDINAL] - AFTER_ALL_SENDS;
    return letter->to == owner->id && number >= 0 && (number == timer || timer == EVERY_TIMER);
}

const struct letter *world_find_timer(const struct process *owner, uint32_t timer)
{
    for (size_t i = 0; i < owner->world->pending_count; i++) {
        if (is_timer(owner->world->pending[i], owner, timer)) {
            return owner->world->pending[i];
        }
    }
    return NULL;
}

void world_cancel(const struct process *owner, int64_t timer)
{
    struct world *world = owner->world;
    size_t kept = 0;
    for (size_t i = 0; i < world->pending_count; i++) {
        if (is_timer(world->pending[i], owner, timer)) {
            free(world->pending[i]);
        } else {
            world->pending[kept++] = world->pending[i];
        }
    }
    world->pending_count = kept;
}

void world_locate(const struct process *process, double *position)
{
    const struct world *world = process->world;
    double elapsed = blueprint_units(world->blueprint, world->now - process->departure);
    for (int axis = 0; axis < world->blueprint->space.dimensions; axis++) {
        position[axis] = process->origin[axis] + (process->velocity[axis] * elapsed);
    }
}

int world_ask(struct world *world, int variable)
{
    struct path *path = world->path;
    for (int i = 0; i < path->length; i++) {
        if (path->answers[i].variable == variable) {
            return path->answers[i].choice;
        }
    }
    int choice = ffs((int)world->blueprint->variables[variable].allowed) - 1;
    if (!world->over) {
        path->answers[path->length++] = (struct answer){variable, choice};
    }
    return choice;
}

/* A --vary splits every scenario that lives to see its time, whether or not anyone reads it. */
static void reach(struct world *world, ramify_time time)
{
    world->now = time;
    for (int i = 0; i < world->question.knob_count; i++) {
        if (world->blueprint->knobs[i].from <= time) {
            world_ask(world, world->blueprint->knobs[i].variable);
        }
    }
}

static bool receives(const struct process *process, const struct letter *letter)
{
    if (process->retired || (letter->to != EVERYONE && letter->to != process->id)) {
        return false;
    }
    if (!letter->published) {
        return true;
    }
    double position[3] = {0};
    world_locate(process, position);
    bool overlaps = process->placed;
    for (int axis = 0; axis < process->world->blueprint->space.dimensions; axis++) {
        overlaps &= position[axis] + process->subscribe.low[axis] <= letter->region.high[axis] &&
                    position[axis] + process->subscribe.high[axis] >= letter->region.low[axis];
    }
    return overlaps;
}

static struct actor actor_of(struct process *process)
{
    return actor_for(&reference_operations, process->world->blueprint, (ramify_lp *)process);
}

static void trace(const struct world *world, ramify_id id, const struct letter *letter)
{
    const struct blueprint *blueprint = world->blueprint;
    const struct traced *traced = &blueprint->trace;
    if (traced->is_on && !world->copy.given && id >= traced->first && id <= traced->last &&
        world->now >= traced->from && (!traced->until || world->now < traced->until)) {
        (void)fprintf(world->outputs[TRACE], "%s,%u,%d,%u,%s\n",
                      blueprint_decimal(blueprint, world->now).text, id, letter->event.type,
                      letter->event.sender,
                      blueprint_decimal(blueprint, letter->key[KEY_SENT]).text);
    }
}

static void deliver_next(struct world *world)
{
    free(world->opened);
    const struct letter *letter = world->opened = world->pending[--world->pending_count];
    reach(world, letter->key[KEY_TIME]);
    world->depth = letter->key[KEY_DEPTH];
    for (ramify_id id = 0; id < world->blueprint->lps; id++) {
        struct process *process = &world->processes[id];
        if (receives(process, letter)) {
            world->leaf->events += !world->copy.given;
            trace(world, id, letter);
            behaviour_event(actor_of(process), &process->state, &letter->event);
            if (process->retired) {
                world_cancel(process, EVERY_TIMER);
            }
        }
    }
}

static ramify_time limit(const struct world *world)
{
    return world->stop < world->question.end ? world->stop : world->question.end;
}

static void visit(struct process *process, bool finishing)
{
    if (setjmp(process->world->escape)) {
        return;
    }
    if (finishing) {
        behaviour_finish(actor_of(process), &process->state);
    } else {
        behaviour_init(actor_of(process), &process->state);
    }
}

/* Every LP gets its turn to start, or to finish, even if an earlier one has failed at it. */
static void visit_all(struct world *world, bool finishing)
{
    for (ramify_id id = 0; id < world->blueprint->lps; id++) {
        if (world->blueprint->roles[id].kind != KIND_BARE && !world->processes[id].retired) {
            visit(&world->processes[id], finishing);
        }
    }
}

static void live(struct world *world)
{
    reach(world, 0);
    visit_all(world, false);
    if (world->over) {
        return;
    }
    if (setjmp(world->escape)) {
        return;
    }
    while (world->pending_count &&
           world->pending[world->pending_count - 1]->key[KEY_TIME] < limit(world)) {
        deliver_next(world);
    }
    reach(world, limit(world) - 1);
    world->now = limit(world);
    world->leaf->finished = true;
    if (!world->copy.given || world->pending_count) {
        world->leaf->ended = world->pending_count ? "end-time" : "drained";
    }
    if (world->stop != INT64_MAX && world->stop <= world->question.end) {
        world->leaf->ended = "stopped";
    }
    visit_all(world, true);
}

static void run_copy(struct world *world)
{
    world->processes = must_allocate(world->blueprint->lps, sizeof(struct process));
    for (ramify_id id = 0; id < world->blueprint->lps; id++) {
        world->processes[id].world = world;
        world->processes[id].id = id;
        world->processes[id].random = ramify_seed_stream(world->seed, id);
    }
    world->depth = world->copy.passed = 0;
    world->copy.weight = 1;
    live(world);
    for (ramify_id id = 0; id < world->blueprint->lps; id++) {
        for (int handle = 1; handle <= MOST_BLOCKS; handle++) {
            free(world->processes[id].blocks[handle].bytes);
        }
        troupe_release(&world->processes[id].troupe);
    }
    while (world->pending_count) {
        free(world->pending[--world->pending_count]);
    }
    free(world->processes);
}

static bool next_copy(struct copy *copy)
{
    for (copy->given = copy->passed; copy->given > 0; copy->given--) {
        struct fork *last = &copy->forks[copy->given - 1];
        if (++last->taken < last->count) {
            return true;
        }
    }
    return false;
}

static void destroy(struct world *world)
{
    for (int i = 0; i < OUTPUTS; i++) {
        MUST(fclose(world->outputs[i]) == 0);
    }
    free((void *)world->pending);
    free(world->opened);
}

void world_run(const struct blueprint *blueprint, struct question question, uint64_t seed,
               struct path *path, struct leaf *leaf)
{
    struct world world = {.blueprint = blueprint,
                          .question = question,
                          .seed = seed,
                          .path = path,
                          .leaf = leaf,
                          .stop = INT64_MAX};
    size_t sizes[OUTPUTS];
    for (int i = 0; i < OUTPUTS; i++) {
        world.outputs[i] = open_memstream(&leaf->outputs[i], &sizes[i]);
        MUST(world.outputs[i]);
    }
    do {
        run_copy(&world);
    } while (next_copy(&world.copy));
    for (int i = 0; i < METRICS; i++) {
        leaf->metrics[i] = total_value(&world.totals[i]);
    }
    for (int i = 0; i < OBSERVATIONS; i++) {
        series_describe_observations(&world.observations[i], leaf->observations[i]);
    }
    for (int i = 0; i < LEVELS; i++) {
        series_describe_level(&world.levels[i], blueprint->warmup,
                              world.now == INT64_MAX ? world.last_change : world.now,
                              leaf->levels[i]);
    }
    leaf->time = world.now;
    destroy(&world);
}
