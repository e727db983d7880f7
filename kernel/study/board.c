#include "kernel/study/board.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "kernel/engine/control.h"
#include "kernel/output/figures.h"

static json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

/* The keys are those of the statistics. */
static void add_readings(json_t *entry, const struct outcomes *outcomes,
                         const struct outcome *outcome)
{
    static const char *const groups[] = {[READING_SUM] = "metrics",
                                         [READING_OBSERVATION] = "observations",
                                         [READING_LEVEL] = "levels"};
    EACH_READING (reading, outcome) {
        const struct measure *measure = &outcomes->measures.items[reading->measure];
        const char *const *fields = reading_fields(measure->kind);
        bool is_sum = measure->kind == READING_SUM;
        json_t *value = is_sum ? real_or_null(*reading->values) : json_object();
        for (size_t i = 0; !is_sum && fields[i]; i++)
            json_object_set_new(value, fields[i], real_or_null(reading->values[i]));
        if (!json_object_get(entry, groups[measure->kind]))
            json_object_set_new(entry, groups[measure->kind], json_object());
        json_object_set_new(json_object_get(entry, groups[measure->kind]), measure->key, value);
    }
}

/* To a census, a scenario that goes on seems to have reached the end. */
static json_t *describe(const struct outcomes *outcomes, const struct outcome *outcome,
                        bool is_census)
{
    struct path path = outcome_path(outcome);
    struct buffer name = {0};
    bool goes_on = is_census && outcome_is_whole(outcome) && outcome->ended != ENDED_STOPPED;
    json_t *answers = json_array();
    for (size_t i = 0; i < path.depth; i++) {
        const struct answer *answer = &outcomes->answers.items[path.from_root[i]].answer;
        json_array_append_new(answers,
                              json_texts((const char *[]){answer->decision, answer->choice}, 2));
    }
    json_t *entry = json_pack("{so ss? so so s{}}", "name",
                              json_text(answers_name(&outcomes->answers, path, &name)), "ended",
                              goes_on ? NULL : ENDED_NAMES[outcome->ended], "time",
                              real_or_null(outcome->time), "path", answers, "metrics");
    if (!is_census && outcome_is_whole(outcome))
        json_object_set_new(entry, "digest", json_sprintf("%016" PRIx64, outcome->digest));
    if (outcome->ended == ENDED_FAILED)
        json_object_set_new(entry, "error", json_text(outcome_error(outcome)));
    add_readings(entry, outcomes, outcome);
    char *text = json_dumps(entry, 0);
    json_t *string = json_string_nocheck(text);
    free(text);
    json_decref(entry);
    buffer_release(&name);
    return string;
}

/* A scenario takes the place of the one that it has branched from. */
static void post(struct board *board, const struct outcomes *outcomes,
                 const struct outcome *outcome, bool is_census)
{
    struct path path = outcome_path(outcome);
    struct buffer key = {0};
    buffer_append_text(&key, "/");
    for (size_t i = 0; i < path.depth; i++) {
        json_object_deln(board->running, key.data, key.size);
        buffer_append_text(&key, outcomes->answers.items[path.from_root[i]].text);
        buffer_append_text(&key, "/");
    }
    json_object_deln(board->running, key.data, key.size);
    bool is_news = !json_object_getn(board->finished, key.data, key.size);
    bool fits =
        json_object_size(board->running) + json_object_size(board->finished) < MOST_IN_STATUS;
    board->is_partial |= is_news && !fits;
    if (is_news && fits)
        json_object_setn_new_nocheck(is_census ? board->running : board->finished, key.data,
                                     key.size, describe(outcomes, outcome, is_census));
    buffer_release(&key);
}

static void post_all(struct board *board, const struct outcomes *outcomes, size_t count,
                     bool is_census)
{
    if (!board->running) {
        board->running = json_object();
        board->finished = json_object();
    }
    for (size_t i = 0; i < count; i++)
        if (outcomes->items[i]->ended != ENDED_CHECKPOINT)
            post(board, outcomes, outcomes->items[i], is_census);
    board->has_news = true;
}

void board_read(struct board *board, struct store *store, const struct parcel *parcel,
                bool is_census)
{
    if (board->is_partial && json_object_size(board->finished) == MOST_IN_STATUS)
        return;
    struct results results = {.store = store};
    results_peek(&results, parcel);
    post_all(board, &results.outcomes, results.outcomes.count, is_census);
    results_release(&results);
}

void board_conclude(struct board *board, const struct outcomes *outcomes)
{
    board_release(board);
    post_all(board, outcomes, MIN(outcomes->count, MOST_IN_STATUS + 1), false);
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Each text starts with the name. */
void board_write(struct board *board, struct buffer *text)
{
    json_t *lists[] = {board->running, board->finished};
    const char **entries =
        memory_zeroed(json_object_size(lists[0]) + json_object_size(lists[1]) + 1, sizeof *entries);
    size_t count = 0;
    for (size_t i = 0; i < sizeof lists / sizeof(json_t *); i++)
        for (void *at = json_object_iter(lists[i]); at; at = json_object_iter_next(lists[i], at))
            entries[count++] = json_string_value(json_object_iter_value(at));
    qsort(entries, count, sizeof *entries, compare_texts);
    buffer_append_text(text, "[");
    for (size_t i = 0; i < count; i++) {
        buffer_append_text(text, i ? ",\n  " : "\n  ");
        buffer_append_text(text, entries[i]);
    }
    buffer_append_text(text, "\n ]");
    free(entries);
    board->has_news = false;
}

void board_release(struct board *board)
{
    json_decref(board->running);
    json_decref(board->finished);
    *board = (struct board){0};
}
