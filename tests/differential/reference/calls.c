/* The reference's version of the modelling API, but for the heap. */
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "tests/differential/model/crash.h"
#include "tests/differential/reference/world.h"

static struct process *process_of(ramify_lp *lp)
{
    return (struct process *)lp;
}

static struct world *world_of(const ramify_lp *lp)
{
    return ((const struct process *)lp)->world;
}

static ramify_id call_self(const ramify_lp *lp)
{
    return ((const struct process *)lp)->id;
}

static ramify_time call_now_ticks(const ramify_lp *lp)
{
    return world_of(lp)->now;
}

static double call_number(ramify_lp *lp, int parameter)
{
    struct world *world = world_of(lp);
    const char *text = knob_parameters[parameter].preset;
    ramify_time since = -1;
    for (int i = 0; i < world->question.knob_count; i++) {
        const struct knob *knob = &world->blueprint->knobs[i];
        if (knob->parameter == parameter && knob->from > since && knob->from <= world->now) {
            const struct variable *variable = &world->blueprint->variables[knob->variable];
            text = variable->labels[world_ask(world, knob->variable)];
            since = knob->from;
        }
    }
    return strtod(text, NULL);
}

static ramify_stream *call_random(ramify_lp *lp)
{
    return &process_of(lp)->random;
}

static ramify_stream call_new_stream(const ramify_lp *lp, uint64_t index)
{
    uint64_t seed = world_of(lp)->seed;
    return ramify_seed_stream(seed ^ (index + 1) * 0xd1342543de82ef95, call_self(lp));
}

static ramify_time to_ticks(const ramify_lp *lp, double units)
{
    double exact = units * (double)world_of(lp)->blueprint->ticks_per_unit;
    ramify_time ticks = (ramify_time)floor(exact + 0.5);
    return units > 0 && ticks == 0 ? 1 : ticks;
}

static void *call_send_ticks(ramify_lp *lp, ramify_id to, ramify_time delay, int priority, int type,
                             size_t size)
{
    return world_post(process_of(lp), to, delay, priority, type, size)->payload;
}

static void *call_send(ramify_lp *lp, ramify_id to, double delay, int type, size_t size)
{
    return call_send_ticks(lp, to, to_ticks(lp, delay), 0, type, size);
}

static void call_set_timer_ticks(ramify_lp *lp, uint32_t timer, ramify_time delay, int priority,
                                 int type, uint64_t value)
{
    world_cancel(process_of(lp), timer);
    *world_post_timer(process_of(lp), timer, delay, priority, type)->payload = value;
}

static void call_set_timer(ramify_lp *lp, uint32_t timer, double delay, int type, uint64_t value)
{
    call_set_timer_ticks(lp, timer, to_ticks(lp, delay), 0, type, value);
}

static bool call_timer_is_set(ramify_lp *lp, uint32_t timer)
{
    return world_find_timer(process_of(lp), timer);
}

static void call_cancel_timer(ramify_lp *lp, uint32_t timer)
{
    world_cancel(process_of(lp), timer);
}

static double call_timer_left(ramify_lp *lp, uint32_t timer)
{
    ramify_time due = world_find_timer(process_of(lp), timer)->key[KEY_TIME];
    return blueprint_units(world_of(lp)->blueprint, due - world_of(lp)->now);
}

RAMIFY_PRINTF(3, 0)
static void print_line(const ramify_lp *lp, int output, const char *format, va_list values)
{
    const struct world *world = world_of(lp);
    FILE *file = world->outputs[output];
    if (world->over || world->copy.given) {
        return;
    }
    (void)fprintf(file, output == LOG ? "[%s] lp %u: " : "%s,%u,",
                  blueprint_decimal(world->blueprint, world->now).text, call_self(lp));
    (void)vfprintf(file, format, values);
    (void)fputc('\n', file);
}

RAMIFY_PRINTF(3, 4) static void call_record(ramify_lp *lp, int table, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    print_line(lp, table, format, values);
    va_end(values);
}

RAMIFY_PRINTF(2, 3) static void call_log(ramify_lp *lp, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    print_line(lp, LOG, format, values);
    va_end(values);
}

static int index_of(const char *name, const char *const *names, int count)
{
    int index = 0;
    while (index < count && strcmp(name, names[index]) != 0) {
        index++;
    }
    MUST(index < count);
    return index;
}

static double by_weight(const struct world *world, double value)
{
    return world->copy.passed < world->copy.given ? 0 : value * world->copy.weight;
}

static void call_metric(ramify_lp *lp, const char *name, double value)
{
    struct world *world = world_of(lp);
    total_add(&world->totals[index_of(name, behaviour_metrics, METRICS)],
              world->now < world->blueprint->warmup ? 0 : by_weight(world, value));
}

static void call_observe(ramify_lp *lp, const char *name, double value)
{
    struct world *world = world_of(lp);
    if (world->now >= world->blueprint->warmup && !world->copy.given) {
        series_add(&world->observations[index_of(name, behaviour_observations, OBSERVATIONS)],
                   world->now, value);
    }
}

static void call_level(ramify_lp *lp, const char *name, double change)
{
    struct world *world = world_of(lp);
    series_add(&world->levels[index_of(name, behaviour_levels, LEVELS)], world->now,
               by_weight(world, change));
    world->last_change = world->now > world->last_change ? world->now : world->last_change;
}

static void call_stop(ramify_lp *lp)
{
    struct world *world = world_of(lp);
    ramify_time time = world->now + (world->blueprint->notice ? world->blueprint->notice : 1);
    world->stop = time < world->stop ? time : world->stop;
}

