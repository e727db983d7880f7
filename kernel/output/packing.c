#include "kernel/output/packing.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/base/hash.h"
#include "kernel/output/baseline.h"
#include "kernel/output/collate.h"
#include "kernel/output/writer.h"

struct packer {
    struct output *output;
    const struct scenario_list *scenarios;
    struct store *store;
    struct parcel *parcel;
    enum block_kind kind;
    struct buffer block;

    /* Readings come measure by measure, and go scenario by scenario. So they wait in `readings`,
     * each behind a word with the offset of its scenario's next one. */
    struct buffer readings;
    struct buffer name; /* of the latest measure */
    enum reading_kind reading_kind;
    uint32_t measures, fields;
    struct contents {
        struct row_span rows;
        size_t first, last, reading_bytes;
    } * contents; /* by scenario */
};

static void end_block(struct packer *packer)
{
    if (packer->block.size)
        parcel_add(packer->store, packer->parcel, packer->block.data, packer->block.size);
    packer->block.size = 0;
}

/* Where to put the next item. */
static struct buffer *block_for(struct packer *packer, enum block_kind kind)
{
    if (kind != packer->kind || packer->block.size >= BLOCK_BYTES)
        end_block(packer);
    if (!packer->block.size)
        buffer_put_word(&packer->block, packer->kind = kind);
    return &packer->block;
}

static void pack_row(void *context, const struct scenario *scenario, const struct effect *effect,
                     int change)
{
    struct packer *packer = context;
    struct row_span *rows = &packer->contents[scenario - packer->scenarios->items].rows;
    struct buffer *block = block_for(packer, BLOCK_OF_ROWS);
    size_t start = block->size;
    if (!rows->bytes)
        *rows = (struct row_span){.block = (uint32_t)packer->parcel->count, .offset = start};
    row_format(packer->output->model, effect, change, block);
    rows->bytes += block->size - start;
}

static void pack_answers(struct packer *packer, const struct answer_table *answers)
{
    for (size_t i = 0; i < answers->count; i++) {
        struct buffer *block = block_for(packer, BLOCK_OF_ANSWERS);
        buffer_put_text(block, answers->items[i].answer.decision);
        buffer_put_text(block, answers->items[i].answer.choice);
        buffer_put_word(block, answers->items[i].answer.option);
        buffer_put_word(block, answers->items[i].answer.by_chance);
        buffer_put(block, &answers->items[i].answer.chance, sizeof(double));
    }
}

static void pack_measure(struct packer *packer, const struct reading *reading)
{
    struct buffer *block = block_for(packer, BLOCK_OF_MEASURES);
    buffer_put_text(block, reading->name);
    buffer_put_word(block, reading->kind);
    packer->name.size = 0;
    buffer_append(&packer->name, reading->name, strlen(reading->name) + 1);
    packer->reading_kind = reading->kind;
    packer->measures++;
    for (packer->fields = 0; reading_fields(reading->kind)[packer->fields];)
        packer->fields++;
}

static void keep_reading(void *context, size_t scenario, const struct reading *reading)
{
    struct packer *packer = context;
    if (!packer->measures || reading->kind != packer->reading_kind ||
        strcmp(reading->name, packer->name.data) != 0)
        pack_measure(packer, reading);
    struct contents *contents = &packer->contents[scenario];
    uint64_t at = packer->readings.size;
    if (contents->reading_bytes)
        memcpy(packer->readings.data + contents->last, &at, sizeof at);
    else
        contents->first = at;
    contents->last = at;
    struct measured measured = {packer->measures - 1, packer->fields};
    buffer_put_word(&packer->readings, 0);
    buffer_put(&packer->readings, &measured, sizeof measured);
    buffer_put(&packer->readings, reading->values, measured.count * sizeof(double));
    contents->reading_bytes += sizeof measured + measured.count * sizeof(double);
}

