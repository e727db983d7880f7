#include "kernel/output/results.h"

#include <stdlib.h>

void results_take(struct results *results, struct parcel *parcel)
{
    if (parcel->count)
        *APPEND(&results->parcels) = *parcel;
    else
        parcel_release(results->store, parcel);
    *parcel = (struct parcel){0};
}

/* A parcel may have been in a temporary file, so nothing in it is taken on trust. */
static void refuse_damage(struct store *store)
{
    console_abort(store->console, STATUS_FAILED,
                  "the kept results of earlier scenarios are damaged; run the study again");
}

struct unpacker {
    struct outcomes *outcomes;
    uint32_t parcel;
    /* The study's numbers for the parcel's answers and measures. */
    struct numbering {
        uint32_t *items;
        size_t count, capacity;
    } answers, measures;
};

static bool renumber(const struct numbering *numbering, uint32_t *number)
{
    if (*number >= numbering->count)
        return false;
    *number = numbering->items[*number];
    return true;
}

static bool adopt_readings(struct unpacker *unpacker, struct outcome *outcome)
{
    struct reader reader = {(char *)outcome_readings(outcome), outcome->reading_bytes, false};
    while (reader.left) {
        struct measured *reading = (struct measured *)reader_view(&reader, sizeof *reading);
        if (!reading || !renumber(&unpacker->measures, &reading->measure) ||
            reading->count != unpacker->outcomes->measures.items[reading->measure].fields)
            return false;
        reader_view(&reader, reading->count * sizeof(double));
    }
    return !reader.failed;
}

/* The outcome stays where it is, in a block that the study's outcomes own. */
static bool adopt_outcome(struct unpacker *unpacker, struct reader *reader)
{
    struct outcome *outcome = (struct outcome *)reader_view(reader, sizeof *outcome);
    if (!outcome || outcome->ended >= ENDED_KINDS ||
        !reader_view(reader, 2 * sizeof *outcome->path * outcome->depth + outcome->reading_bytes +
                                 outcome->error_bytes))
        return false;
    for (size_t i = 0; i < 2 * (size_t)outcome->depth; i++)
        if (!renumber(&unpacker->answers, &outcome->path[i]))
            return false;
    if (!adopt_readings(unpacker, outcome) ||
        (outcome->ended == ENDED_FAILED &&
         !memchr(outcome_error(outcome), 0, outcome->error_bytes)))
        return false;
    outcome->rows.parcel = unpacker->parcel;
    *APPEND(unpacker->outcomes) = outcome;
    return true;
}

static void unpack_item(struct unpacker *unpacker, enum block_kind kind, struct reader *reader)
{
    struct outcomes *outcomes = unpacker->outcomes;
    if (kind == BLOCK_OF_ANSWERS) {
        struct answer answer = {.decision = reader_text(reader)};
        answer.choice = reader_text(reader);
        answer.option = (uint32_t)reader_word(reader);
        answer.by_chance = reader_word(reader);
        reader_get(reader, &answer.chance, sizeof answer.chance);
        *APPEND(&unpacker->answers) = answers_number(&outcomes->answers, answer);
    } else if (kind == BLOCK_OF_MEASURES) {
        const char *name = reader_text(reader);
        enum reading_kind measures = (enum reading_kind)reader_below(reader, READING_LEVEL + 1);
        *APPEND(&unpacker->measures) = outcomes_measure(outcomes, name, measures);
    } else if (kind == BLOCK_OF_WARNINGS) {
        warnings_read(&outcomes->warnings, reader);
    } else if (kind == BLOCK_OF_BATCH) {
        reader_word(reader);
        outcomes->committed += reader_word(reader);
    } else if (!adopt_outcome(unpacker, reader)) {
        reader_fail(reader);
    }
}

static void unpack_block(struct unpacker *unpacker, struct store *store,
                         const struct stored_block *block, struct buffer *scratch)
{
    struct reader reader =
        parcel_read(store, block, 0, MIN(block->size, sizeof(uint64_t)), scratch);
    enum block_kind kind = (enum block_kind)reader_below(&reader, BLOCK_KINDS);
    if (kind != BLOCK_OF_ROWS) {
        reader = parcel_read(store, block, 0, block->size, scratch);
        reader_word(&reader);
    }
    if (kind == BLOCK_OF_OUTCOMES && reader.left)
        reader.next = *APPEND(&unpacker->outcomes->blocks) =
            memcpy(memory_resize(NULL, reader.left), reader.next, reader.left);
    while (reader.left)
        unpack_item(unpacker, kind, &reader);
    if (reader.failed)
        refuse_damage(store);
}

