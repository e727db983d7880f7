#include "kernel/output/changes.h"

#include <stdlib.h>

#include "kernel/output/baseline.h"

struct changes {
    struct results *results;
    struct output *output;
    const struct outcome **baselines; /* see baseline_of() */
    struct batch_difference {
        const struct outcome *reference;
        bool is_known;
        struct parcel rows; /* the reference's records less the baseline's, in blocks of rows */
        uint64_t bytes;
    } * batches; /* by parcel */

    struct buffer same_time; /* the rows of one time */
    struct {
        struct row **items;
        size_t count, capacity;
    } order;
    struct buffer block;
};

/* Each seed has its own, which is kept under the number of the seed's answer. */
static const struct outcome **baseline_of(const struct changes *changes,
                                          const struct outcome *outcome)
{
    const struct answer_table *answers = &changes->results->outcomes.answers;
    return &changes->baselines[answers_seed(answers, outcome_path(outcome)) ? outcome->path[0]
                                                                            : answers->count];
}

/* The references are those that pack_results() has chosen. */
struct changes *changes_open(struct results *results, struct output *output)
{
    const struct outcomes *outcomes = &results->outcomes;
    struct changes *changes = memory_zeroed(1, sizeof *changes);
    *changes = (struct changes){
        results, output, memory_zeroed(outcomes->answers.count + 1, sizeof(struct outcome *)),
        .batches = memory_zeroed(results->parcels.count, sizeof *changes->batches)};
    for (size_t i = 0; i < outcomes->count; i++) {
        const struct outcome *outcome = outcomes->items[i];
        struct batch_difference *batch = &changes->batches[outcome->rows.parcel];
        bool is_baseline =
            !*baseline_of(changes, outcome) &&
            baseline_fits(output->baseline, &outcomes->answers, outcome_path(outcome));
        if (is_baseline)
            *baseline_of(changes, outcome) = outcome;
        if (is_baseline || !batch->reference)
            batch->reference = outcome;
    }
    return changes;
}

bool changes_is_baseline(const struct changes *changes, const struct outcome *outcome)
{
    return *baseline_of(changes, outcome) == outcome;
}

/* One of the two lists that are added up. */
struct addend {
    struct row_cursor cursor;
    int sign;         /* of its records; 0 leaves them out */
    bool keeps_lines; /* its other lines go through as they are */
    const struct row *head;
};

static void advance(struct addend *term, row_writer *write, void *context)
{
    while ((term->head = row_cursor_next(&term->cursor))) {
        bool is_record = term->head->table < TABLE_OF_TRACE;
        if (is_record && term->sign)
            return;
        if (!is_record && term->keeps_lines)
            write(context, term->head);
    }
}

static int compare_rows(const void *left, const void *right)
{
    const struct row *a = *(struct row *const *)left, *b = *(struct row *const *)right;
    int order = a->table != b->table ? a->table - b->table
                                     : memcmp(a->text, b->text, MIN(a->length, b->length));
    return order ? order : (a->length > b->length) - (a->length < b->length);
}

static void cancel_and_write(struct changes *changes, row_writer *write, void *context)
{
    changes->order.count = 0;
    for (size_t at = 0; at < changes->same_time.size;) {
        struct row *row = *APPEND(&changes->order) = (void *)(changes->same_time.data + at);
        at += row_size(row);
    }
    struct row **rows = changes->order.items;
    size_t count = changes->order.count;
    qsort(rows, count, sizeof(struct row *), compare_rows);
    for (size_t first = 0, end; first < count; first = end) {
        int64_t net = 0;
        for (end = first; end < count && compare_rows(&rows[first], &rows[end]) == 0; end++)
            net += rows[end]->change;
        for (size_t i = first; i < end; i++) {
            rows[i]->change = (int16_t)((net > 0) - (net < 0));
            net -= rows[i]->change;
        }
    }
    for (int change = -1; change <= 1; change += 2)
        for (size_t i = 0; i < count; i++)
            if (rows[i]->change == change)
                write(context, rows[i]);
}

static void add_up(struct changes *changes, struct addend terms[2], row_writer *write,
                   void *context)
{
    advance(&terms[0], write, context);
    advance(&terms[1], write, context);
    while (terms[0].head || terms[1].head) {
        ramify_time time = MIN(terms[0].head ? terms[0].head->time : TIME_NEVER,
                               terms[1].head ? terms[1].head->time : TIME_NEVER);
        changes->same_time.size = 0;
        for (struct addend *term = terms; term < terms + 2; term++)
            for (; term->head && term->head->time == time; advance(term, write, context)) {
                size_t size = row_size(term->head);
                struct row *copy =
                    memcpy(buffer_extend(&changes->same_time, size), term->head, size);
                copy->change = (int16_t)(copy->change < 0 ? -term->sign : term->sign);
            }
        cancel_and_write(changes, write, context);
    }
    row_cursor_close(&terms[0].cursor);
    row_cursor_close(&terms[1].cursor);
}

struct difference_writer {
    struct changes *changes;
    struct batch_difference *batch;
};

static void end_block(struct difference_writer *writer)
{
    struct buffer *block = &writer->changes->block;
    if (block->size)
        parcel_add(writer->changes->results->store, &writer->batch->rows, block->data, block->size);
    block->size = 0;
}

static void keep_row(void *context, const struct row *row)
{
    struct difference_writer *writer = context;
    struct buffer *block = &writer->changes->block;
    if (!block->size)
        buffer_put_word(block, BLOCK_OF_ROWS);
    buffer_append(block, row, row_size(row));
    writer->batch->bytes += row_size(row);
    if (block->size >= BLOCK_BYTES)
        end_block(writer);
}

static struct addend addend_of(const struct changes *changes, const struct outcome *outcome,
                               int sign)
{
    struct row_span rows = outcome ? outcome->rows : (struct row_span){0};
    return (struct addend){{changes->output, changes->results->store,
                            &changes->results->parcels.items[rows.parcel], .span = rows},
                           .sign = sign};
}

static void find_difference(struct changes *changes, struct batch_difference *batch)
{
    const struct outcome *baseline = *baseline_of(changes, batch->reference);
    struct difference_writer writer = {changes, batch};
    batch->is_known = true;
    if (baseline == batch->reference)
        return;
    add_up(changes,
           (struct addend[]){addend_of(changes, batch->reference, 1),
                             addend_of(changes, baseline, -1)},
           keep_row, &writer);
    end_block(&writer);
}

void changes_list_rows(struct changes *changes, const struct outcome *outcome, row_writer *write,
                       void *context)
{
    struct batch_difference *batch = &changes->batches[outcome->rows.parcel];
    if (changes_is_baseline(changes, outcome)) {
        results_list_rows(changes->results, changes->output, outcome, write, context);
        return;
    }
    if (!batch->is_known)
        find_difference(changes, batch);
    struct addend terms[] = {addend_of(changes, outcome, outcome != batch->reference),
                             {{changes->output, changes->results->store, &batch->rows,
                               .span = {.offset = sizeof(uint64_t), .bytes = batch->bytes}},
                              .sign = 1}};
    terms[0].keeps_lines = true;
    add_up(changes, terms, write, context);
}

void changes_close(struct changes *changes)
{
    for (size_t i = 0; i < changes->results->parcels.count; i++)
        parcel_release(changes->results->store, &changes->batches[i].rows);
    free(changes->batches);
    free(changes->baselines);
    free(changes->order.items);
    buffer_release(&changes->same_time);
    buffer_release(&changes->block);
    free(changes);
}
