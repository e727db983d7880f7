/* The vector and the queue, used by a model, beside plain arrays that say what they should hold. */
#include <string.h>

#include "tests/network/run.h"
#include "tests/support/suite.h"

enum { LPS = 4, MOST_ITEMS = 150 };

struct item {
    uint32_t value, spare, twin;
};

struct stock {
    ramify_vector vector;
    ramify_queue queue;
    uint32_t stack[MOST_ITEMS], line[MOST_ITEMS], count;
    uint32_t emptied, wrapped;
    bool draining;
};

static void fill(ramify_lp *lp, struct item *item, uint32_t value)
{
    RAMIFY_ASSERT(lp, item->value == 0 && item->spare == 0 && item->twin == 0);
    *item = (struct item){value, 1, value};
}

static void push(ramify_lp *lp, struct stock *store, uint32_t value)
{
    fill(lp, ramify_vector_push(lp, &store->vector, sizeof(struct item)), value);
    fill(lp, ramify_queue_push(lp, &store->queue, sizeof(struct item)), value);
    store->stack[store->count] = store->line[store->count] = value;
    store->count++;
}

static void pop(ramify_lp *lp, struct stock *store)
{
    struct item newest;
    struct item oldest;
    ramify_vector_pop(lp, &store->vector, &newest);
    ramify_queue_pop(lp, &store->queue, &oldest);
    store->count--;
    RAMIFY_ASSERT(lp, newest.twin == store->stack[store->count] && oldest.twin == store->line[0]);
    memmove(store->line, store->line + 1, store->count * sizeof *store->line);
}

static void edit(ramify_lp *lp, struct stock *store, uint32_t value)
{
    size_t index = value % store->count;
    struct item item = {value, 1, value};
    *(struct item *)ramify_vector_edit(lp, &store->vector, index) = item;
    *(struct item *)ramify_queue_edit(lp, &store->queue, index) = item;
    store->stack[index] = store->line[index] = value;
}

/* The block holds nothing but the items, and is not far larger than they need. */
static void check_block(ramify_lp *lp, ramify_handle handle, size_t count)
{
    const struct item *slots = ramify_read(lp, handle);
    size_t capacity = ramify_size(lp, handle) / sizeof *slots;
    size_t used = 0;
    for (size_t i = 0; i < capacity; i++)
        used += slots[i].value || slots[i].spare || slots[i].twin;
    RAMIFY_ASSERT(lp, used == count && capacity <= 4 * count);
}

static void compare(ramify_lp *lp, struct stock *store)
{
    static const ramify_queue zeros;
    RAMIFY_ASSERT(lp, store->vector.count == store->count && store->queue.count == store->count);
    if (store->count == 0) {
        RAMIFY_ASSERT(lp, memcmp(&store->vector, &zeros, sizeof store->vector) == 0);
        RAMIFY_ASSERT(lp, memcmp(&store->queue, &zeros, sizeof store->queue) == 0);
        store->emptied++;
        return;
    }
    for (uint32_t i = 0; i < store->count; i++) {
        const struct item *stacked = ramify_vector_get(lp, &store->vector, i);
        const struct item *queued = ramify_queue_get(lp, &store->queue, i);
        RAMIFY_ASSERT(lp, stacked->value == store->stack[i] && queued->value == store->line[i]);
        store->wrapped +=
            store->queue.head + i >= ramify_size(lp, store->queue.items) / sizeof *queued;
    }
    check_block(lp, store->vector.items, store->count);
    check_block(lp, store->queue.items, store->count);
}

static void pass_on(ramify_lp *lp, void *state)
{
    (void)state;
    ramify_stream *stream = ramify_random(lp);
    ramify_id to = (ramify_id)ramify_below(stream, LPS);
    ramify_send(lp, to, ramify_exponential(stream, 1), 0, 0);
}

/* The containers fill up and drain in turn, with steps the other way mixed in. */
static void churn(ramify_lp *lp, void *state, const ramify_event *event)
{
    (void)event;
    struct stock *store = state;
    ramify_stream *stream = ramify_random(lp);
    uint32_t value = (uint32_t)ramify_bits(stream);
    if (store->count == 0 || store->count == MOST_ITEMS)
        store->draining = store->count > 0;
    if (store->count == MOST_ITEMS && value % 3 == 0) {
        ramify_vector_clear(lp, &store->vector);
        ramify_queue_clear(lp, &store->queue);
        store->count = 0;
    } else if (store->count == 0 || (store->count < MOST_ITEMS &&
                                     ramify_chance(stream, store->draining ? 0.25 : 0.75))) {
        push(lp, store, value);
    } else {
        edit(lp, store, value);
        pop(lp, store);
    }
    compare(lp, store);
    pass_on(lp, state);
}

static void report(ramify_lp *lp, const void *state)
{
    const struct stock *store = state;
    ramify_metric(lp, "emptied", store->emptied);
    ramify_metric(lp, "wrapped", store->wrapped);
}

