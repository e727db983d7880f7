#include "kernel/output/metrics.h"

#include "kernel/model/sets.h"
#include "kernel/output/endings.h"

/* During the warm-up a metric stays at 0, and a level's changes count as if they came at its end.
 */
HOT void add_sample(struct shelves *by_set, const struct sample *sample, set_id set,
                    ramify_time warmup)
{
    bool early = UNLIKELY(sample->time < warmup);
    enum measure_kind kind = sample->kind;
    if (UNLIKELY(set == SET_NONE) || (early && kind == MEASURE_OBSERVATION))
        return;
    struct aggregate *aggregate = shelves_get(by_set, set, sample->name, kind);
    size_t grown = 0;
    if (kind == MEASURE_OBSERVATION)
        grown = aggregate_add_observation(aggregate, sample->value);
    else if (kind == MEASURE_LEVEL)
        grown = aggregate_add_change(aggregate, sample->value, MAX(sample->time, warmup));
    else if (!early)
        grown = accumulator_add(&aggregate->total, term_of(sample->value));
    if (UNLIKELY(grown))
        by_set->bytes += grown;
}

struct weighing {
    struct shelves *by_set;
    const struct sample *sample;
    ramify_time warmup;
};

static void add_share(void *context, set_id scenarios, double weight)
{
    const struct weighing *weighing = context;
    struct sample share = *weighing->sample;
    share.value *= weight;
    add_sample(weighing->by_set, &share, scenarios, weighing->warmup);
}

/* Weights are powers of two, so the shares are exact, however the copies were grouped in sets. */
__attribute__((noinline)) static void add_by_weight(struct shelves *by_set,
                                                    const struct model *model,
                                                    const struct sample *sample, set_id set)
{
    struct weighing weighing = {by_set, sample, model->warmup};
    if (sample->kind == MEASURE_OBSERVATION)
        add_share(&weighing, set_of_first_copy(model, set), 1);
    else
        model->sets.weigh(model->sets.owner, set, add_share, &weighing);
}

void metrics_add_now(struct metrics *metrics, const struct model *model,
                     const struct sample *sample)
{
    if (model->has_copies)
        add_by_weight(&metrics->by_set, model, sample, sample->set);
    else
        add_sample(&metrics->by_set, sample, sample->set, model->warmup);
}

static struct sample *waiting_at(const struct sample_queue *queue, size_t offset)
{
    return (struct sample *)(queue->committed.data + offset);
}

__attribute__((noinline)) static set_id unfailed_part(struct endings *endings,
                                                      const struct sample *sample)
{
    struct place place = sample_place(sample, model_salt(endings->model));
    return set_subtract(endings->model, sample->set, endings_failed_before(endings, &place));
}

void metrics_settle(struct metrics *metrics, struct endings *endings, ramify_time time)
{
    enum { AHEAD = 12 }; /* samples; together they outlast a cache miss */
    struct sample_queue *queue = &metrics->waiting;
    if (!metrics_waiting_bytes(metrics))
        return;
    const struct sample *sample = waiting_at(queue, queue->head),
                        *end = waiting_at(queue, queue->committed.size);
    ramify_time warmup = endings->model->warmup;
    ramify_time before_endings = endings->cutoffs.count ? endings->cutoffs.items->time - 1 : time;
    /* With one scenario that goes on, and after the warm-up, a sample needs no more tests. */
    if (!endings->model->sets.owner && !endings->cutoffs.count)
        for (; sample < end && sample->time < time && sample->time >= warmup; sample++)
            add_sample(&metrics->by_set, sample, SET_ALL, warmup);
    for (; sample < end && sample->time < time; sample++) {
        if (endings->model->sets.owner && end - sample > 2 * AHEAD)
            shelves_prefetch(&metrics->by_set, sample[2 * AHEAD].set, sample[AHEAD].set);
        set_id set =
            LIKELY(sample->time < before_endings) ? sample->set : unfailed_part(endings, sample);
        if (UNLIKELY(set != SET_ALL && endings->model->has_copies))
            add_by_weight(&metrics->by_set, endings->model, sample, set);
        else
            add_sample(&metrics->by_set, sample, set, warmup);
    }
    queue->head = (size_t)((const char *)sample - queue->committed.data);
    /* Moving the rest only when it is the smaller half moves each byte at most once on average. */
    if (queue->head > metrics_waiting_bytes(metrics)) {
        queue->committed.size -= queue->head;
        memmove(queue->committed.data, sample, queue->committed.size);
        queue->head = 0;
    }
}

void metrics_release(struct metrics *metrics)
{
    shelves_release(&metrics->by_set);
    names_release(&metrics->waiting.names);
    buffer_release(&metrics->waiting.committed);
    metrics->waiting.head = 0;
}

void metrics_export_aggregates(const struct metrics *metrics,
                               void (*take)(void *context, const struct effect *effect),
                               void *context)
{
    const struct sample_queue *queue = &metrics->waiting;
    struct buffer bytes = {0};
    for (set_id set = 0; set < metrics->by_set.count; set++)
        for (const struct aggregate *aggregate = NULL;
             (aggregate = shelves_next(&metrics->by_set, set, aggregate));)
            take(context, aggregate_write(&bytes, aggregate, set,
                                          names_get(&queue->names, aggregate->name)->text));
    buffer_release(&bytes);
}

void metrics_export(const struct metrics *metrics,
                    void (*take)(void *context, const struct effect *effect), void *context)
{
    const struct sample_queue *queue = &metrics->waiting;
    struct buffer bytes = {0};
    metrics_export_aggregates(metrics, take, context);
    for (size_t at = queue->head; at < queue->committed.size; at += sizeof(struct sample)) {
        const struct sample *sample = waiting_at(queue, at);
        take(context, sample_write(&bytes, sample, names_get(&queue->names, sample->name)->text));
    }
    buffer_release(&bytes);
}

void metrics_import(struct metrics *metrics, const struct effect *effect)
{
    struct measure_names *names = &metrics->waiting.names;
    if (effect->kind == EFFECT_SAMPLE) {
        struct sample *sample = sample_queue_push(&metrics->waiting);
        const char *name = sample_read(effect, sample);
        sample->name = names_number(names, sample->kind, name);
        return;
    }
    struct aggregate aggregate;
    const char *name = aggregate_read(effect, &aggregate);
    aggregate.name = names_number(names, aggregate.kind, name);
    shelves_merge(&metrics->by_set, effect->set, &aggregate);
    aggregate_release(&aggregate);
}

void metrics_mark_sets(const struct metrics *metrics, struct set_marks *marks)
{
    const struct sample_queue *queue = &metrics->waiting;
    for (size_t at = queue->head; at < queue->committed.size; at += sizeof(struct sample))
        set_mark(marks, waiting_at(queue, at)->set);
}
