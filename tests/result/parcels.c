/* Results that outlive their run. Each run here explores some of a study's scenarios and packs its
 * results, and the last one reports them all, which must give what the whole study gives. */
#include <stdlib.h>

#include "kernel/run/rank.h"
#include "kernel/run/report.h"
#include "tests/network/expect.h"
#include "tests/network/toy.h"

/* Their names sort differently with a slash behind them, and one starts with another. */
static const char *const WAYS[] = {"a", "a-b", "a0", "b", "fails", "drops", "stops", "warns"};
enum { FAILS = 4, DROPS, STOPS, WARNS, WAY = 0, ZONE, AREA };

static void declare(ramify_setup *setup)
{
    ramify_add_decision(setup, "way", LENGTH(WAYS), WAYS);
    ramify_add_decision(setup, "zone", 2, NULL);
    ramify_add_decision(setup, "area", 3, NULL);
}

static void act(ramify_lp *lp, void *state, const ramify_event *event)
{
    toy_tick(lp, state, event);
    double now = ramify_now(lp);
    int way = ramify_self(lp) == 0 ? ramify_decide(lp, WAY) : -1;
    int more = way == 0 ? ramify_decide(lp, ZONE) : way == 3 ? ramify_decide(lp, AREA) : 0;
    ramify_record(lp, TOY_ROWS, "%d", 10 * way + more);
    ramify_metric(lp, way % 2 ? "odd" : "even", ramify_uniform(ramify_random(lp)));
    if (now == 2)
        ramify_log(lp, "way %d", way);
    if (now == 20 - way && way >= 0)
        ramify_send(lp, 0, 1e-30, 0, 0);
    if (now == 5 && way == DROPS)
        ramify_drop(lp);
    if (now == 6 && way == STOPS)
        ramify_stop(lp);
    RAMIFY_ASSERT(lp, way != FAILS || now < 7);
}

static const struct toy study = {.lps = 2,
                                 .lookahead = 1,
                                 .end = 30,
                                 .notice = 1,
                                 .first_flags = RAMIFY_DECIDES,
                                 .setup = declare,
                                 .init = toy_wake_all,
                                 .event = act};

struct partial {
    struct network *network;
    struct rank *rank;
    char **argv, *line, *text[2];
    size_t sizes[2];
    FILE *out, *err;
};

static void open_batch(struct partial *batch, struct toy toy, const char *options)
{
    struct conditions conditions = alone().conditions;
    *batch = (struct partial){network_create(1, &conditions),
                              .line = memory_format("toy --quiet %s", options)};
    batch->argv = run_split(batch->line);
    batch->out = open_memstream(&batch->text[0], &batch->sizes[0]);
    batch->err = open_memstream(&batch->text[1], &batch->sizes[1]);
    int count = 0;
    while (batch->argv[count])
        count++;
    batch->rank = rank_open(toy_model(toy), count, batch->argv,
                            network_transport(batch->network, 0), batch->out, batch->err, NULL);
    rank_set_up(batch->rank);
    /* No study is there to run the halves of a split. */
    batch->rank->assignment.order.trusted = true;
}

static void run_batch(struct partial *batch)
{
    while (network_begin_step(batch->network) >= 0)
        network_end_step(batch->network, rank_step(batch->rank));
    fflush(batch->out);
    fflush(batch->err);
}

static void close_batch(struct partial *batch)
{
    rank_destroy(batch->rank);
    network_destroy(batch->network);
    fclose(batch->out);
    fclose(batch->err);
    free(batch->text[0]);
    free(batch->text[1]);
    free(batch->argv);
    free(batch->line);
}

/* Carries the results block by block, and closes the batch. Returns the number of scenarios. */
static size_t hand_over(struct partial *batch, struct rank *to)
{
    struct parcel packed = {0}, arrived = {0};
    struct buffer scratch = {0};
    size_t count = report_pack(batch->rank, &packed);
    for (size_t i = 0; i < packed.count; i++) {
        struct reader block =
            parcel_read(&batch->rank->store, &packed.items[i], 0, packed.items[i].size, &scratch);
        parcel_add(&to->store, &arrived, block.next, block.left);
    }
    results_take(&to->results, &arrived);
    parcel_release(&batch->rank->store, &packed);
    buffer_release(&scratch);
    close_batch(batch);
    return count;
}

