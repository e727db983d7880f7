/* Times the pending set against a plain binary heap of the same events, in the same order.
 *
 *     pending_bench [POPULATION [STEPS]]
 *
 * Both replay one recorded script, so neither is timed drawing random numbers. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "kernel/event/pending.h"
#include "tests/event/inputs.h"
#include "tests/network/must.h"

enum { SALT = 12345, LARGEST = 100000000 };

struct script {
    struct event_list pushes; /* the first `population` come before any pop */
    size_t population, steps;
    unsigned char *counts; /* of the pushes after each pop */
    uint64_t checksum;     /* of the order of the pops */
};

static uint64_t fold(uint64_t checksum, const struct event *event)
{
    return 31 * checksum + event->ordinal;
}

static struct script record(enum input input, size_t population, size_t steps)
{
    struct script script = {
        .population = population, .steps = steps, .counts = memory_zeroed(steps, 1)};
    struct feed feed = feed_create(input, population);
    struct event_list heap = {0};
    ramify_time now = 0;
    for (size_t step = 0, count = population; step < steps; step++) {
        for (; count; count--) {
            struct event event = feed_event(&feed, now);
            *APPEND(&script.pushes) = event;
            event_heap_push(&heap, &event, SALT);
        }
        MUST(heap.count && heap.items);
        now = heap.items->time;
        script.checksum = fold(script.checksum, heap.items);
        event_heap_pop(&heap, SALT);
        count = script.counts[step] = (unsigned char)feed_count(&feed, heap.count);
    }
    free(heap.items);
    return script;
}

static uint64_t play_heap(const struct script *script)
{
    struct event_list heap = {0};
    const struct event *next = script->pushes.items;
    uint64_t checksum = 0;
    for (size_t step = 0, count = script->population; step < script->steps; step++) {
        for (; count; count--)
            event_heap_push(&heap, next++, SALT);
        MUST(heap.items);
        checksum = fold(checksum, heap.items);
        event_heap_pop(&heap, SALT);
        count = script->counts[step];
    }
    free(heap.items);
    return checksum;
}

static uint64_t play_pending(const struct script *script)
{
    struct pending pending;
    pending_init(&pending, SALT);
    const struct event *next = script->pushes.items;
    uint64_t checksum = 0;
    for (size_t step = 0, count = script->population; step < script->steps; step++) {
        for (; count; count--)
            pending_push(&pending, next++);
        const struct event *first = pending_peek(&pending, TIME_NEVER);
        MUST(first);
        checksum = fold(checksum, first);
        pending_pop(&pending, first);
        count = script->counts[step];
    }
    pending_release(&pending, &(struct pool){0});
    return checksum;
}

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double time_play(uint64_t (*play)(const struct script *), const struct script *script)
{
    double start = processor_seconds();
    if (play(script) != script->checksum) {
        fputs("pending_bench: error: the events came out in the wrong order\n", stderr);
        exit(1);
    }
    return processor_seconds() - start;
}

static size_t read_count(int argc, char **argv, int index, int64_t count)
{
    if (argc > 3 || (index < argc && !ramify_text_integer(argv[index], &count)) || count < 1 ||
        count > LARGEST) {
        fprintf(stderr, "usage: pending_bench [POPULATION [STEPS]], each from 1 to %d\n", LARGEST);
        exit(2);
    }
    return (size_t)count;
}

int main(int argc, char **argv)
{
    size_t population = read_count(argc, argv, 1, 100000);
    size_t steps = read_count(argc, argv, 2, 1000000);
    printf("%-14s %12s %12s %8s\n", "input", "pending-ns", "heap-ns", "ratio");
    for (enum input input = 0; input < INPUTS; input++) {
        struct script script = record(input, population, steps);
        double heap = time_play(play_heap, &script), pending = time_play(play_pending, &script);
        printf("%-14s %12.2f %12.2f %8.2f\n", INPUT_NAMES[input], 1e9 * pending / (double)steps,
               1e9 * heap / (double)steps, heap / pending);
        free(script.pushes.items);
        free(script.counts);
    }
    return 0;
}