static void abandon(struct world *world, const char *ended)
{
    world->leaf->ended = world->over ? world->leaf->ended : ended;
    world->leaf->finished = false;
    world->over = true;
    longjmp(world->escape, 1);
}

RAMIFY_PRINTF(2, 3) static void call_fail(ramify_lp *lp, const char *format, ...)
{
    struct leaf *leaf = world_of(lp)->leaf;
    if (!world_of(lp)->over) {
        va_list values;
        va_start(values, format);
        (void)vsnprintf(leaf->error, sizeof leaf->error, format, values);
        va_end(values);
    }
    abandon(world_of(lp), "failed");
}

static void call_crash(ramify_lp *lp, uint64_t way)
{
    call_fail(lp, "%s", crash_error(way));
}

static void call_postpone(void)
{
}

static void call_drop(ramify_lp *lp)
{
    abandon(world_of(lp), "dropped");
}

static int call_decide(ramify_lp *lp, int decision)
{
    return world_ask(world_of(lp), world_of(lp)->blueprint->decisions[decision].first);
}

static int call_decide_indexed(ramify_lp *lp, int decision, uint32_t index)
{
    const struct blueprint *blueprint = world_of(lp)->blueprint;
    int variable = blueprint->decisions[decision].first;
    while (blueprint->variables[variable].index != index) {
        variable++;
    }
    return world_ask(world_of(lp), variable);
}

static bool call_chosen(ramify_lp *lp, int decision, int choice)
{
    return call_decide(lp, decision) == choice;
}

static bool call_chosen_indexed(ramify_lp *lp, int decision, uint32_t index, int choice)
{
    return call_decide_indexed(lp, decision, index) == choice;
}

static int call_split(ramify_lp *lp, int copies)
{
    struct process *process = process_of(lp);
    struct copy *copy = &process->world->copy;
    if (copies == 1) {
        return 0;
    }
    struct fork *fork = &copy->forks[copy->passed];
    if (copy->passed++ >= copy->given) {
        *fork = (struct fork){0, copies};
    }
    copy->weight /= copies;
    if (fork->taken) {
        process->random = ramify_seed_stream(ramify_bits(&process->random),
                                             (1024 * process->splits) + (uint64_t)fork->taken);
    }
    process->splits++;
    return fork->taken;
}

static void call_retire(ramify_lp *lp)
{
    process_of(lp)->retired = true;
}

static void call_place(ramify_lp *lp, const double *position, const ramify_box *update,
                       const ramify_box *subscribe)
{
    struct process *process = process_of(lp);
    memcpy(process->origin, position, sizeof process->origin);
    process->update = *update;
    process->subscribe = *subscribe;
    process->placed = true;
}

static void call_set_velocity(ramify_lp *lp, const double *velocity)
{
    struct process *process = process_of(lp);
    world_locate(process, process->origin);
    process->departure = process->world->now;
    memcpy(process->velocity, velocity, sizeof process->velocity);
}

static void call_position(ramify_lp *lp, double *position)
{
    world_locate(process_of(lp), position);
}

static void *broadcast(ramify_lp *lp, int64_t to, const ramify_box *region, double delay, int type,
                       size_t size)
{
    struct process *process = process_of(lp);
    struct letter *letter = world_post(process, to, to_ticks(lp, delay), 0, type, size);
    double position[3] = {0};
    world_locate(process, position);
    letter->published = true;
    for (int axis = 0; axis < 3; axis++) {
        letter->region.low[axis] = position[axis] + process->update.low[axis];
        letter->region.high[axis] = position[axis] + process->update.high[axis];
    }
    if (region) {
        letter->region = *region;
    }
    return letter->payload;
}

static void *call_publish(ramify_lp *lp, const ramify_box *region, double delay, int type,
                          size_t size)
{
    return broadcast(lp, EVERYONE, region, delay, type, size);
}

static void *call_publish_to(ramify_lp *lp, ramify_id to, const ramify_box *region, double delay,
                             int type, size_t size)
{
    return broadcast(lp, to, region, delay, type, size);
}

static void call_witness(ramify_lp *lp, uint64_t value)
{
    uint64_t *witness = &world_of(lp)->leaf->witnesses[call_self(lp)];
    *witness = mix(*witness, value);
}

const struct operations reference_operations = {
    .self = call_self,
    .now_ticks = call_now_ticks,
    .number = call_number,
    .random = call_random,
    .new_stream = call_new_stream,
    .send = call_send,
    .send_ticks = call_send_ticks,
    .set_timer = call_set_timer,
    .set_timer_ticks = call_set_timer_ticks,
    .timer_is_set = call_timer_is_set,
    .cancel_timer = call_cancel_timer,
    .timer_left = call_timer_left,
    .record = call_record,
    .log = call_log,
    .metric = call_metric,
    .observe = call_observe,
    .level = call_level,
    .stop = call_stop,
    .fail = call_fail,
    .drop = call_drop,
    .crash = call_crash,
    .postpone = call_postpone,
    .decide = call_decide,
    .decide_indexed = call_decide_indexed,
    .chosen = call_chosen,
    .chosen_indexed = call_chosen_indexed,
    .split = call_split,
    .retire = call_retire,
    .place = call_place,
    .set_velocity = call_set_velocity,
    .position = call_position,
    .publish = call_publish,
    .publish_to = call_publish_to,
    .heap = &reference_heap,
    .perform = troupe_perform,
    .witness = call_witness,
};
