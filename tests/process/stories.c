/* Short lives whose every step is known, and the library's messages. The differential test has
 * random ones, under rollback, cloning, migration and resume. */
#include "kernel/ramify_process.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

struct yard {
    ramify_processes processes;
    ramify_resource tugs, berths;
    ramify_store store;
    ramify_signal bell;
    ramify_process first;
};

struct hand {
    int number, item;
};

static const char *const outcomes[] = {"done", "timed out", "interrupted"};

static void tell(ramify_lp *lp, const struct hand *hand, ramify_outcome outcome)
{
    ramify_log(lp, "%d %s", hand->number, outcomes[outcome]);
}

/* Of two tugs, 0 takes one. Then 1 wants both, and blocks 2 and 3 until it gives up. 4 is urgent.
 */
RAMIFY_PROCESS(queue_up, struct yard, struct hand)
{
    RAMIFY_HOLD(my->number);
    RAMIFY_ACQUIRE(&state->tugs, my->number == 1 ? 2 : 1, my->number == 4 ? -1 : 0,
                   my->number == 1 ? 5 : RAMIFY_FOREVER);
    tell(lp, my, outcome);
    RAMIFY_HOLD(my->number == 4 ? 1 : 10);
}
RAMIFY_END

/* 0 to 3 each put an item into a store for one, and 3 will not wait. From time 1, 4 takes them. */
RAMIFY_PROCESS(trade, struct yard, struct hand)
{
    if (my->number < 4) {
        my->item = 10 + my->number;
        RAMIFY_PUT(&state->store, &my->item, my->number == 3 ? 0 : 9);
        tell(lp, my, outcome);
        return;
    }
    do {
        RAMIFY_HOLD(1);
        RAMIFY_TAKE(&state->store, &my->item, 2);
        ramify_log(lp, "took %d, %s", my->item, outcomes[outcome]);
    } while (outcome == RAMIFY_DONE);
}
RAMIFY_END

/* 4 interrupts 0 twice and rings the bell, which 1 to 3 have awaited in reverse order. */
RAMIFY_PROCESS(listen, struct yard, struct hand)
{
    RAMIFY_HOLD(my->number < 4 ? 3 - my->number : 5);
    if (my->number == 4) {
        ramify_interrupt(lp, state, state->first);
        ramify_interrupt(lp, state, state->first);
        ramify_notify(lp, state, &state->bell);
        return;
    }
    RAMIFY_AWAIT(&state->bell, 100);
    tell(lp, my, outcome);
    RAMIFY_HOLD(1);
    tell(lp, my, outcome);
}
RAMIFY_END

RAMIFY_PROCESS(release_twice, struct yard, struct hand)
{
    RAMIFY_ACQUIRE(&state->tugs, 1, 0, 2);
    RAMIFY_HOLD(3);
    RAMIFY_RELEASE(&state->tugs, 1);
}
RAMIFY_END

RAMIFY_PROCESS(sleep_in, struct yard, struct hand)
{
    RAMIFY_HOLD(my->number + 2);
    RAMIFY_AWAIT(&state->bell, RAMIFY_FOREVER);
}
RAMIFY_END

/* 0 and 1 take the berth and the tugs in opposite orders, while 2 keeps the clock going. */
RAMIFY_PROCESS(lock_up, struct yard, struct hand)
{
    while (my->number == 2)
        RAMIFY_HOLD(1);
    if (my->number > 2)
        return;
    RAMIFY_ACQUIRE(my->number ? &state->berths : &state->tugs, 2 - my->number, 0, RAMIFY_FOREVER);
    RAMIFY_HOLD(1);
    RAMIFY_ACQUIRE(my->number ? &state->tugs : &state->berths, 1, 0, RAMIFY_FOREVER);
}
RAMIFY_END

/* The same order for all is no deadlock, though the run ends while one holds a tug and waits. */
RAMIFY_PROCESS(take_turns, struct yard, struct hand)
{
    RAMIFY_ACQUIRE(&state->tugs, 1, 0, RAMIFY_FOREVER);
    RAMIFY_ACQUIRE(&state->berths, 1, 0, RAMIFY_FOREVER);
    RAMIFY_HOLD(6);
}
RAMIFY_END

RAMIFY_PROCESS(ask_too_much, struct yard, struct hand)
{
    RAMIFY_ACQUIRE(&state->tugs, 3, 0, RAMIFY_FOREVER);
}
RAMIFY_END

/* The new process takes the heap block of the one that has ended. */
RAMIFY_PROCESS(call_the_dead, struct yard, struct hand)
{
    if (my->number == 1) {
        RAMIFY_HOLD(1);
        ramify_start(lp, state, 0, sizeof *my);
        ramify_interrupt(lp, state, state->first);
    }
}
RAMIFY_END

RAMIFY_PROCESS(misplace, struct yard, struct hand)
{
    static ramify_signal stray;
    static int item;
    if (ramify_number(lp, TOY_KNOB) == 1)
        RAMIFY_AWAIT(&stray, 1);
    if (ramify_number(lp, TOY_KNOB) == 2)
        RAMIFY_TAKE(&state->store, &item, 1);
    if (ramify_number(lp, TOY_KNOB) == 3)
        RAMIFY_HOLD(-1);
    ramify_start(lp, state, ramify_number(lp, TOY_KNOB) == 4 ? 0 : 7, 3);
}
RAMIFY_END

enum { ENDLESS = 1, OPEN = 2, IDLE = 4 };

