/* One pass over the spool serves a batch of scenarios. The first one's effects are written as they
 * come, and the others' wait in memory. When that runs short, the last are left to a later pass. */
#include "kernel/output/collate.h"

#include <stdlib.h>

/* Enough for the passes to cost less than the writing, where there are many. */
enum { MOST_WAITING_BYTES = 64 << 20 };

enum { EFFECTS_PER_NOTE = 4096 }; /* about a millisecond of writing */

struct pass {
    struct output *output;
    struct collation all;
    const struct scenario *scenarios;
    size_t count;
    struct {
        struct line_filter filter;
        struct buffer waiting; /* effects, each with its change in place of its set */
    } * queues;                /* by scenario */
    size_t waiting_bytes;
    struct scenario_index index;
    struct group_list cover;

    /* With a reference: the scenarios that have had a record at the latest place. */
    struct line_filter places;
    set_id served;
};

static void take(struct pass *pass, size_t index, const struct effect *effect, int change)
{
    if (index == 0) {
        pass->all.write(pass->all.context, pass->scenarios, effect, change);
        return;
    }
    size_t size = effect_size(effect);
    struct effect *copy = memcpy(buffer_extend(&pass->queues[index].waiting, size), effect, size);
    copy->set = (set_id)change;
    pass->waiting_bytes += effect_size(effect);
    while (pass->waiting_bytes > MIN(pass->output->room, MOST_WAITING_BYTES)) {
        pass->waiting_bytes -= pass->queues[--pass->count].waiting.size;
        buffer_release(&pass->queues[pass->count].waiting);
    }
}

/* A change has been checked for second copies and failures already. */
static void deal_out(struct pass *pass, set_id set, const struct effect *effect, int change)
{
    scenario_index_cover(&pass->index, set, &pass->cover);
    for (size_t i = 0; i < pass->cover.count; i++) {
        const struct scenario_group *group = &pass->index.groups[pass->cover.items[i]];
        for (const struct scenario_group *end = group + 2 * group->size - 1; group < end; group++) {
            size_t index = group->scenario;
            if (group->size == 1 && index < pass->count &&
                (change || (scenario_reaches(&pass->scenarios[index], effect) &&
                            line_is_new(&pass->queues[index].filter, effect))))
                take(pass, index, effect, change);
        }
    }
}

/* This costs what the record's scenarios differ from the reference by, not their number. */
static void deal_out_changes(struct pass *pass, const struct effect *record)
{
    const struct model *model = pass->output->model;
    const struct scenario *reference = pass->all.reference;
    if (line_is_new(&pass->places, record))
        pass->served = endings_failed_by(&pass->output->endings, &record->place);
    set_id has = set_subtract(model, record->set, pass->served);
    pass->served = set_unite(model, pass->served, has);
    if (!scenario_is_in(model, reference, has)) {
        deal_out(pass, has, record, 1);
        return;
    }
    if (reference >= pass->scenarios && reference < pass->scenarios + pass->count)
        take(pass, (size_t)(reference - pass->scenarios), record, 0);
    deal_out(pass, set_subtract(model, SET_ALL, has), record, -1);
}

/* So many of the pass's scenarios have been written. */
static void note_written(const struct pass *pass, double scenarios)
{
    const struct scenario_list *all = pass->all.scenarios;
    output_note_written(pass->output,
                        ((double)(pass->scenarios - all->items) + scenarios) / (double)all->count);
}

static void read_spools(struct pass *pass)
{
    struct output *output = pass->output;
    const struct scenario_list *all = pass->all.scenarios;
    size_t bytes = 0, effects = 0;
    bool has_all = pass->count == all->count;
    pass->index = has_all
                      ? all->index
                      : scenarios_index(output->model, pass->scenarios, pass->count, all->words);
    struct spool_cursor *cursor = spool_open(output->spools, pass->all.kinds);
    for (const struct effect *effect; !output_must_stop(output) && (effect = spool_next(cursor));) {
        bytes += effect_size(effect);
        if (++effects % EFFECTS_PER_NOTE == 0)
            note_written(pass,
                         (double)bytes / (double)output_spooled_bytes(output, pass->all.kinds));
        if (pass->all.reference && effect->kind == EFFECT_RECORD)
            deal_out_changes(pass, effect);
        else
            deal_out(pass, effect->set, effect, 0);
    }
    spool_close(cursor);
    free(pass->cover.items);
    if (!has_all)
        scenario_index_release(&pass->index);
}

static void write_waiting(struct pass *pass, size_t index)
{
    struct buffer *waiting = &pass->queues[index].waiting;
    for (size_t at = 0; at < waiting->size && !output_must_stop(pass->output);) {
        const struct effect *effect = (const void *)(waiting->data + at);
        pass->all.write(pass->all.context, &pass->scenarios[index], effect, (int)effect->set);
        at += effect_size(effect);
    }
    buffer_release(waiting);
}

void collate(struct output *output, struct collation collation)
{
    const struct scenario_list *scenarios = collation.scenarios;
    if (!output_spooled_bytes(output, collation.kinds))
        return;
    /* Each pass tries twice as many scenarios as the last one had room for. */
    for (size_t done = 0, batch = scenarios->count;
         done < scenarios->count && !output_must_stop(output);) {
        struct pass pass = {output, collation, scenarios->items + done,
                            .count = MIN(scenarios->count - done, batch)};
        pass.queues = memory_zeroed(pass.count, sizeof *pass.queues);
        read_spools(&pass);
        for (size_t i = 1; i < pass.count; i++) {
            note_written(&pass, (double)i);
            write_waiting(&pass, i);
        }
        free(pass.queues);
        done += pass.count;
        batch = 2 * pass.count;
    }
}
