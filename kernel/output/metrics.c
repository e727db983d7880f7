#include "kernel/output/metrics.h"

#include <stdlib.h>

#include "kernel/base/hash.h"
#include "kernel/model/sets.h"
#include "kernel/output/endings.h"

static struct effect *create_sum(set_id set, struct sum sum, const char *name)
{
    size_t sum_bytes = (size_t)(sum.end - sum.first) * sizeof *sum.words;
    struct effect header = {.set = set,
                            .kind = EFFECT_METRIC,
                            .detail = metric_detail(sum),
                            .size = sum_bytes + strlen(name) + 1};
    struct effect *metric = memory_zeroed(1, effect_size(&header));
    *metric = header;
    memcpy(metric->bytes, sum.words, sum_bytes);
    memcpy(metric->bytes + sum_bytes, name, header.size - sum_bytes);
    return metric;
}

__attribute__((noinline)) static void add_widely(struct effect **known, const struct effect *metric)
{
    uint64_t words[SUM_WORDS];
    struct effect *old = *known;
    struct sum total = sum_of_both(metric_sum(old), metric_sum(metric), words);
    *known = create_sum(old->set, total, metric_name(old));
    free(old);
}

/* Names are short, so a loop over their words beats a call to hash or compare them. */
HOT uint64_t name_word(const char *name, size_t index)
{
    uint64_t word;
    memcpy(&word, name + index * sizeof word, sizeof word);
    return word;
}

HOT bool has_name(const struct effect *metric, const char *name, size_t words)
{
    if (metric_name_words(metric) != words)
        return false;
    while (words--)
        if (name_word(metric_name(metric), words) != name_word(name, words))
            return false;
    return true;
}

HOT void add_to_sum(struct metrics *metrics, const struct effect *metric, set_id set)
{
    if (set == SET_NONE)
        return;
    const char *name = metric_name(metric);
    size_t words = metric_name_words(metric);
    uint64_t key = set;
    for (size_t i = 0; i < words; i++)
        key = hash_word(key) ^ name_word(name, i);
    for (size_t index; (index = map_get(&metrics->indices, key)); key++) {
        struct effect **known = &metrics->sums.items[index - 1];
        if ((*known)->set == set && has_name(*known, name, words)) {
            if (UNLIKELY(!sum_try_add(metric_sum(*known), metric_sum(metric))))
                add_widely(known, metric);
            return;
        }
    }
    *APPEND(&metrics->sums) = create_sum(set, metric_sum(metric), name);
    map_set(&metrics->indices, key, metrics->sums.count);
}

void metrics_add_now(struct metrics *metrics, const struct endings *endings,
                     const struct effect *metric)
{
    set_id failed = place_is_of_init(&metric->place) ? SET_NONE : metrics->failed_before_finish;
    add_to_sum(metrics, metric, set_subtract(endings->model, metric->set, failed));
}

void metrics_settle(struct metrics *metrics, const struct endings *endings, ramify_time time)
{
    struct buffer *waiting = &metrics->waiting;
    size_t head = metrics->head, end = waiting->size;
    while (head < end) {
        const struct effect *metric = (void *)(waiting->data + head);
        if (metric->place.time >= time)
            break;
        set_id set = metric->set;
        if (UNLIKELY(endings->known.count))
            set = set_subtract(endings->model, set, endings_failed_before(endings, &metric->place));
        head += effect_size(metric);
        add_to_sum(metrics, metric, set);
    }
    metrics->head = head;
    /* Moving the rest only when it is the smaller half moves each byte at most once on average. */
    if (metrics->head > metrics_waiting_bytes(metrics)) {
        waiting->size -= metrics->head;
        memmove(waiting->data, waiting->data + metrics->head, waiting->size);
        metrics->head = 0;
    }
}

void metrics_begin_finish(struct metrics *metrics, const struct endings *endings, set_id failed)
{
    metrics_settle(metrics, endings, TIME_NEVER);
    metrics->failed_before_finish = failed;
}

void metrics_release(struct metrics *metrics)
{
    effect_list_release(&metrics->sums);
    map_release(&metrics->indices);
    buffer_release(&metrics->waiting);
    *metrics = (struct metrics){0};
}
