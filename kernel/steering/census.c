#include "kernel/steering/census.h"

#include <stdlib.h>

#include "kernel/output/packing.h"

static void receive_part(void *owner, struct peer *peer)
{
    struct census *census = owner;
    struct buffer part = {0};
    buffer_put(&part, peer->in.bytes.next, peer->in.bytes.left);
    *APPEND(&census->parts) = part;
}

void census_attach(struct census *census, struct feature *feature)
{
    census->feature = feature;
    census->frame = wire_register(feature->engine->wire, FRAME_OF_CONTROL, receive_part, census);
}

static void pack_aggregate(void *packer, const struct effect *effect)
{
    pack_effect(packer, effect);
}

/* The frame is counted, so no cut is made while it is on its way. */
void census_begin(struct census *census)
{
    struct engine *engine = census->feature->engine;
    const struct timekeeper *time = engine->time;
    struct packer packer = {.model = engine->model};
    if (engine_is_primary(engine))
        metrics_export_aggregates(&engine->output->totals.metrics, pack_aggregate, &packer);
    if (wire_is_first(engine->wire)) {
        census->time = MIN(MIN(time->informed, time->committed.time), time->limit);
        census->time = census->time == TIME_NEVER ? time->reached : census->time;
        *APPEND(&census->parts) = packer.bytes;
        packer.bytes = (struct buffer){0};
    } else {
        struct peer *peer = wire_begin(engine->wire, 0, census->frame);
        buffer_put(&peer->out.bytes, packer.bytes.data, packer.bytes.size);
        wire_end_counted(engine->wire, peer, VTIME_NEVER);
    }
    packer_release(&packer);
}

bool census_is_complete(const struct census *census)
{
    return census->parts.count == (size_t)census->feature->engine->wire->transport->size;
}

static void add_part(struct output *output, const struct buffer *part)
{
    struct unpacker unpacker = {.model = output->model, .bytes = {part->data, part->size, false}};
    for (struct effect *effect; unpacker.bytes.left && (effect = unpack_effect(&unpacker));
         free(effect))
        output_keep(output, effect);
    map_release(&unpacker.sets);
}

static void list_scenarios(const struct census *census, struct scenario_list *scenarios)
{
    bool listed = false;
    EACH_FEATURE (feature, census->feature->all, list_scenarios)
        if (feature->active) {
            feature->type->list_scenarios(feature, scenarios, true);
            listed = true;
        }
    if (!listed)
        scenarios_add(scenarios, NULL, 0, NULL, 0);
}

/* The results are those of a model that ends now. Its errors are left for the real end to find. */
void census_finish(struct census *census)
{
    struct engine *engine = census->feature->engine;
    struct assignment *assignment = engine->assignment;
    const struct effect_list *endings = &engine->output->endings.known;
    struct model until_now = *engine->model;
    struct console silent = {0};
    struct output output;
    until_now.end = census->time;
    output_init(&output, &until_now, &silent);
    for (size_t i = 0; i < census->parts.count; i++)
        add_part(&output, &census->parts.items[i]);
    for (size_t i = 0; i < endings->count; i++)
        endings_learn(&output.endings, endings->items[i]);

    struct scenario_list scenarios = scenarios_begin(engine->model);
    scenarios.most = MOST_IN_STATUS + 1;
    list_scenarios(census, &scenarios);
    scenarios_complete(&output, &scenarios);
    parcel_release(assignment->depot.store, &assignment->control.census);
    pack_results(&output, &scenarios, PACK_WITHOUT_ROWS, assignment->depot.store,
                 &assignment->control.census);
    scenarios_release(&scenarios);
    output_release(&output);
    free(silent.late_error);
    census_release(census);
}

void census_release(struct census *census)
{
    for (size_t i = 0; i < census->parts.count; i++)
        buffer_release(&census->parts.items[i]);
    free(census->parts.items);
    *census = (struct census){census->feature, .frame = census->frame};
}
