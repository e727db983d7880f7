/* The output is cleared between a study's runs, while a thread keeps its claims alive. */
#include <stdatomic.h>

#include "kernel/output/output.h"
#include "tests/support/suite.h"

enum { RUNS = 20000 };

static struct output output;
static atomic_bool done;

static void tick(void *context)
{
    (void)context;
}

/* Returns non-NULL if the heartbeat ever lacked the function that its thread calls. */
static void *watch(void *context)
{
    const volatile struct ticker *heartbeat = context;
    while (!done)
        if (!heartbeat->tick)
            return context;
    return NULL;
}

START_TEST(clearing_never_disturbs_the_heartbeat)
{
    struct model model = {0};
    struct console console = {0};
    pthread_t watcher;
    void *disturbed;
    output_init(&output, &model, &console);
    output.claims.heartbeat.tick = tick;
    ck_assert_int_eq(pthread_create(&watcher, NULL, watch, &output.claims.heartbeat), 0);
    for (int i = 0; i < RUNS; i++)
        output_clear(&output);
    done = true;
    pthread_join(watcher, &disturbed);
    output_release(&output);
    ck_assert_ptr_null(disturbed);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("clearing");
    TCase *tests = tcase_create("clearing");
    tcase_set_timeout(tests, 60);
    tcase_add_test(tests, clearing_never_disturbs_the_heartbeat);
    suite_add_tcase(suite, tests);
    return suite;
}
