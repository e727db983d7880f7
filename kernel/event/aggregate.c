#include "kernel/event/aggregate.h"

#include <math.h>
#include <stdlib.h>

double bucket_value(uint64_t bucket)
{
    bool negative = bucket < BUCKET_OF_ZERO;
    uint64_t bits = (negative ? BUCKET_OF_ZERO - bucket : bucket - BUCKET_OF_ZERO) << BUCKET_SHIFT;
    double magnitude;
    memcpy(&magnitude, &bits, sizeof magnitude);
    return negative ? -magnitude : magnitude;
}

size_t aggregate_init(struct aggregate *aggregate, name_id name, enum measure_kind kind)
{
    *aggregate = (struct aggregate){.name = name, .kind = kind};
    if (kind != MEASURE_SUM) {
        aggregate->moments = memory_resize(NULL, sizeof *aggregate->moments);
        *aggregate->moments = (struct moments){.least = INFINITY, .most = -INFINITY};
    }
    return aggregate_bytes(aggregate);
}

size_t aggregate_merge_sums(struct aggregate *aggregate, const struct aggregate *other, int sign)
{
    size_t grown = accumulator_merge(&aggregate->total, &other->total, sign);
    if (aggregate->moments)
        grown += accumulator_merge(&aggregate->moments->products, &other->moments->products, sign);
    return grown;
}

size_t aggregate_merge(struct aggregate *aggregate, const struct aggregate *other)
{
    struct moments *moments = aggregate->moments;
    const struct moments *more = other->moments;
    size_t grown = aggregate_merge_sums(aggregate, other, 1);
    if (!moments)
        return grown;
    moments->least = MIN(moments->least, more->least);
    moments->most = MAX(moments->most, more->most);
    moments->latest = MAX(moments->latest, more->latest);
    for (const struct map_cell *cell = NULL; (cell = map_next(&more->counts, cell));)
        grown += map_count(&moments->counts, cell->key, cell->value);
    return grown;
}

size_t aggregate_bytes(const struct aggregate *aggregate)
{
    const struct moments *moments = aggregate->moments;
    size_t bytes = accumulator_bytes(&aggregate->total);
    if (moments)
        bytes += sizeof *moments + accumulator_bytes(&moments->products) +
                 moments->counts.capacity * sizeof *moments->counts.cells;
    return bytes;
}

void aggregate_release(struct aggregate *aggregate)
{
    accumulator_release(&aggregate->total);
    if (aggregate->moments) {
        accumulator_release(&aggregate->moments->products);
        map_release(&aggregate->moments->counts);
        free(aggregate->moments);
    }
}

static void write_sum(struct buffer *bytes, const struct accumulator *total)
{
    uint64_t words[SUM_WORDS];
    struct sum sum = accumulator_sum(total, words);
    buffer_put_word(bytes, (uint64_t)sum.first << 32 | (uint64_t)sum.end);
    buffer_put(bytes, sum.words, (size_t)(sum.end - sum.first) * sizeof *sum.words);
}

const struct effect *aggregate_write(struct buffer *bytes, const struct aggregate *aggregate,
                                     set_id set, const char *name)
{
    const struct moments *moments = aggregate->moments;
    effect_begin(bytes, EFFECT_AGGREGATE, (uint16_t)aggregate->kind, set);
    write_sum(bytes, &aggregate->total);
    if (!moments)
        return effect_end(bytes, name);
    write_sum(bytes, &moments->products);
    if (aggregate->kind == MEASURE_LEVEL)
        buffer_put_word(bytes, (uint64_t)moments->latest);
    if (aggregate->kind == MEASURE_OBSERVATION) {
        buffer_put(bytes, (double[]){moments->least, moments->most}, 2 * sizeof(double));
        buffer_put_word(bytes, moments->counts.count);
        for (const struct map_cell *cell = NULL; (cell = map_next(&moments->counts, cell));)
            buffer_put(bytes, cell, sizeof *cell);
    }
    return effect_end(bytes, name);
}

static void read_words(struct reader *reader, struct accumulator *total, int first, int end)
{
    const uint64_t *words = reader_view(reader, (size_t)(end - first) * sizeof *words);
    if (words)
        accumulator_add_sum(total, (struct sum){words, first, end});
}

/* The sum must lie within the words from `least` up to `most`. */
static void read_sum(struct reader *reader, struct accumulator *total, unsigned least,
                     unsigned most)
{
    uint64_t range = reader_word(reader), first = range >> 32, end = (uint32_t)range;
    if (first >= least && first < end && end <= most)
        read_words(reader, total, (int)first, (int)end);
    else
        reader_fail(reader);
}

static void read_distribution(struct reader *reader, struct moments *moments)
{
    reader_get(reader, &moments->least, sizeof moments->least);
    reader_get(reader, &moments->most, sizeof moments->most);
    if (!isfinite(moments->least) || !isfinite(moments->most) || moments->least > moments->most)
        reader_fail(reader);
    for (uint64_t left = reader_below(reader, BUCKETS); left && !reader->failed; left--) {
        uint64_t bucket = reader_below(reader, BUCKETS);
        map_count(&moments->counts, bucket, reader_below(reader, INT64_MAX));
    }
}

static void read_moments(struct reader *reader, enum measure_kind kind, struct moments *moments)
{
    read_sum(reader, &moments->products, 0, SUM_SQUARES_END);
    if (kind == MEASURE_LEVEL)
        moments->latest = (ramify_time)reader_below(reader, TIME_NEVER);
    else
        read_distribution(reader, moments);
}

const char *aggregate_read(const struct effect *effect, struct aggregate *aggregate)
{
    struct reader reader = {effect->bytes, effect->size, false};
    bool old = effect->kind == EFFECT_OLD_METRIC;
    bool known = effect->detail < (old ? MEASURE_SUM + 1 : MEASURE_KINDS);
    aggregate_init(aggregate, 0, known ? (enum measure_kind)effect->detail : MEASURE_SUM);
    if (old)
        read_words(&reader, &aggregate->total, SUM_USUAL_WORD, SUM_USUAL_WORD + 2);
    else
        read_sum(&reader, &aggregate->total, SUM_DOUBLES_FIRST, SUM_DOUBLES_END);
    if (aggregate->moments)
        read_moments(&reader, aggregate->kind, aggregate->moments);
    return known ? effect_last_text(&reader) : NULL;
}
