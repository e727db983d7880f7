#include "kernel/output/listing.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/base/digits.h"
#include "kernel/output/estimates.h"
#include "kernel/output/figures.h"

enum { WRITE_BYTES = 1 << 16 }; /* at a time: few calls, and the text stays in the cache */

/* A string holds no bare line feed, so these can only be the keys at the top level. */
static const char SCENARIOS[] = "\n \"scenarios\": [", ESTIMATES[] = "\n \"estimates\": [";

char *listing_frame(const json_t *statistics)
{
    return json_dumps(statistics, JSON_INDENT(1));
}

static void put_string(struct buffer *text, const char *string)
{
    size_t length = strlen(string);
    bool plain = true;
    for (size_t i = 0; i < length; i++)
        plain &= (string[i] >= ' ') & (string[i] <= '~') & (string[i] != '"') & (string[i] != '\\');
    if (plain) {
        buffer_append_text(text, "\"");
        buffer_append(text, string, length);
        buffer_append_text(text, "\"");
        return;
    }
    json_t *value = json_text(string);
    char *quoted = json_dumps(value, JSON_ENCODE_ANY);
    buffer_append_text(text, quoted);
    free(quoted);
    json_decref(value);
}

/* A real keeps its point, so that readers do not take it for an integer. */
static void put_real(struct buffer *text, double value)
{
    if (!isfinite(value)) {
        buffer_append_text(text, "null");
        return;
    }
    struct number_text number = number_text(value, 17);
    const char *exponent = strchr(number.text, 'e');
    if (!exponent) {
        buffer_append_text(text, number.text);
        buffer_append_text(text, strchr(number.text, '.') ? "" : ".0");
        return;
    }
    buffer_append(text, number.text, (size_t)(exponent - number.text) + 1 + (exponent[1] == '-'));
    buffer_append_text(text, exponent + 2 + (exponent[2] == '0'));
}

static void put_digest(struct buffer *text, uint64_t digest)
{
    char *place = buffer_extend(text, 18);
    place[0] = place[17] = '"';
    for (int i = 16; i > 0; i--, digest >>= 4)
        place[i] = "0123456789abcdef"[digest & 15];
}

struct listing {
    FILE *stream;
    const struct outcomes *outcomes;
    const struct comparison *comparison;
    const char *rest; /* of the frame */
    size_t items;     /* so far, in the list that is open */
    bool failed, has_weights;
    struct buffer text, name;
    struct buffer pairs; /* each answer as an item of a path, one after another */
    size_t *pair_starts; /* by answer, and then where the last one ends */
};

static void flush(struct listing *listing)
{
    listing->failed =
        listing->failed || fwrite(listing->text.data, listing->text.size, 1, listing->stream) != 1;
    listing->text.size = 0;
}

static void open_list(struct listing *listing, const char *opening)
{
    const char *inside = strstr(listing->rest, opening) + strlen(opening);
    buffer_append(&listing->text, listing->rest, (size_t)(inside - listing->rest));
    listing->rest = inside;
    listing->items = 0;
}

static void open_item(struct listing *listing, const char *first_key)
{
    if (listing->text.size >= WRITE_BYTES)
        flush(listing);
    buffer_append_text(&listing->text, listing->items++ ? "\n  },\n  {\n   \"" : "\n  {\n   \"");
    buffer_append_text(&listing->text, first_key);
    buffer_append_text(&listing->text, "\": ");
}

static void close_list(struct listing *listing)
{
    buffer_append_text(&listing->text, listing->items ? "\n  }\n " : "");
}

static void format_pairs(struct listing *listing)
{
    const struct answer_table *answers = &listing->outcomes->answers;
    listing->pair_starts = memory_zeroed(answers->count + 1, sizeof *listing->pair_starts);
    for (size_t i = 0; i < answers->count; i++) {
        buffer_append_text(&listing->pairs, "\n    [\n     ");
        put_string(&listing->pairs, answers->items[i].answer.decision);
        buffer_append_text(&listing->pairs, ",\n     ");
        put_string(&listing->pairs, answers->items[i].answer.choice);
        buffer_append_text(&listing->pairs, "\n    ],");
        listing->pair_starts[i + 1] = listing->pairs.size;
    }
}

static void put_path(struct listing *listing, struct path path)
{
    buffer_append_text(&listing->text, ",\n   \"path\": [");
    for (size_t i = 0; i < path.depth; i++) {
        const size_t *start = &listing->pair_starts[path.from_root[i]];
        buffer_append(&listing->text, listing->pairs.data + *start, start[1] - *start);
    }
    listing->text.size -= path.depth > 0;
    buffer_append_text(&listing->text, path.depth ? "\n   ]" : "]");
}

static void put_fields(struct buffer *text, enum reading_kind kind, const double *values)
{
    const char *const *fields = reading_fields(kind);
    for (size_t i = 0; fields[i]; i++) {
        buffer_append_text(text, i ? ",\n     " : "{\n     ");
        put_string(text, fields[i]);
        buffer_append_text(text, ": ");
        put_real(text, values[i]);
    }
    buffer_append_text(text, "\n    }");
}