static enum ended how_it_ended(const struct scenario *scenario)
{
    if (scenario->failure)
        return scenario->failure->kind == EFFECT_DROP ? ENDED_DROPPED : ENDED_FAILED;
    if (scenario->stop != TIME_NEVER)
        return ENDED_STOPPED;
    return scenario->tally.pending ? ENDED_END_TIME : ENDED_DRAINED;
}

static void pack_outcome(struct packer *packer, size_t index, bool unfinished)
{
    const struct model *model = packer->output->model;
    const struct scenario *scenario = &packer->scenarios->items[index];
    const struct contents *contents = &packer->contents[index];
    const struct effect *failure = scenario->failure;
    struct path path = scenario_path(packer->scenarios, scenario);
    ramify_time time = failure ? failure->place.time : MIN(scenario->stop, model->end);
    enum ended ended = unfinished ? ENDED_CHECKPOINT : how_it_ended(scenario);
    const char *error = failure && ended == ENDED_FAILED ? failure->bytes : NULL;
    struct outcome outcome = {
        .digest = hash_bytes(&scenario->tally.events, sizeof(uint64_t), scenario->tally.digest),
        .events = scenario->tally.events,
        .time = time == TIME_NEVER ? INFINITY : model_units(model, time),
        .weight = answers_weight(&packer->scenarios->known, path),
        .rows = contents->rows,
        .ended = ended,
        .depth = (uint32_t)path.depth,
        .reading_bytes = (uint32_t)contents->reading_bytes,
        .error_bytes = error ? (uint32_t)strlen(error) + 1 : 0};
    struct buffer *block = block_for(packer, BLOCK_OF_OUTCOMES);
    buffer_put(block, &outcome, sizeof outcome);
    buffer_put(block, path.from_root, 2 * path.depth * sizeof *path.from_root);
    for (uint64_t at = contents->first, left = contents->reading_bytes; left;) {
        const struct measured *measured = (void *)(packer->readings.data + at + sizeof at);
        size_t bytes = sizeof *measured + measured->count * sizeof(double);
        buffer_put(block, measured, bytes);
        memcpy(&at, packer->readings.data + at, sizeof at);
        left -= bytes;
    }
    buffer_put(block, error, outcome.error_bytes);
}

/* The baseline if the batch has it, and otherwise the first scenario. */
static const struct scenario *reference_of(const struct packer *packer)
{
    const struct scenario_list *list = packer->scenarios;
    for (size_t i = 0; i < list->count; i++)
        if (baseline_fits(packer->output->baseline, &list->known,
                          scenario_path(list, &list->items[i])))
            return &list->items[i];
    return list->items;
}

static void pack_rows(struct packer *packer)
{
    const struct destination *to = packer->output->writer->to;
    collate(packer->output,
            (struct collation){packer->scenarios, destination_gathered_kinds(to),
                               to->records == RECORDS_CHANGES ? reference_of(packer) : NULL,
                               pack_row, packer});
}

void pack_results(struct output *output, const struct scenario_list *scenarios, enum packing what,
                  struct store *store, struct parcel *parcel)
{
    struct packer packer = {output, scenarios, store, parcel,
                            .contents = memory_zeroed(scenarios->count, sizeof *packer.contents)};
    if (what == PACK_ALL)
        pack_rows(&packer);
    bool unfinished = what == PACK_UNFINISHED || (what == PACK_ALL && output_must_stop(output));
    pack_answers(&packer, &scenarios->known);
    if (!unfinished && scenarios->count)
        readings_list(output, scenarios, keep_reading, &packer);
    for (size_t i = 0; i < scenarios->count; i++)
        pack_outcome(&packer, i, unfinished);
    warnings_pack(output, scenarios, block_for(&packer, BLOCK_OF_WARNINGS));
    struct buffer *last = block_for(&packer, BLOCK_OF_BATCH);
    buffer_put_word(last, unfinished);
    buffer_put_word(last, totals_events(&output->totals));
    end_block(&packer);
    buffer_release(&packer.block);
    buffer_release(&packer.readings);
    buffer_release(&packer.name);
    free(packer.contents);
}
