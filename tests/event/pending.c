/* The pending set against an array that is kept sorted. */
#include "kernel/event/pending.h"

#include <stdlib.h>
#include <string.h>

#include "tests/event/inputs.h"
#include "tests/network/must.h"
#include "tests/support/suite.h"

/* The loops use MUST, since Check reports even a passing assertion to its parent process. */
enum { SALT = 12345, POPULATION = 2000, STEPS = 20000 };

static struct pending pending;
static struct pool pool;
static struct event_list sorted; /* the first event last */
static ramify_stream dice;

static void set_up(void)
{
    pending_init(&pending, SALT);
    sorted = (struct event_list){0};
    dice = ramify_seed_stream(2, 0);
}

static void tear_down(void)
{
    pending_release(&pending, &pool);
    free(sorted.items);
    ck_assert_uint_eq(pool.used, 0);
}

/* The order of the manual, spelt out apart from the kernel's comparison. */
static bool precedes(const struct event *a, const struct event *b)
{
    const int64_t keys[][2] = {{a->time, b->time},
                               {MAX(-a->origin, 0), MAX(-b->origin, 0)},
                               {a->to, b->to},
                               {a->priority, b->priority},
                               {a->origin, b->origin},
                               {sender_order(a->sender, SALT), sender_order(b->sender, SALT)},
                               {a->ordinal, b->ordinal},
                               {a->token, b->token},
                               {!(a->form & FORM_ANTI), !(b->form & FORM_ANTI)}};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1];
    return false;
}

static void push(struct event event)
{
    pending_push(&pending, &event);
    size_t low = 0;
    for (size_t high = sorted.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (precedes(&event, &sorted.items[middle]))
            low = middle + 1;
        else
            high = middle;
    }
    (void)APPEND(&sorted);
    memmove(&sorted.items[low + 1], &sorted.items[low], (sorted.count - 1 - low) * sizeof event);
    sorted.items[low] = event;
}

static struct event pop(void)
{
    MUST(sorted.count && pending.count == sorted.count);
    struct event expected = sorted.items[--sorted.count];
    struct vtime floor = pending_floor(&pending);
    MUST(floor.time == expected.time && floor.depth <= event_vtime(&expected).depth);
    MUST(!pending_peek(&pending, expected.time));
    const struct event *first = pending_peek(&pending, expected.time + 1);
    MUST(first && !precedes(first, &expected) && !precedes(&expected, first));
    MUST(first->payload.word == expected.payload.word);
    pending_pop(&pending, first);
    event_release(&pool, &expected);
    return expected;
}

static void drain(void)
{
    while (sorted.count)
        pop();
    ck_assert(!pending_peek(&pending, TIME_NEVER));
    ck_assert_int_eq(pending_floor(&pending).time, TIME_NEVER);
}

static struct feed fill(enum input input)
{
    struct feed feed = feed_create(input, POPULATION);
    while (sorted.count < POPULATION)
        push(feed_event(&feed, 0));
    return feed;
}

static ramify_time hold(struct feed *feed)
{
    ramify_time now = pop().time;
    for (int count = feed_count(feed, sorted.count); count; count--)
        push(feed_event(feed, now));
    return now;
}

START_TEST(every_input_comes_out_in_order)
{
    struct feed feed = fill(_i);
    for (int step = 0; step < STEPS; step++)
        hold(&feed);
    drain();
}

START_TEST(stragglers_zero_delays_and_far_outliers_find_their_places)
{
    struct feed feed = fill(_i);
    for (int step = 0; step < STEPS / 4; step++) {
        ramify_time now = hold(&feed);
        struct event odd = feed_event(&feed, now);
        uint64_t kind = ramify_below(&dice, 16);
        if (kind == 0) {
            odd.time = (ramify_time)ramify_below(&dice, (uint64_t)now + 1);
            odd.origin = 0;
        } else if (kind == 1) {
            odd.time = now;
            odd.origin = -1 - (int64_t)ramify_below(&dice, 3);
        } else if (kind == 2) {
            odd.time = TIME_NEVER - 1 - (ramify_time)ramify_below(&dice, 3);
        }
        if (kind <= 2)
            push(odd);
    }
    drain();
}

