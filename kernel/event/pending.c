#include "kernel/event/pending.h"

#include <stdlib.h>

static void make_ring(struct pending *pending, struct calendar_shape shape, ramify_time start)
{
    pending->shape = shape;
    pending->ring = memory_zeroed(shape.buckets, sizeof *pending->ring);
    pending->occupied = memory_zeroed(shape.buckets / 64, sizeof *pending->occupied);
    pending->buckets_in_use = 0;
    pending->next = pending->run_end = pending->no_run;
    pending->open = (start >> shape.width) - 1;
}

void pending_init(struct pending *pending, uint32_t salt)
{
    *pending = (struct pending){.salt = salt, .no_run[0].time = TIME_NEVER};
    make_ring(pending, (struct calendar_shape){.width = WIDEST, .buckets = 64}, 0);
}

static void place(struct pending *pending, const struct event *event)
{
    int64_t number = event->time >> pending->shape.width;
    if (number <= pending->open) {
        /* Zero delays and stragglers are not counted, since narrower buckets would not help. */
        pending->tuner.near += number == pending->open && event->origin >= 0;
        pending->fence = MIN(pending->fence, event->time);
        event_heap_push(&pending->near, event, pending->salt);
        return;
    }
    if ((uint64_t)number - (uint64_t)pending->open > pending->shape.buckets) {
        pending->tuner.far++;
        event_heap_push(&pending->far, event, pending->salt);
        return;
    }
    size_t index = (size_t)number & (pending->shape.buckets - 1);
    struct bucket *bucket = &pending->ring[index];
    if (!bucket->end) {
        pending->occupied[index / 64] |= (uint64_t)1 << index % 64;
        pending->buckets_in_use++;
    }
    if (bucket_needs_chunk(bucket))
        bucket_add_chunk(&pending->store, bucket);
    bucket->earliest = MIN(bucket->earliest, event->time);
    *bucket->end++ = *event;
}

static void refile(struct pending *pending, const struct event *events, size_t count,
                   event_taker *take, void *context)
{
    for (size_t i = 0; i < count; i++)
        if (take && take(context, &events[i]))
            pending->count--;
        else
            place(pending, &events[i]);
}

/* Chunks are reused as they empty, so this needs little more memory than the set already has. */
static void rebuild(struct pending *pending, struct calendar_shape shape, event_taker *take,
                    void *context)
{
    struct pending old = *pending;
    ramify_time opened = old.open < 0 ? 0 : old.open << old.shape.width;
    make_ring(pending, shape, MIN(pending_floor(&old).time, MAX(opened, old.tuner.last_opened)));
    pending->near = pending->far = pending->run = (struct event_list){0};
    refile(pending, old.next, (size_t)(old.run_end - old.next), take, context);
    refile(pending, old.near.items, old.near.count, take, context);
    refile(pending, old.far.items, old.far.count, take, context);
    for (size_t i = 0; i < old.shape.buckets; i++)
        while (old.ring[i].end) {
            struct event events[CHUNK_EVENTS];
            size_t count = bucket_take_chunk(&pending->store, &old.ring[i], events);
            refile(pending, events, count, take, context);
        }
    pending->tuner = old.tuner;
    free(old.near.items);
    free(old.far.items);
    free(old.run.items);
    free(old.ring);
    free(old.occupied);
}

void pending_sift(struct pending *pending, event_taker *take, void *context)
{
    rebuild(pending, pending->shape, take, context);
}

void pending_visit(const struct pending *pending, event_visitor *visit, void *context)
{
    visit(context, pending->next, (size_t)(pending->run_end - pending->next));
    visit(context, pending->near.items, pending->near.count);
    visit(context, pending->far.items, pending->far.count);
    for (size_t i = 0; i < pending->shape.buckets; i++)
        if (pending->ring[i].end) {
            const struct chunk *chunk = bucket_newest(&pending->ring[i]);
            for (size_t count = (size_t)(pending->ring[i].end - chunk->events); chunk;
                 chunk = chunk->older, count = CHUNK_EVENTS) {
                chunk_prefetch(chunk->older);
                visit(context, chunk->events, count);
            }
        }
}