static void set_up(ramify_setup *setup)
{
    ramify_set_lps(setup, LPS);
}

static struct run run_type(ramify_type type, int ranks, const char *options)
{
    const ramify_type types[] = {type, {0}};
    const ramify_model model = {.name = "containers", .types = types, .setup = set_up};
    return run_model(&model, ranks, conditions_rough(1), "%s", options);
}

START_TEST(containers_match_plain_arrays_through_rollbacks)
{
    ramify_type type = {"store", sizeof(struct stock), pass_on, churn, report, 0};
    struct run plain = run_type(type, 1, "--end=2500 --check");
    struct run optimistic = run_type(type, 3, "--end=2500 --sync=timewarp");
    ck_assert_msg(plain.status == STATUS_DONE, "%s", plain.err);
    ck_assert_msg(optimistic.status == STATUS_DONE, "%s", optimistic.err);
    ck_assert(run_number(&plain, "scenarios.0.metrics.emptied") > 2 * LPS);
    ck_assert(run_number(&plain, "scenarios.0.metrics.wrapped") > 0);
    ck_assert(run_number(&optimistic, "rollbacks") > 0);
    ck_assert_str_eq(run_text(&plain, "digest"), run_text(&optimistic, "digest"));
    run_release(&plain);
    run_release(&optimistic);
}
END_TEST

/* Pushes and pops at every size, which would thrash a block that shrinks as soon as it can. */
static void count_resizes(ramify_lp *lp, void *state)
{
    ramify_queue *queue = state;
    size_t size = 0;
    for (int step = 0; step < 4 * 30000; step++) {
        bool growing = step < 2 * 30000;
        if ((step % 3 == 2) == growing)
            ramify_queue_pop(lp, queue, NULL);
        else
            ramify_queue_push(lp, queue, 8);
        size_t before = size;
        size = queue->items ? ramify_size(lp, queue->items) : 0;
        if (size != before)
            ramify_metric(lp, "resizes", 1.0 / LPS);
        if (!growing && queue->count == 0)
            return;
    }
}

START_TEST(a_block_is_resized_a_logarithmic_number_of_times)
{
    ramify_type type = {"queue", sizeof(ramify_queue), count_resizes, churn, NULL, 0};
    struct run run = run_type(type, 1, "--quiet");
    ck_assert_msg(run.status == STATUS_DONE, "%s", run.err);
    double resizes = run_number(&run, "scenarios.0.metrics.resizes");
    ck_assert_msg(resizes >= 20 && resizes <= 30, "%g resizes", resizes);
    run_release(&run);
}
END_TEST

static const char *const complaints[] = {
    "popped an empty vector",
    "popped an empty queue",
    "asked for item 1 of a vector that holds 1",
    "asked for item 7 of a queue that holds 1",
    "pushed an item of 4 bytes onto a queue of 8-byte items",
    "pushed an item of 0 bytes",
    "would pass the limit of 1073741824 bytes",
    "a vector does not match its heap block",
};

static int mistake;

static void misuse(ramify_lp *lp, void *state)
{
    struct stock *store = state;
    ramify_vector no_vector = {0};
    ramify_queue no_queue = {0};
    ramify_vector_push(lp, &store->vector, 8);
    ramify_queue_push(lp, &store->queue, 8);
    if (mistake == 0)
        ramify_vector_pop(lp, &no_vector, NULL);
    if (mistake == 1)
        ramify_queue_pop(lp, &no_queue, NULL);
    if (mistake == 2)
        ramify_vector_get(lp, &store->vector, 1);
    if (mistake == 3)
        ramify_queue_edit(lp, &store->queue, 7);
    if (mistake == 4)
        ramify_queue_push(lp, &store->queue, 4);
    if (mistake == 5)
        ramify_vector_push(lp, &no_vector, 0);
    if (mistake == 6)
        ramify_vector_push(lp, &no_vector, (size_t)RAMIFY_MAX_BYTES + 1);
    store->vector.count = 1000;
    ramify_vector_get(lp, &store->vector, 999);
}

START_TEST(misuse_fails_the_run_with_its_cause)
{
    mistake = _i;
    ramify_type type = {"store", sizeof(struct stock), misuse, churn, NULL, 0};
    struct run run = run_type(type, 1, "--quiet");
    ck_assert_int_eq(run.status, STATUS_FAILED);
    ck_assert_msg(strstr(run.err, complaints[_i]), "%s", run.err);
    run_release(&run);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("containers");
    TCase *tests = tcase_create("vector and queue");
    tcase_add_test(tests, containers_match_plain_arrays_through_rollbacks);
    tcase_add_test(tests, a_block_is_resized_a_logarithmic_number_of_times);
    tcase_add_loop_test(tests, misuse_fails_the_run_with_its_cause, 0,
                        sizeof complaints / sizeof *complaints);
    suite_add_tcase(suite, tests);
    return suite;
}
