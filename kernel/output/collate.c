/* One pass over the spool serves a batch of scenarios. The first one's effects are written as they
 * come, and the others' wait in memory. When that runs short, the last are left to a later pass. */
#include "kernel/output/collate.h"

enum { BATCH = 63, MOST_WAITING_BYTES = 64 << 20 };

/* A map cannot hold 0, so this bit is set in each of its values. */
static const uint64_t KNOWN = (uint64_t)1 << BATCH;

struct pass {
    struct output *output;
    effect_writer *write;
    void *context;
    const struct scenario *scenarios;
    size_t count;
    struct map members; /* by set: a bit for each of the scenarios in it */
    struct place previous[BATCH];
    struct buffer waiting[BATCH];
    size_t waiting_bytes;
};

static uint64_t members_of(struct pass *pass, set_id set)
{
    uint64_t bits = map_get(&pass->members, set);
    if (!bits) {
        for (size_t i = 0; i < pass->count; i++)
            bits |= (uint64_t)scenario_is_in(pass->output->model, &pass->scenarios[i], set) << i;
        map_set(&pass->members, set, bits | KNOWN);
    }
    return bits & ~KNOWN;
}

/* Both replicas of a part may have spooled a line, and no two lines of a scenario share a place. */
static void take(struct pass *pass, int index, const struct effect *effect)
{
    const struct scenario *scenario = &pass->scenarios[index];
    if (!scenario_reaches(scenario, effect) ||
        place_compare(&pass->previous[index], &effect->place) == 0)
        return;
    pass->previous[index] = effect->place;
    if (index == 0) {
        pass->write(pass->context, scenario, effect);
    } else {
        buffer_append(&pass->waiting[index], effect, effect_size(effect));
        pass->waiting_bytes += effect_size(effect);
    }
}

static void read_spool(struct pass *pass)
{
    struct output *output = pass->output;
    size_t room = MIN(output->spool.room, MOST_WAITING_BYTES);
    struct spool_cursor *cursor = spool_open(&output->spool);
    for (const struct effect *effect; !output_must_stop(output) && (effect = spool_next(cursor));) {
        uint64_t bits = members_of(pass, effect->set);
        for (; bits && (size_t)__builtin_ctzll(bits) < pass->count; bits &= bits - 1) {
            take(pass, __builtin_ctzll(bits), effect);
            while (pass->waiting_bytes > room) {
                pass->waiting_bytes -= pass->waiting[--pass->count].size;
                buffer_release(&pass->waiting[pass->count]);
            }
        }
    }
    spool_close(cursor);
}

static void write_waiting(struct pass *pass, size_t index)
{
    struct buffer *waiting = &pass->waiting[index];
    for (size_t at = 0; at < waiting->size && !output_must_stop(pass->output);) {
        const struct effect *effect = (const void *)(waiting->data + at);
        pass->write(pass->context, &pass->scenarios[index], effect);
        at += effect_size(effect);
    }
    buffer_release(waiting);
}

void collate(struct output *output, const struct scenario_list *scenarios, effect_writer *write,
             void *context)
{
    for (size_t done = 0; done < scenarios->count && !output_must_stop(output);) {
        struct pass pass = {.output = output,
                            .write = write,
                            .context = context,
                            .scenarios = scenarios->items + done,
                            .count = MIN(scenarios->count - done, BATCH)};
        for (size_t i = 0; i < pass.count; i++)
            pass.previous[i].time = -1;
        read_spool(&pass);
        for (size_t i = 1; i < pass.count; i++)
            write_waiting(&pass, i);
        map_release(&pass.members);
        done += pass.count;
    }
}