static const struct story {
    void (*function)(struct ramify_turn *);
    unsigned setting;
    int knob;
    const char *log, *error;
} stories[] = {
    {queue_up, .log = "[0] lp 0: 0 done\n[4] lp 0: 4 done\n[6] lp 0: 1 timed out\n"
                      "[6] lp 0: 2 done\n[10] lp 0: 3 done\n"},
    {trade, .log = "[0] lp 0: 0 done\n[0] lp 0: 3 timed out\n[1] lp 0: took 10, done\n"
                   "[1] lp 0: 1 done\n[2] lp 0: took 11, done\n[2] lp 0: 2 done\n"
                   "[3] lp 0: took 12, done\n[6] lp 0: took 12, timed out\n"},
    {listen, .log = "[5] lp 0: 0 interrupted\n[5] lp 0: 0 interrupted\n[5] lp 0: 3 done\n"
                    "[5] lp 0: 2 done\n[5] lp 0: 1 done\n[6] lp 0: 3 done\n[6] lp 0: 2 done\n"},
    {release_twice, .error = "LP 0 * at time 5, *the process hand releases 1 of state->tugs, but "
                             "holds 0; release each unit once"},
    {sleep_in, .error = "LP 0 * at time 6, *hand can never wake: it has waited for a signal at "
                        "*stories.c:* since time 2, *RAMIFY_MAY_IDLE"},
    {sleep_in, ENDLESS | OPEN,
     .error = "LP 0 *in finish: *never wake*time 2, and no event is left"},
    {sleep_in, OPEN, .log = "drained"},
    {sleep_in, ENDLESS | IDLE, .log = "drained"},
    {lock_up, .error = "never wake*a resource*since time 1, *processes that wait for each other"},
    {take_turns, .log = "end-time"},
    {ask_too_much, .error = "never wake*raise the resource's capacity"},
    {call_the_dead, .error = "at time 1, *a process that has ended*ramify_is_alive()"},
    {misplace, 0, 1, .error = "not in the LP's state"},
    {misplace, 0, 2, .error = "not among its variables"},
    {misplace, 0, 3, .error = "waits for a time of -1"},
    {misplace, 0, 4, .error = "take 8 bytes, but it was started with 3"},
    {misplace, 0, 5, .error = "the routine 7, but there are only 1"},
};

static const struct story *story;
static ramify_routine routines[2];

static void start_hands(ramify_lp *lp, void *state)
{
    struct yard *yard = state;
    ramify_set_capacity(lp, yard, &yard->tugs, 2);
    ramify_set_capacity(lp, yard, &yard->berths, 1);
    yard->store.capacity = 1;
    for (int i = 0; i < 5; i++) {
        struct hand *hand = ramify_start(lp, yard, 0, sizeof *hand);
        hand->number = i;
        yard->first = i ? yard->first : ramify_process_of(hand);
    }
}

static void run_hands(ramify_lp *lp, void *state, const ramify_event *event)
{
    ramify_run_processes(lp, state, event, routines, story->setting & OPEN ? toy_tick : NULL);
}

static void check_hands(ramify_lp *lp, const void *state)
{
    ramify_check_processes(lp, state, routines);
}

START_TEST(each_story_runs_as_told_with_and_without_check)
{
    story = &stories[_i / 2];
    routines[0] =
        (ramify_routine){"hand", story->function, story->setting & IDLE ? RAMIFY_MAY_IDLE : 0};
    struct toy toy = {.lps = 1, .end = story->setting & ENDLESS ? 0 : 20};
    toy.state_size = sizeof(struct yard);
    toy.init = start_hands, toy.event = run_hands, toy.finish = check_hands;
    const struct run *run = expect_run(story->error != NULL, toy_model(toy), alone(),
                                       "--knob %d %s", story->knob, _i % 2 ? "--check" : "");
    if (story->error)
        expect_error(run, story->error);
    else
        ck_assert_msg(strstr(run->out, story->log), "it printed %s", run->out);
}

/* Hand 2 goes wrong after its second wait, in the way that the knob says. */
enum { LINE_OF_SLIP = __LINE__ + 4 };
RAMIFY_PROCESS(slip, struct yard, struct hand)
{
    RAMIFY_HOLD(1);
    RAMIFY_HOLD(1 + my->number);
    static int calls;
    my->item = my->number == 2 && ramify_number(lp, TOY_KNOB) == 1 ? ++calls : 0;
    RAMIFY_ASSERT(lp, my->number != 2 || ramify_number(lp, TOY_KNOB) != 2);
    RAMIFY_HOLD(10);
}
RAMIFY_END

static const struct run *run_slip(int status, const char *options)
{
    static const struct story plain = {.function = slip};
    story = &plain;
    routines[0] = (ramify_routine){"hand", slip, 0};
    struct toy toy = {.lps = 1, .end = 20, .init = start_hands, .event = run_hands};
    toy.state_size = sizeof(struct yard);
    return expect_run(status, toy_model(toy), alone(), "%s", options);
}

START_TEST(messages_name_the_process_and_its_wait)
{
    const char *hand =
        format_text("the process hand after its wait at %s:%d", __FILE__, LINE_OF_SLIP);
    expect_error(run_slip(1, "--knob 2"), format_text("at time 4, *LP 0, in %s: ", hand));
    expect_error(run_slip(1, "--knob 1 --check"),
                 format_text("at time 4, *LP 0, which ran %s: --check", hand));
    expect_text(run_slip(0, "--break 0@4")->err,
                format_text("LP 0, which runs %s, in scenario base (", hand));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("processes");
    tcase_add_loop_test(simulated_case(suite), each_story_runs_as_told_with_and_without_check, 0,
                        2 * LENGTH(stories));
    tcase_add_test(simulated_case(suite), messages_name_the_process_and_its_wait);
    return suite;
}