static size_t take_ways(struct rank *to, struct toy toy, const char *ways, const char *saved_in)
{
    struct partial batch;
    open_batch(&batch, toy, format_text("--output=%s --choose=way=%s", scratch("part"), ways));
    run_batch(&batch);
    batch.rank->finish.saved_in = saved_in;
    return hand_over(&batch, to);
}

static json_t *statistics_of(struct partial *batch)
{
    const char *text = rank_statistics(batch->rank);
    json_t *statistics = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    ck_assert_msg(statistics, "%s", text);
    return statistics;
}

static void expect_whole_study(struct partial *last, struct toy toy)
{
    struct partial single;
    open_batch(&single, toy, format_text("--output=%s", scratch("whole")));
    run_batch(&single);
    const struct run *whole = &(struct run){
        .statistics = statistics_of(&single), .out = single.text[0], .err = single.text[1]};
    json_t *statistics = statistics_of(last);
    ck_assert_int_eq(rank_status(last->rank), 1);
    ck_assert(strcmp(scratch_read("out/rows.csv"), scratch_read("whole/rows.csv")) == 0);
    ck_assert_str_eq(last->text[0], whole->out);
    ck_assert_str_eq(last->text[1], whole->err);
    const char *const keys[] = {"scenarios", "digest", "ended", "error", "warnings"};
    for (int i = 0; i < LENGTH(keys); i++)
        ck_assert_msg(json_equal(json_object_get(statistics, keys[i]), run_value(whole, keys[i])),
                      "%s differs", keys[i]);
    struct run merged = {.statistics = statistics};
    expect_number(&merged, "events.alone", run_number(whole, "events.alone"));
    ck_assert(run_number(&merged, "events.committed") > run_number(whole, "events.committed"));
    ck_assert_int_eq(json_array_size(run_value(whole, "warnings")), 1);
    json_decref(statistics);
    json_decref(whole->statistics);
    close_batch(&single);
}

/* In the second pass nothing fits in memory, and a scenario's rows fill more than a block. */
START_TEST(batches_give_what_the_whole_study_gives)
{
    struct toy toy = study;
    toy.end = _i ? 20000 : 30;
    struct partial last;
    open_batch(&last, toy, format_text("--output=%s --choose=way=a0,stops", scratch("out")));
    if (_i)
        last.rank->store.room = 0;
    ck_assert_int_eq(take_ways(last.rank, toy, "b,drops", NULL), 4);
    ck_assert_int_eq(take_ways(last.rank, toy, "warns,a-b", NULL), 2);
    ck_assert_int_eq(take_ways(last.rank, toy, "a,fails", NULL), 3);
    run_batch(&last);
    ck_assert_int_eq(last.rank->store.has_file, _i);
    expect_whole_study(&last, toy);
    close_batch(&last);
}

/* Reports again, after a run whose own scenarios are left out. */
static void report_only_batches(struct partial *last, const char *saved_in)
{
    free(last->rank->finish.statistics);
    last->rank->finish.has_scenarios = false;
    last->rank->finish.saved_in = saved_in;
    report_results(last->rank);
}

static void open_spent_batch(struct partial *last)
{
    open_batch(last, study, "--choose=way=a0");
    run_batch(last);
    results_release(&last->rank->results);
}