START_TEST(ties_fall_by_depth_lp_priority_send_time_sender_and_ordinal)
{
    for (uint32_t i = 0; i < POPULATION; i++)
        push((struct event){.time = 50 + (ramify_time)ramify_below(&dice, 2),
                            .origin = (int64_t)ramify_below(&dice, 5) - 2,
                            .to = (ramify_id)ramify_below(&dice, 3) * (RAMIFY_MAX_LPS / 2 - 1),
                            .priority = (int16_t)(((int)ramify_below(&dice, 3) - 1) * INT16_MAX),
                            .sender = (ramify_id)ramify_below(&dice, 4),
                            .ordinal = i * 0x9e3779b1});
    drain();
}

static bool take_odd_lps(void *count, const struct event *event)
{
    *(size_t *)count += 1;
    return event->to % 2;
}

START_TEST(a_sift_shows_each_event_once_and_keeps_the_rest_in_order)
{
    struct feed feed = fill(_i);
    for (int step = 0; step < POPULATION / 2; step++)
        hold(&feed);
    size_t seen = 0, kept = 0;
    pending_sift(&pending, take_odd_lps, &seen);
    ck_assert_uint_eq(seen, sorted.count);
    for (size_t i = 0; i < sorted.count; i++)
        if (sorted.items[i].to % 2 == 0)
            sorted.items[kept++] = sorted.items[i];
    sorted.count = kept;
    for (int step = 0; step < POPULATION; step++)
        hold(&feed);
    drain();
}

START_TEST(an_anti_message_comes_just_before_its_event)
{
    struct feed feed = feed_create(_i, POPULATION);
    for (uint32_t token = 1; token <= POPULATION; token++) {
        struct event event = feed_event(&feed, 0);
        event.token = token;
        push(event);
        push(event_anti(&event));
    }
    while (sorted.count) {
        struct event anti = pop(), event = pop();
        MUST(anti.form == FORM_ANTI && event.form == 0 && anti.token == event.token);
    }
}

START_TEST(annihilation_removes_pairs_by_token_and_keeps_lone_anti_messages)
{
    struct feed feed = fill(_i);
    for (uint32_t token = 1; token < POPULATION; token += 3) {
        struct event cancelled = feed_event(&feed, 0);
        struct event replacement = cancelled, lone = cancelled;
        cancelled.token = token;
        replacement.token = token + 1;
        lone.token = token + 2;
        event_attach(&pool, &cancelled, 100);
        event_attach(&pool, &replacement, 100);
        struct event anti = event_anti(&cancelled);
        pending_push(&pending, &anti);
        pending_push(&pending, &cancelled);
        push(replacement);
        push(event_anti(&lone));
    }
    pending_annihilate(&pending, &pool);
    drain();
}

START_TEST(releasing_the_set_releases_its_payloads)
{
    struct feed feed = feed_create(HEAVY_TAIL, POPULATION);
    for (size_t size = 0; size < POPULATION; size++) {
        struct event event = feed_event(&feed, 0);
        event_attach(&pool, &event, size);
        push(event);
    }
    pop();
    ck_assert_uint_gt(pool.used, POPULATION * POPULATION / 2);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("pending");
    TCase *tests = tcase_create("pending");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, every_input_comes_out_in_order, 0, INPUTS);
    tcase_add_loop_test(tests, stragglers_zero_delays_and_far_outliers_find_their_places, 0,
                        BREATHING);
    tcase_add_test(tests, ties_fall_by_depth_lp_priority_send_time_sender_and_ordinal);
    tcase_add_loop_test(tests, a_sift_shows_each_event_once_and_keeps_the_rest_in_order, 0, INPUTS);
    tcase_add_loop_test(tests, an_anti_message_comes_just_before_its_event, 0, INPUTS);
    tcase_add_loop_test(tests, annihilation_removes_pairs_by_token_and_keeps_lone_anti_messages, 0,
                        INPUTS);
    tcase_add_test(tests, releasing_the_set_releases_its_payloads);
    suite_add_tcase(suite, tests);
    return suite;
}
