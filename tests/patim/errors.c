/* Breaking the rules of space is a model error in every mode, with and without --patim. */
#include <math.h>

#include "tests/network/expect.h"
#include "tests/network/toy.h"

static const ramify_box reach = {{-10, -10}, {10, 10}};

static void declare_space(ramify_setup *setup)
{
    ramify_set_space(setup, 2, 5);
}

static void start(ramify_lp *lp, void *state)
{
    ramify_place(lp, (double[]){1000.0 * ramify_self(lp), 0}, &reach, &reach);
    toy_wake_all(lp, state);
}

enum { LAWFUL, TOO_FAST, NO_SPEED, TOO_FAR, TOO_SOON, UNLINKED, JUMP, FAULTS };

static const char *const messages[FAULTS] = {
    [TOO_FAST] = "speed would be 5.6*over the top speed of 5",
    [NO_SPEED] = "speed would be *nan",
    [TOO_FAR] = "published from 2000 to 2011 on axis 0, outside its update region of 1990 to 2010",
    [TOO_SOON] = "delay 0.5, below the declared lookahead of 1",
    [UNLINKED] = "goes to LP 1, to which this LP has no link",
    [JUMP] = "cannot jump",
};

/* LP 2 goes right up to every limit at time 4, and past the one that --knob names. */
static void test_the_limits(ramify_lp *lp, void *state, const ramify_event *event)
{
    int fault = (int)ramify_number(lp, TOY_KNOB);
    if (event->type == 0)
        toy_tick(lp, state, event);
    if (ramify_self(lp) != 2 || ramify_now(lp) != 4)
        return;
    ramify_set_velocity(lp, (double[]){fault == TOO_FAST ? 4 : 3, fault == NO_SPEED ? NAN : 4});
    ramify_box region = {{2000, 0}, {fault == TOO_FAR ? 2011 : 2010, 0}};
    ramify_publish(lp, &region, fault == TOO_SOON ? 0.5 : 1, 1, 0);
    ramify_send(lp, fault == UNLINKED ? 1 : 2, 1, 1, 0);
    if (fault == JUMP)
        start(lp, state);
}

static const struct toy toy = {.lps = 3,
                               .lookahead = 1,
                               .end = 10,
                               .setup = declare_space,
                               .init = start,
                               .event = test_the_limits};

static void expect_each_fault(enum sync sync, const char *options)
{
    expect_number(expect_run(0, toy_model(toy), rough(sync, 3, 0), "%s", options),
                  "events.committed", 3 * 9 + 2);
    for (int fault = LAWFUL + 1; fault < FAULTS; fault++)
        expect_error(
            expect_run(1, toy_model(toy), rough(sync, 3, fault), "--knob=%d %s", fault, options),
            format_text("LP 2 (other) at time 4,*%s", messages[fault]));
}

START_TEST(speeding_publishing_too_far_and_sending_without_a_link_are_errors)
{
    expect_each_fault(_i, "");
}

START_TEST(they_are_the_same_errors_with_patim)
{
    expect_each_fault(_i, "--patim");
}

START_TEST(a_model_without_space_can_neither_place_its_lps_nor_use_patim)
{
    struct toy flat = toy;
    flat.setup = NULL;
    expect_error(expect_run(1, toy_model(flat), alone(), " "), "in init*ramify_set_space");
    expect_error(expect_run(2, toy_model(flat), calm(SYNC_CMB, 2), "--patim"), "--patim*no space");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("spatial errors");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, speeding_publishing_too_far_and_sending_without_a_link_are_errors);
    add_in_modes(tests, they_are_the_same_errors_with_patim, SYNC_CMB, SYNC_HYBRID);
    tcase_add_test(tests, a_model_without_space_can_neither_place_its_lps_nor_use_patim);
    return suite;
}
