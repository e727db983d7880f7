/* --check against handlers that are not repeatable. Each goes wrong in LP 2 at time 3. */
#include "tests/network/expect.h"
#include "tests/network/toy.h"

struct state {
    uint64_t hash;
    uint64_t count;
    const void *pointer;
    ramify_handle block;
};

static uint64_t global;

static void count_globally(ramify_lp *lp, struct state *state)
{
    (void)lp;
    state->count = ++global;
}

static void delay_by_a_global(ramify_lp *lp, struct state *state)
{
    (void)state;
    ramify_send(lp, 0, (double)++global, 0, 0);
}

static void record_a_global(ramify_lp *lp, struct state *state)
{
    (void)state;
    ramify_record(lp, TOY_ROWS, "%llu", (unsigned long long)++global);
}

static void keep_a_pointer(ramify_lp *lp, struct state *state)
{
    (void)lp;
    state->pointer = &state->count;
}

static void keep_a_heap_pointer(ramify_lp *lp, struct state *state)
{
    state->pointer = ramify_read(lp, state->block);
}

struct padded {
    char letter;
    double number;
};

/* The barrier keeps the compiler from choosing the padding's value. */
static void send_padding(ramify_lp *lp, struct state *state)
{
    (void)state;
    struct padded message;
    __asm__ volatile("" : : "r"(&message) : "memory");
    message.letter = 'a';
    message.number = 1;
    __asm__ volatile("" : : "r"(&message) : "memory");
    memcpy(ramify_send(lp, 0, 1, 6, sizeof message), &message, sizeof message);
}

static void write_what_was_opened_for_reading(ramify_lp *lp, struct state *state)
{
    ++*(char *)ramify_read(lp, state->block);
}

static const struct fault {
    void (*commit)(ramify_lp *lp, struct state *state);
    const char *message;
} faults[] = {
    {count_globally, "byte 8 of its state differed*global variable"},
    {delay_by_a_global, "send number 1 differed*global"},
    {record_a_global, "records or log lines differed*global variable"},
    {keep_a_pointer, "byte * of its state differed*pointer"},
    {keep_a_heap_pointer, "byte * of its state differed*pointer"},
    {send_padding, "byte 1 of the payload of an event of type 6 differed*padding"},
    {write_what_was_opened_for_reading, "heap bytes that it had not opened*ramify_write"},
};

static void start(ramify_lp *lp, void *state)
{
    ((struct state *)state)->block = ramify_alloc(lp, 8);
    toy_wake_all(lp, state);
}

/* --knob picks the fault, from 1. */
static void go_wrong(ramify_lp *lp, void *state, const ramify_event *event)
{
    int fault = (int)ramify_number(lp, TOY_KNOB);
    if (fault && ramify_self(lp) == 2 && ramify_now(lp) == 3)
        faults[fault - 1].commit(lp, state);
    toy_pass_on(lp, state, event);
    ++*(char *)ramify_write(lp, ((struct state *)state)->block, 1, 1);
}

static const struct toy toy = {.lps = 3,
                               .lookahead = 1,
                               .end = 6,
                               .state_size = sizeof(struct state),
                               .init = start,
                               .event = go_wrong};

START_TEST(a_global_a_pointer_and_padding_are_each_caught_and_named)
{
    for (int i = 0; i < LENGTH(faults); i++)
        expect_error(expect_run(1, toy_model(toy), rough(_i, 3, i), "--check --knob=%d", i + 1),
                     format_text("LP 2 (other) at time 3,*--check*%s", faults[i].message));
}

START_TEST(a_sound_handler_passes_with_the_same_result)
{
    expect_same_result(expect_run(0, toy_model(toy), rough(_i, 3, _i), "--check"),
                       expect_run(0, toy_model(toy), alone(), " "));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("check");
    TCase *tests = simulated_case(suite);
    add_in_every_mode(tests, a_global_a_pointer_and_padding_are_each_caught_and_named);
    add_in_every_mode(tests, a_sound_handler_passes_with_the_same_result);
    return suite;
}