static void sample_events(void *sample, const struct event *events, size_t count)
{
    for (size_t i = 0; i < count; i++)
        time_sample_add(sample, events[i].time);
}

static struct calendar_shape fit_shape(struct pending *pending)
{
    struct time_sample sample = {.stride = pending->count / TIME_SAMPLE_SIZE + 1};
    pending_visit(pending, sample_events, &sample);
    return tuner_fit(&pending->tuner, &sample, pending->count);
}

static void retune(struct pending *pending)
{
    struct calendar_shape shape =
        tuner_outgrown(&pending->tuner, pending->count)
            ? fit_shape(pending)
            : tuner_review(&pending->tuner, pending->shape, pending->count);
    if (shape.width != pending->shape.width || shape.buckets != pending->shape.buckets)
        rebuild(pending, shape, NULL, NULL);
}

void pending_push_slowly(struct pending *pending, const struct event *event)
{
    place(pending, event);
    if (UNLIKELY(tuner_due(&pending->tuner)))
        retune(pending);
}

static const struct bucket *first_bucket(const struct pending *pending)
{
    if (!pending->buckets_in_use)
        return NULL;
    size_t mask = pending->shape.buckets - 1;
    size_t index = ((size_t)pending->open + 1) & mask;
    uint64_t bits = pending->occupied[index / 64] >> index % 64;
    while (!bits) {
        index = ((index | 63) + 1) & mask;
        bits = pending->occupied[index / 64];
    }
    return &pending->ring[index + (size_t)__builtin_ctzll(bits)];
}

static ramify_time first_unopened(const struct pending *pending)
{
    const struct bucket *bucket = first_bucket(pending);
    ramify_time far = pending->far.count ? pending->far.items->time : TIME_NEVER;
    return bucket ? MIN(bucket->earliest, far) : far;
}

struct vtime pending_floor(const struct pending *pending)
{
    const struct event *first = pending_peek_open(pending);
    return first ? event_vtime(first) : (struct vtime){first_unopened(pending), 0};
}

static void open_bucket(struct pending *pending, int64_t number)
{
    size_t index = (size_t)number & (pending->shape.buckets - 1);
    struct bucket *bucket = &pending->ring[index];
    size_t count = bucket_count(bucket);
    if (count > pending->run.capacity) {
        free(pending->run.items);
        pending->run.capacity = count + count / 4;
        pending->run.items =
            memory_zeroed(pending->run.capacity + PENDING_PADDING, sizeof(struct event));
    }
    bucket_sort(&pending->store, bucket, pending->shape.width, pending->run.items, pending->salt);
    pending->occupied[index / 64] &= ~((uint64_t)1 << index % 64);
    pending->buckets_in_use--;
    pending->open = number;
    pending->next = pending->run.items;
    pending->run_end = pending->next + count;
    pending->run_end->time = TIME_NEVER;
    tuner_count_bucket(&pending->tuner, count, pending->next->time, pending->run_end[-1].time);
}

const struct event *pending_open_next(struct pending *pending, ramify_time limit)
{
    ramify_time first = first_unopened(pending);
    if (first >= limit)
        return NULL;
    if (tuner_due(&pending->tuner) || tuner_outgrown(&pending->tuner, pending->count))
        retune(pending);
    int64_t number = first >> pending->shape.width;
    pending->open = number - 1;
    while (pending->far.count && (uint64_t)((pending->far.items->time >> pending->shape.width) -
                                            number) < pending->shape.buckets) {
        place(pending, pending->far.items);
        event_heap_pop(&pending->far, pending->salt);
    }
    open_bucket(pending, number);
    return pending->next;
}

static bool discard(void *pool, const struct event *event)
{
    event_release(pool, event);
    return true;
}

void pending_release(struct pending *pending, struct pool *pool)
{
    if (pool->used && pending->ring)
        pending_sift(pending, discard, pool);
    free(pending->near.items);
    free(pending->far.items);
    free(pending->run.items);
    free(pending->ring);
    free(pending->occupied);
    chunk_store_release(&pending->store);
}
