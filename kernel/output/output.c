#include "kernel/output/output.h"

#include "kernel/base/hash.h"

void output_init(struct output *output, const struct model *model, struct console *console)
{
    *output = (struct output){model, console, .endings = {model, .all_over = TIME_NEVER},
                              .spool.console = console, .claims = {console, model->setup}};
    totals_tally(&output->totals, SET_ALL);
}

void output_keep_records(struct output *output)
{
    output->keeps_records = true;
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

void output_keep(struct output *output, const struct effect *effect)
{
    if (effect_measures(effect))
        metrics_import(&output->totals.metrics, effect);
    else if (effect->kind == EFFECT_QUESTION || effect->kind == EFFECT_WARNING)
        totals_add(&output->totals, effect);
    else if (effect->kind == EFFECT_LOG || output->keeps_records)
        spool_add(&output->spool, effect);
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

void output_release(struct output *output)
{
    claims_release(&output->claims);
    endings_release(&output->endings);
    totals_release(&output->totals);
    spool_release(&output->spool);
}
