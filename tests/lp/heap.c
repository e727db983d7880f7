/* An LP's heap: equal contents must behave, compare and hash alike, whatever their history. */
#include "kernel/lp/heap.h"

#include <string.h>

#include "tests/support/suite.h"

static struct pool pool;

static ramify_handle add(struct heap **heap, const char *text)
{
    ramify_handle handle = heap_free_handle(*heap);
    struct blob *block = blob_create(&pool, strlen(text), text, strlen(text));
    ck_assert_ptr_null(heap_exchange(&pool, heap, handle, block));
    return handle;
}

static void drop(struct heap **heap, ramify_handle handle)
{
    blob_destroy(&pool, heap_exchange(&pool, heap, handle, NULL));
}

static void expect_nothing_left(void)
{
    ck_assert_uint_eq(pool.used, 0);
}

static void expect_alike(const struct heap *a, const struct heap *b, bool alike)
{
    ck_assert(heap_equal(a, b) == alike && heap_equal(b, a) == alike);
    ck_assert((heap_digest(a, 7) == heap_digest(b, 7)) == alike);
}

START_TEST(the_lowest_free_handle_is_always_next)
{
    enum { HANDLES = 300 };
    bool used[HANDLES + 2] = {false};
    struct heap *heap = NULL;
    ramify_stream dice = ramify_seed_stream(1, 0);
    for (int step = 0; step < 4000; step++) {
        ramify_handle lowest = 1, victim = 1 + (ramify_handle)ramify_below(&dice, HANDLES);
        while (used[lowest])
            lowest++;
        ck_assert((heap_block(heap, victim) != NULL) == used[victim]);
        if (lowest <= HANDLES && ramify_chance(&dice, step % 1000 < 600 ? 0.8 : 0.1)) {
            ck_assert_uint_eq(add(&heap, "x"), lowest);
            used[lowest] = true;
        } else if (used[victim]) {
            drop(&heap, victim);
            used[victim] = false;
        }
    }
    ck_assert(!heap_block(heap, 0) && !heap_block(heap, UINT32_MAX));
    heap_destroy(&pool, heap);
}

START_TEST(history_leaves_no_mark)
{
    struct heap *worn = NULL, *fresh = NULL;
    for (int i = 0; i < 200; i++)
        add(&worn, "old");
    for (ramify_handle handle = 1; handle <= 200; handle++)
        drop(&worn, handle);
    expect_alike(worn, NULL, true);
    ck_assert_uint_eq(add(&worn, "new"), add(&fresh, "new"));
    expect_alike(worn, fresh, true);
    heap_destroy(&pool, worn);
    heap_destroy(&pool, fresh);
}

START_TEST(a_copy_keeps_its_gaps_and_shares_no_bytes)
{
    struct heap *heap = NULL;
    for (int i = 0; i < 130; i++)
        add(&heap, "block");
    drop(&heap, 70);
    struct heap *copy = heap_copy(&pool, heap);
    expect_alike(heap, copy, true);
    ck_assert_uint_eq(heap_free_handle(copy), 70);
    heap_block(copy, 130)->bytes[4]++;
    expect_alike(heap, copy, false);
    heap_destroy(&pool, heap);
    heap_destroy(&pool, copy);
}

START_TEST(a_block_s_handle_size_and_presence_all_count)
{
    static const char *const contents[][3] = {
        {"ab", NULL, "c"}, {NULL, "ab", "c"}, {"a", NULL, "bc"}, {"ab", "", "c"}};
    struct heap *heaps[4] = {NULL};
    for (int i = 0; i < 4; i++) {
        for (int block = 0; block < 3; block++)
            add(&heaps[i], contents[i][block] ? contents[i][block] : "gone");
        for (ramify_handle handle = 1; handle <= 3; handle++)
            if (!contents[i][handle - 1])
                drop(&heaps[i], handle);
        for (int other = 0; other < i; other++)
            expect_alike(heaps[i], heaps[other], false);
    }
    for (int i = 0; i < 4; i++)
        heap_destroy(&pool, heaps[i]);
}

static void put(struct heap **heap, ramify_handle handle)
{
    ck_assert_ptr_null(heap_exchange(&pool, heap, handle, blob_create(&pool, 4, &handle, 4)));
}

START_TEST(a_high_handle_costs_no_table_of_that_length)
{
    struct heap *heap = NULL;
    pool.peak = 0;
    put(&heap, HEAP_MAX_BLOCKS);
    put(&heap, 1);
    struct heap *copy = heap_copy(&pool, heap);
    ck_assert_uint_lt(pool.peak, 1024);
    expect_alike(heap, copy, true);
    ck_assert_uint_eq(heap_free_handle(copy), 2);
    drop(&copy, HEAP_MAX_BLOCKS);
    expect_alike(heap, copy, false);
    heap_destroy(&pool, heap);
    heap_destroy(&pool, copy);
}

/* The first loses most of its blocks, and the second is given those that are left, as on loading.
 */
START_TEST(a_sparse_heap_that_was_loaded_goes_on_like_the_original)
{
    enum { HANDLES = 3000 };
    struct heap *original = NULL, *loaded = NULL;
    ramify_stream dice = ramify_seed_stream(2, (uint64_t)_i);
    for (ramify_handle handle = 1; handle <= HANDLES; handle++)
        put(&original, handle);
    for (ramify_handle handle = HANDLES; handle; handle--)
        if (handle % 500 < 20 || ramify_chance(&dice, 0.02 * _i))
            put(&loaded, handle);
        else
            drop(&original, handle);
    for (int step = 0; step < 2 * HANDLES; step++) {
        ramify_handle victim = 1 + (ramify_handle)ramify_below(&dice, HANDLES);
        ck_assert(!heap_block(original, victim) == !heap_block(loaded, victim));
        if (step % 3) {
            ck_assert_uint_eq(add(&original, "x"), add(&loaded, "x"));
        } else if (heap_block(original, victim)) {
            drop(&original, victim);
            drop(&loaded, victim);
        } else {
            put(&original, victim);
            put(&loaded, victim);
        }
        if (step % 50 == 0)
            expect_alike(original, loaded, true);
    }
    heap_destroy(&pool, original);
    heap_destroy(&pool, loaded);
}

START_TEST(a_block_is_cut_or_filled_with_zeros)
{
    struct blob *longer = blob_create(&pool, 6, "abc", 3),
                *shorter = blob_create(&pool, 2, "abc", 3);
    ck_assert_mem_eq(longer->bytes, "abc\0\0\0", 6);
    ck_assert_mem_eq(shorter->bytes, "ab", 2);
    blob_destroy(&pool, longer);
    blob_destroy(&pool, shorter);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("heap");
    TCase *tests = tcase_create("heap");
    tcase_add_checked_fixture(tests, NULL, expect_nothing_left);
    tcase_add_test(tests, the_lowest_free_handle_is_always_next);
    tcase_add_test(tests, history_leaves_no_mark);
    tcase_add_test(tests, a_copy_keeps_its_gaps_and_shares_no_bytes);
    tcase_add_test(tests, a_block_s_handle_size_and_presence_all_count);
    tcase_add_test(tests, a_high_handle_costs_no_table_of_that_length);
    tcase_add_loop_test(tests, a_sparse_heap_that_was_loaded_goes_on_like_the_original, 0, 8);
    tcase_add_test(tests, a_block_is_cut_or_filled_with_zeros);
    suite_add_tcase(suite, tests);
    return suite;
}
