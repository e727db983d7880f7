#include "kernel/output/warnings.h"

#include <stdlib.h>

#include "kernel/output/figures.h"
#include "kernel/random/misuse.h"

_Static_assert(WARNING_TOPICS == WARN_DRAW + MISUSED_DRAWS, "each draw has a topic");

static char *explain(const struct model *model, const struct effect *warning)
{
    double value;
    memcpy(&value, warning->bytes, sizeof value);
    if (warning->detail >= WARN_DRAW)
        return misuse_explain((enum misused_draw)(warning->detail - WARN_DRAW), value);
    if (warning->detail == WARN_STOP_IN_WARMUP)
        return memory_format("it stopped its scenario at %g, within the warm-up, so no event of "
                             "that scenario was measured; give a shorter --warmup",
                             value);
    return memory_format(
        "%s %g is shorter than a tick of %g, and became one tick, as did any other "
        "such; raise the model's ticks_per_unit, or use a smaller unit of time",
        warning->detail == WARN_SHORT_DELAY ? "the delay" : "in ramify_ticks(), the time", value,
        model_units(model, 1));
}

static char *describe(const struct model *model, const struct effect *warning)
{
    ramify_id lp = warning->place.lp;
    char *explanation = explain(model, warning);
    char *text = memory_format("LP %u (%s) at time %s: %s", lp,
                               model->declared->types[model_type_of(model, lp)].name,
                               model_time_text(model, warning->place.time).text, explanation);
    free(explanation);
    return text;
}

static bool is_reached(const struct model *model, const struct scenario_list *scenarios,
                       const struct effect *warning)
{
    for (size_t i = 0; i < scenarios->count; i++)
        if (scenario_has(model, &scenarios->items[i], warning))
            return true;
    return false;
}

void warnings_pack(const struct output *output, const struct scenario_list *scenarios,
                   struct buffer *buffer)
{
    const struct effect *earliest[WARNING_TOPICS] = {0};
    for (size_t i = 0; i < output->totals.warnings.count; i++) {
        const struct effect *warning = output->totals.warnings.items[i];
        const struct effect **known = &earliest[warning->detail];
        if ((!*known || warning_compare(warning, *known) < 0) &&
            is_reached(output->model, scenarios, warning))
            *known = warning;
    }
    for (int topic = 0; topic < WARNING_TOPICS; topic++) {
        if (!earliest[topic])
            continue;
        struct effect header = *earliest[topic];
        header.set = SET_ALL;
        header.size = sizeof(double);
        buffer_put(buffer, &header, sizeof header);
        buffer_put(buffer, earliest[topic]->bytes, sizeof(double));
        char *message = describe(output->model, earliest[topic]);
        buffer_put_text(buffer, message);
        free(message);
    }
}

void warnings_read(struct warnings *warnings, struct reader *reader)
{
    const struct effect *warning = reader_view(reader, sizeof *warning + sizeof(double));
    const char *message = reader_text(reader);
    if (!warning || warning->detail >= WARNING_TOPICS || warning->size != sizeof(double)) {
        reader_fail(reader);
        return;
    }
    struct effect **known = &warnings->earliest[warning->detail];
    char **said = &warnings->messages[warning->detail];
    /* Replications may differ in their LPs' types, and so in their words for the same case. */
    int order = *known ? warning_compare(warning, *known) : -1;
    if (order > 0 || (order == 0 && strcmp(message, *said) >= 0))
        return;
    free(*known);
    free(*said);
    *known = effect_copy(warning);
    *said = memory_format("%s", message);
}

json_t *warnings_describe(const struct warnings *warnings)
{
    json_t *messages = json_array();
    for (int topic = 0; topic < WARNING_TOPICS; topic++)
        if (warnings->messages[topic])
            json_array_append_new(messages, json_text(warnings->messages[topic]));
    return messages;
}

void warnings_release(struct warnings *warnings)
{
    for (int topic = 0; topic < WARNING_TOPICS; topic++) {
        free(warnings->earliest[topic]);
        free(warnings->messages[topic]);
    }
}
