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
    return memory_format(
        "%s %g is shorter than a tick of %g, and became one tick, as did any other "
        "such; raise the model's ticks_per_unit, or use a smaller unit of time",
        warning->detail == WARN_SHORT_DELAY ? "the delay" : "in ramify_ticks(), the time", value,
        model_units(model, 1));
}

static json_t *describe(const struct model *model, const struct effect *warning)
{
    ramify_id lp = warning->place.lp;
    char *explanation = explain(model, warning);
    char *text = memory_format("LP %u (%s) at time %s: %s", lp,
                               model->declared->types[model_type_of(model, lp)].name,
                               model_time_text(model, warning->place.time).text, explanation);
    json_t *message = json_text(text);
    free(explanation);
    free(text);
    return message;
}

static bool is_reached(const struct model *model, const struct scenario_list *scenarios,
                       const struct effect *warning)
{
    for (size_t i = 0; i < scenarios->count; i++)
        if (scenario_has(model, &scenarios->items[i], warning))
            return true;
    return false;
}

json_t *warnings_describe(const struct output *output, const struct scenario_list *scenarios)
{
    const struct effect *earliest[WARNING_TOPICS] = {0};
    for (size_t i = 0; i < output->totals.warnings.count; i++) {
        const struct effect *warning = output->totals.warnings.items[i];
        const struct effect **known = &earliest[warning->detail];
        if ((!*known || warning_compare(warning, *known) < 0) &&
            is_reached(output->model, scenarios, warning))
            *known = warning;
    }
    json_t *messages = json_array();
    for (int topic = 0; topic < WARNING_TOPICS; topic++)
        if (earliest[topic])
            json_array_append_new(messages, describe(output->model, earliest[topic]));
    return messages;
}