START_TEST(a_checkpoint_lists_finished_batches_without_results)
{
    struct partial last;
    open_spent_batch(&last);
    take_ways(last.rank, study, "stops,fails", NULL);
    take_ways(last.rank, study, "a-b", "folder");
    report_only_batches(&last, "folder");
    struct run run = {.statistics = statistics_of(&last)};
    ck_assert_int_eq(rank_status(last.rank), STATUS_SAVED);
    const char *const names[] = {"way=a-b", "way=fails", "way=stops"};
    ck_assert_int_eq(json_array_size(run_value(&run, "scenarios")), LENGTH(names));
    for (int i = 0; i < LENGTH(names); i++) {
        expect_string(&run, format_text("scenarios.%d.name", i), names[i]);
        expect_string(&run, format_text("scenarios.%d.ended", i), "checkpoint");
        ck_assert(json_is_null(run_value(&run, format_text("scenarios.%d.digest", i))));
        ck_assert(!json_object_size(run_value(&run, format_text("scenarios.%d.metrics", i))));
    }
    ck_assert(!run_value(&run, "error"));
    json_decref(run.statistics);
    close_batch(&last);
}

START_TEST(the_seed_is_the_root_of_a_path_and_sorted_into_the_name)
{
    struct partial last, batch;
    open_spent_batch(&last);
    for (int seed = 9; seed <= 10; seed++) {
        open_batch(&batch, study, format_text("--seed=%d --choose=way=b/area=1", seed));
        run_batch(&batch);
        batch.rank->model.settings.replications = 2;
        hand_over(&batch, last.rank);
    }
    report_only_batches(&last, NULL);
    struct run run = {.statistics = statistics_of(&last)};
    expect_string(&run, "scenarios.0.name", "area=1/seed=10/way=b");
    expect_string(&run, "scenarios.1.name", "area=1/seed=9/way=b");
    expect_string(&run, "scenarios.1.path.0.1", "9");
    expect_string(&run, "scenarios.1.path.1.0", "way");
    const struct run *plain =
        expect_run(0, toy_model(study), alone(), "--seed=9 --choose=way=b/area=1");
    expect_string(&run, "scenarios.1.digest", run_text(plain, "scenarios.0.digest"));
    json_decref(run.statistics);
    close_batch(&last);
}

START_TEST(a_damaged_parcel_is_refused)
{
    struct partial last;
    open_batch(&last, study, "--choose=way=a0");
    take_ways(last.rank, study, "a,b", NULL);
    struct parcel *parcel = last.rank->results.parcels.items;
    for (size_t i = 0; i < parcel->count; i++)
        if (*parcel->items[i].data == BLOCK_OF_OUTCOMES)
            ((struct outcome *)(parcel->items[i].data + sizeof(uint64_t)))->path[0] = 1000;
    run_batch(&last);
    ck_assert_int_eq(rank_status(last.rank), STATUS_FAILED);
    expect_text(last.text[1], "the kept results of earlier scenarios are damaged");
    close_batch(&last);
}

START_TEST(scenarios_are_in_name_order_and_laid_out_as_jansson_would)
{
    const struct run *run = expect_run(1, toy_model(study), alone(), "--stats=%s", scratch("s"));
    for (int i = 1; i < (int)json_array_size(run_value(run, "scenarios")); i++)
        ck_assert_str_lt(run_text(run, format_text("scenarios.%d.name", i - 1)),
                         run_text(run, format_text("scenarios.%d.name", i)));
    char *text = json_dumps(run->statistics, JSON_INDENT(1) | JSON_REAL_PRECISION(17));
    const char *list = strstr(text, "\"scenarios\""), *end = strstr(list, "\"warnings\"");
    const char *written = strstr(scratch_read("s"), "\"scenarios\"");
    ck_assert(strncmp(list, written, (size_t)(end - list)) == 0);
    free(text);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("parcels");
    TCase *tests = simulated_case(suite);
    tcase_add_loop_test(tests, batches_give_what_the_whole_study_gives, 0, 2);
    tcase_add_test(tests, a_checkpoint_lists_finished_batches_without_results);
    tcase_add_test(tests, the_seed_is_the_root_of_a_path_and_sorted_into_the_name);
    tcase_add_test(tests, a_damaged_parcel_is_refused);
    tcase_add_test(tests, scenarios_are_in_name_order_and_laid_out_as_jansson_would);
    return suite;
}
