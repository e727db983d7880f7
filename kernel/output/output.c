#include "kernel/output/output.h"

#include <stdlib.h>

#include "kernel/base/hash.h"

static void begin_run(struct output *output)
{
    output->totals = (struct totals){0};
    output->endings = (struct endings){output->model, .all_over = TIME_NEVER};
    output->spool = (struct spool){.console = output->console, .room = output->spool.room};
    output->spooled = (struct set_marks){0};
    output->interrupted = false;
    output->writing.note = NULL;
    totals_tally(&output->totals, SET_ALL);
}

void output_init(struct output *output, const struct model *model, struct console *console)
{
    *output = (struct output){model, console, .claims = {console, model->setup}};
    begin_run(output);
}

void output_keep_records(struct output *output)
{
    output->keeps_records = true;
}

void output_name_trace(struct output *output, const char *file, const char *columns)
{
    output->trace.file = file;
    output->trace.columns = columns;
}

void output_commit(struct output *output, const struct effect *effect)
{
    if (effect->kind == EFFECT_RECORD) {
        uint64_t seed = hash_bytes(&effect->place, sizeof effect->place, effect->detail);
        totals_tally(&output->totals, effect->set)->digest +=
            hash_bytes(effect->bytes, effect->size, seed);
    }
    output_keep(output, effect);
}

static void add_to_spool(struct output *output, const struct effect *effect)
{
    set_mark(&output->spooled, effect->set);
    spool_add(&output->spool, effect);
}

void output_keep(struct output *output, const struct effect *effect)
{
    if (effect_measures(effect))
        metrics_import(&output->totals.metrics, effect);
    else if (effect->kind == EFFECT_QUESTION || effect->kind == EFFECT_WARNING)
        totals_add(&output->totals, effect);
    else if (effect->kind != EFFECT_RECORD || output->keeps_records)
        add_to_spool(output, effect);
}

void output_mark_sets(const struct output *output, struct set_marks *marks)
{
    for (size_t word = 0; word < output->spooled.capacity; word++)
        for (uint64_t left = output->spooled.words[word]; left; left &= left - 1)
            set_mark(marks, (set_id)(64 * word) + (set_id)__builtin_ctzll(left));
    set_mark_effects(marks, &output->totals.questions);
    set_mark_effects(marks, &output->totals.warnings);
    metrics_mark_sets(&output->totals.metrics, marks);
    endings_mark_sets(&output->endings, marks);
}

void output_allow_interruption(struct output *output, struct transport *transport)
{
    output->interrupter = transport;
}

bool output_is_interrupted(struct output *output)
{
    if (output->interrupter && output->interrupter->interrupted(output->interrupter))
        output->interrupted = true;
    return output->interrupted;
}

bool output_must_stop(struct output *output)
{
    return output->console->error || output_is_interrupted(output);
}

static void release_run(struct output *output)
{
    endings_release(&output->endings);
    totals_release(&output->totals);
    spool_release(&output->spool);
    free(output->spooled.words);
}

/* It must not write to the claims, even to put them back, because their thread is running. */
void output_clear(struct output *output)
{
    release_run(output);
    begin_run(output);
}

void output_release(struct output *output)
{
    claims_release(&output->claims);
    release_run(output);
}
