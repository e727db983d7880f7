/* One pass over the spool serves a batch of scenarios. The first one's effects are written as they
 * come, and the others' wait in memory. When that runs short, the last are left to a later pass. */
#include "kernel/output/collate.h"

#include <stdlib.h>

/* Enough for the passes to cost less than the writing, where there are many. */
enum { MOST_WAITING_BYTES = 64 << 20 };

enum { EFFECTS_PER_NOTE = 4096 }; /* about a millisecond of writing */

struct pass {
    struct output *output;
    effect_writer *write;
    void *context;
    const struct scenario *scenarios;
    size_t count;
    struct {
        struct place previous[LINE_KINDS];
        struct buffer waiting;
    } * queues; /* by scenario */
    size_t waiting_bytes;
};

/* Both replicas of a part may have spooled a line, and no two lines of a scenario share a place. */
static void take(struct pass *pass, size_t index, const struct effect *effect)
{
    const struct scenario *scenario = &pass->scenarios[index];
    if (index >= pass->count || !scenario_reaches(scenario, effect) ||
        place_compare(&pass->queues[index].previous[line_kind_of(effect)], &effect->place) == 0)
        return;
    pass->queues[index].previous[line_kind_of(effect)] = effect->place;
    if (index == 0) {
        pass->write(pass->context, scenario, effect);
        return;
    }
    buffer_append(&pass->queues[index].waiting, effect, effect_size(effect));
    pass->waiting_bytes += effect_size(effect);
    while (pass->waiting_bytes > MIN(pass->output->spool.room, MOST_WAITING_BYTES)) {
        pass->waiting_bytes -= pass->queues[--pass->count].waiting.size;
        buffer_release(&pass->queues[pass->count].waiting);
    }
}

/* So many of the pass's scenarios have been written. */
static void note_written(const struct pass *pass, const struct scenario_list *all, double scenarios)
{
    output_note_written(pass->output,
                        ((double)(pass->scenarios - all->items) + scenarios) / (double)all->count);
}

static void read_spool(struct pass *pass, const struct scenario_list *all)
{
    struct output *output = pass->output;
    size_t bytes = 0, effects = 0;
    bool has_all = pass->count == all->count;
    struct scenario_index index =
        has_all ? all->index
                : scenarios_index(output->model, pass->scenarios, pass->count, all->words);
    struct group_list cover = {0};
    struct spool_cursor *cursor = spool_open(&output->spool);
    for (const struct effect *effect; !output_must_stop(output) && (effect = spool_next(cursor));) {
        bytes += effect_size(effect);
        if (++effects % EFFECTS_PER_NOTE == 0)
            note_written(pass, all, (double)bytes / (double)spool_bytes(&output->spool));
        scenario_index_cover(&index, effect->set, &cover);
        for (size_t i = 0; i < cover.count; i++) {
            const struct scenario_group *group = &index.groups[cover.items[i]];
            for (const struct scenario_group *end = group + 2 * group->size - 1; group < end;
                 group++)
                if (group->size == 1)
                    take(pass, group->scenario, effect);
        }
    }
    spool_close(cursor);
    free(cover.items);
    if (!has_all)
        scenario_index_release(&index);
}

static void write_waiting(struct pass *pass, size_t index)
{
    struct buffer *waiting = &pass->queues[index].waiting;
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
    /* Each batch tries twice as many scenarios as the last one had room for. */
    for (size_t done = 0, batch = scenarios->count;
         done < scenarios->count && !output_must_stop(output);) {
        struct pass pass = {output, write, context, scenarios->items + done,
                            .count = MIN(scenarios->count - done, batch)};
        pass.queues = memory_zeroed(pass.count, sizeof *pass.queues);
        for (size_t i = 0; i < pass.count; i++)
            for (int kind = 0; kind < LINE_KINDS; kind++)
                pass.queues[i].previous[kind].time = -1;
        read_spool(&pass, scenarios);
        for (size_t i = 1; i < pass.count; i++) {
            note_written(&pass, scenarios, (double)i);
            write_waiting(&pass, i);
        }
        free(pass.queues);
        done += pass.count;
        batch = 2 * pass.count;
    }
}