static void unpack(struct results *results, struct store *store, const struct parcel *parcel,
                   size_t number)
{
    struct unpacker unpacker = {&results->outcomes, .parcel = (uint32_t)number};
    for (size_t i = 0; i < parcel->count && !store->console->error; i++)
        unpack_block(&unpacker, store, &parcel->items[i], &results->scratch);
    free(unpacker.answers.items);
    free(unpacker.measures.items);
}

void results_unpack(struct results *results)
{
    if (results->is_unpacked)
        return;
    results->is_unpacked = true;
    for (size_t i = 0; i < results->parcels.count; i++)
        unpack(results, results->store, &results->parcels.items[i], i);
    outcomes_complete(&results->outcomes);
    /* Within one batch, readings_list() has found this out. */
    const struct measure *measures = results->outcomes.measures.items;
    for (size_t i = 1; i < results->outcomes.measures.count; i++)
        if (strcmp(measures[i - 1].name, measures[i].name) == 0)
            console_fail_late(results->store->console,
                              "the name %s was given to two kinds of measure, in different "
                              "scenarios; give each measure a name of its own",
                              measures[i].key);
}

void results_peek(struct results *results, const struct parcel *parcel)
{
    unpack(results, results->store, parcel, 0);
    outcomes_complete(&results->outcomes);
}

/* A store that never spills, since a run without records does not depend on TMPDIR. */
void results_of_run(struct results *results, struct output *output,
                    const struct scenario_list *scenarios, bool unfinished)
{
    struct store memory = {output->console, .room = SIZE_MAX};
    struct parcel parcel = {0};
    pack_results(output, scenarios, unfinished ? PACK_UNFINISHED : PACK_WITHOUT_ROWS, &memory,
                 &parcel);
    unpack(results, &memory, &parcel, 0);
    parcel_release(&memory, &parcel);
    outcomes_complete(&results->outcomes);
}

static bool read_next_block(struct row_cursor *cursor)
{
    struct row_span *span = &cursor->span;
    const struct parcel *parcel = cursor->parcel;
    if (!span->bytes || output_must_stop(cursor->output))
        return false;
    const struct stored_block *block =
        span->block < parcel->count ? &parcel->items[span->block] : NULL;
    if (!block || span->offset > block->size || span->offset % 8) {
        refuse_damage(cursor->store);
        return false;
    }
    size_t bytes = MIN(span->bytes, block->size - span->offset);
    cursor->block = parcel_read(cursor->store, block, span->offset, bytes, &cursor->scratch);
    *span = (struct row_span){span->parcel, span->block + 1, sizeof(uint64_t), span->bytes - bytes};
    return true;
}

const struct row *row_cursor_next(struct row_cursor *cursor)
{
    while (!cursor->block.left)
        if (!read_next_block(cursor))
            return NULL;
    const struct row *row = row_read(cursor->output->model, &cursor->block);
    if (!row)
        refuse_damage(cursor->store);
    return row;
}

void row_cursor_close(struct row_cursor *cursor)
{
    buffer_release(&cursor->scratch);
}

void results_list_rows(struct results *results, struct output *output,
                       const struct outcome *outcome, row_writer *write, void *context)
{
    struct row_cursor cursor = {output, results->store,
                                &results->parcels.items[outcome->rows.parcel],
                                .span = outcome->rows};
    for (const struct row *row; (row = row_cursor_next(&cursor));)
        write(context, row);
    row_cursor_close(&cursor);
}

void results_release(struct results *results)
{
    for (size_t i = 0; i < results->parcels.count; i++)
        parcel_release(results->store, &results->parcels.items[i]);
    free(results->parcels.items);
    expectations_release(&results->expectations);
    comparison_release(&results->comparison);
    outcomes_release(&results->outcomes);
    buffer_release(&results->scratch);
    *results = (struct results){.store = results->store};
}