/* The readings that go under one key of a scenario. */
struct group {
    const char *key;
    enum reading_kind kind;
    bool overflowed, even_if_empty;
};

static void put_group(struct listing *listing, const struct outcome *outcome, struct group group)
{
    struct buffer *text = &listing->text;
    size_t start = text->size, count = 0;
    buffer_append_text(text, ",\n   \"");
    buffer_append_text(text, group.key);
    buffer_append_text(text, "\": {");
    EACH_READING (reading, outcome) {
        const struct measure *measure = &listing->outcomes->measures.items[reading->measure];
        bool overflowed = measure->kind == READING_SUM && !isfinite(*reading->values);
        if (measure->kind != group.kind || overflowed != group.overflowed)
            continue;
        buffer_append_text(text, count++ ? ",\n    " : "\n    ");
        put_string(text, measure->key);
        buffer_append_text(text, ": ");
        if (overflowed)
            put_string(text, *reading->values < 0 ? "-inf" : "inf");
        else if (measure->kind == READING_SUM)
            put_real(text, *reading->values);
        else
            put_fields(text, measure->kind, reading->values);
    }
    buffer_append_text(text, count ? "\n   }" : "}");
    if (!count && !group.even_if_empty)
        text->size = start;
}

static void put_readings(struct listing *listing, const struct outcome *outcome)
{
    bool failed = outcome->ended == ENDED_FAILED;
    if (failed)
        buffer_append_text(&listing->text, ",\n   \"metrics\": {}");
    put_group(listing, outcome,
              (struct group){failed ? "incomplete_metrics" : "metrics", .even_if_empty = true});
    if (failed) {
        buffer_append_text(&listing->text, ",\n   \"error\": ");
        put_string(&listing->text, outcome_error(outcome));
    }
    if (!outcome->reading_bytes)
        return;
    put_group(listing, outcome, (struct group){"overflowed_metrics", .overflowed = true});
    put_group(listing, outcome,
              (struct group){failed ? "incomplete_observations" : "observations",
                             .kind = READING_OBSERVATION});
    put_group(listing, outcome,
              (struct group){failed ? "incomplete_levels" : "levels", .kind = READING_LEVEL});
}

static void put_outcome(struct listing *listing, const struct outcome *outcome)
{
    struct buffer *text = &listing->text;
    struct path path = outcome_path(outcome);
    open_item(listing, "name");
    put_string(text, answers_name(&listing->outcomes->answers, path, &listing->name));
    buffer_append_text(text, ",\n   \"ended\": ");
    put_string(text, ENDED_NAMES[outcome->ended]);
    if (outcome_is_whole(outcome)) {
        buffer_append_text(text, ",\n   \"digest\": ");
        put_digest(text, outcome->digest);
        buffer_append_text(text, ",\n   \"events\": ");
        buffer_append_text(text, count_text(outcome->events).text);
    } else {
        buffer_append_text(text, ",\n   \"digest\": null,\n   \"events\": null");
    }
    buffer_append_text(text, ",\n   \"time\": ");
    put_real(text, outcome->ended == ENDED_CHECKPOINT ? INFINITY : outcome->time);
    if (listing->has_weights) {
        buffer_append_text(text, ",\n   \"weight\": ");
        put_real(text, outcome->weight);
    }
    put_path(listing, path);
    put_readings(listing, outcome);
}

static void put_estimate(void *context, const struct estimate *estimate)
{
    struct listing *listing = context;
    struct buffer *text = &listing->text;
    open_item(listing, "scenario");
    put_string(text, alternative_name(listing->comparison, estimate->alternative, &listing->name));
    buffer_append_text(text, ",\n   \"metric\": ");
    put_string(text, estimate_name(listing->comparison, estimate, &listing->name));
    buffer_append_text(text, ",\n   \"n\": ");
    buffer_append_text(text, count_text(estimate->value.count).text);
    for (int column = 0; column < ESTIMATE_COLUMNS; column++) {
        buffer_append_text(text, ",\n   ");
        put_string(text, ESTIMATE_COLUMN_NAMES[column]);
        buffer_append_text(text, ": ");
        put_real(text, estimate_column(estimate, column));
    }
}

bool listing_write(FILE *stream, const char *frame, const struct results *results)
{
    const struct outcomes *outcomes = &results->outcomes;
    struct listing listing = {stream, outcomes, &results->comparison, .rest = frame,
                              .has_weights = answers_have_chances(&outcomes->answers)};
    format_pairs(&listing);
    open_list(&listing, SCENARIOS);
    for (size_t i = 0; i < outcomes->count && !listing.failed; i++)
        put_outcome(&listing, outcomes->items[i]);
    close_list(&listing);
    if (results->comparison.seeds) {
        open_list(&listing, ESTIMATES);
        estimates_list(listing.comparison, outcomes->measures.count, false, put_estimate, &listing);
        close_list(&listing);
    }
    buffer_append_text(&listing.text, listing.rest);
    buffer_append_text(&listing.text, "\n");
    flush(&listing);
    buffer_release(&listing.text);
    buffer_release(&listing.name);
    buffer_release(&listing.pairs);
    free(listing.pair_starts);
    return !listing.failed;
}
