/* The kernel's buffers, hash table, lists, timeline and file operations. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernel/base/buffer.h"
#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/base/map.h"
#include "kernel/base/notation.h"
#include "kernel/base/sampler.h"
#include "tests/network/expect.h"

static struct buffer sample_buffer(void)
{
    struct buffer buffer = {0};
    buffer_put(&buffer, "abc", 3);
    buffer_put_word(&buffer, UINT64_MAX);
    buffer_put_text(&buffer, "eight ch");
    return buffer;
}

START_TEST(what_is_put_in_a_buffer_is_padded_with_zeros_and_reads_back)
{
    struct buffer buffer = sample_buffer();
    ck_assert_mem_eq(buffer.data, "abc\0\0\0\0\0", 8);
    struct reader reader = {.next = buffer.data, .left = buffer.size};
    ck_assert_mem_eq(reader_view(&reader, 3), "abc", 3);
    ck_assert_uint_eq(reader_word(&reader), UINT64_MAX);
    ck_assert_str_eq(reader_text(&reader), "eight ch");
    ck_assert(!reader.failed && reader.left == 0);
    buffer_release(&buffer);
}

START_TEST(a_reader_fails_on_every_truncation_and_then_gives_zeros)
{
    struct buffer buffer = sample_buffer();
    for (size_t size = 0; size < buffer.size; size++) {
        struct reader reader = {.next = buffer.data, .left = size};
        reader_view(&reader, 3);
        reader_word(&reader);
        ck_assert_str_eq(reader_text(&reader), "");
        ck_assert(reader.failed);
        ck_assert_uint_eq(reader_word(&reader), 0);
    }
    buffer_release(&buffer);
}

START_TEST(a_reader_refuses_huge_sizes_words_out_of_range_and_unended_text)
{
    const uint64_t words[] = {8, UINT64_MAX};
    const struct reader whole = {.next = (const char *)words, .left = sizeof words};
    struct reader reader = whole;
    ck_assert(!reader_view(&reader, SIZE_MAX) && reader.failed);
    reader = whole;
    ck_assert(reader_below(&reader, 9) == 8 && !reader.failed);
    reader = whole;
    ck_assert(reader_below(&reader, 8) == 0 && reader.failed);
    reader = whole;
    ck_assert(!*reader_text(&reader) && reader.failed);
}

START_TEST(a_map_agrees_with_an_array_through_insertions_and_removals)
{
    enum { KEYS = 300 };
    uint64_t values[KEYS] = {0};
    struct map map = {0};
    ramify_stream dice = ramify_seed_stream(1, 0);
    ck_assert_uint_eq(map_get(&map, 0), 0);
    for (int round = 0; round < 200; round++) {
        for (int i = 0; i < 100; i++) {
            uint64_t key = ramify_below(&dice, KEYS);
            values[key] =
                ramify_chance(&dice, round % 20 < 10 ? 0.8 : 0.2) ? ramify_bits(&dice) | 1 : 0;
            map_set(&map, key << 40, values[key]);
        }
        size_t present = 0, right = 0;
        for (uint64_t key = 0; key < KEYS; key++) {
            present += values[key] != 0;
            right += map_get(&map, key << 40) == values[key];
        }
        ck_assert(right == KEYS && map.count == present);
    }
    map_release(&map);
}

START_TEST(a_list_keeps_its_items_and_grows_by_zeros)
{
    struct {
        int *items;
        size_t count, capacity;
    } list = {0};
    for (int i = 0; i < 1000; i++) {
        int *item = APPEND(&list);
        ck_assert_int_eq(*item, 0);
        *item = i + 1;
    }
    for (int i = 0; i < 1000; i++)
        ck_assert_int_eq(list.items[i], i + 1);
    free(list.items);
}

START_TEST(a_pool_counts_what_is_out)
{
    struct pool pool = {0};
    void *small = pool_get(&pool, 1), *large = pool_get(&pool, 100000);
    ck_assert_uint_ge(pool.used, 100001);
    pool_put(&pool, large, 100000);
    ck_assert(pool.used > 0 && pool.used < 100);
    pool_put(&pool, small, 1);
    ck_assert_uint_eq(pool.used, 0);
    pool_release(&pool);
}

START_TEST(a_pool_reuses_a_block_only_for_sizes_that_fit)
{
    enum { BLOCKS = 3 * POOL_BIN_BLOCKS };
    struct pool pool = {0};
    unsigned char *blocks[BLOCKS];
    for (size_t size = 1; size < (size_t)(POOL_BINS + 2) * POOL_STEP; size++) {
        for (int i = 0; i < BLOCKS; i++)
            blocks[i] = memset(pool_get(&pool, size), i, size);
        bool intact = true;
        for (int i = 0; i < BLOCKS; i++) {
            intact &= blocks[i][0] == i && blocks[i][size - 1] == i;
            pool_put(&pool, blocks[i], size);
        }
        ck_assert(intact);
    }
    ck_assert_uint_eq(pool.used, 0);
    pool_release(&pool);
}

START_TEST(the_hash_is_xxh3_and_depends_on_its_seed)
{
    ck_assert_uint_eq(hash_bytes("", 0, 0), 0x2d06800538d394c2);
    ck_assert_uint_ne(hash_bytes("a", 1, 0), hash_bytes("a", 1, 1));
}

START_TEST(a_timeline_stays_short_and_evenly_covers_the_whole_run)
{
    struct sampler sampler = {0};
    for (int tick = 0; tick < 1000000; tick++)
        if (sampler_due(&sampler, tick * 1e-3))
            sampler_add(&sampler, tick * 1e-3, json_real(tick * 1e-3));
    size_t count = json_array_size(sampler.samples);
    ck_assert(count >= 256 && count <= 512);
    double last = 0;
    for (size_t i = 1; i < count; i++) {
        double seconds = json_real_value(json_array_get(sampler.samples, i));
        ck_assert(seconds > last && seconds < last + 10);
        last = seconds;
    }
    ck_assert_double_gt(last, 990);
    json_decref(sampler.samples);
}

START_TEST(files_are_written_and_read_whole_or_fail_with_the_cause)
{
    const char *folder = scratch("a/b");
    ck_assert(folder_prepare(folder) && folder_prepare(folder) && folder_sync(folder));
    int file = file_temporary(folder);
    char text[4] = "";
    ck_assert(file_write(file, "abcdef", 6) && file_read_at(file, text, 3, 2));
    ck_assert_str_eq(text, "cde");
    ck_assert(!file_read_at(file, text, 3, 4) && errno == ENODATA);
    ck_assert_msg(rmdir(folder) == 0, "a temporary file has no name");
    close(file);

    file = open("/dev/full", O_WRONLY);
    ck_assert(!file_write(file, "a", 1) && errno == ENOSPC);
    close(file);

    scratch_file("a/file", "");
    ck_assert(!folder_prepare(scratch("a/file/c")) && errno == ENOTDIR);
    ck_assert(folder_delete(scratch("a")) && access(scratch("a"), F_OK) != 0);
}

/* A tenth of a very narrow interval is 0. */
START_TEST(numbers_with_a_step_of_0_get_all_their_digits)
{
    const double values[] = {0, 5e-324};
    struct notation notation = notation_fit(values, LENGTH(values), (struct precision){3, 0, 0});
    ck_assert_str_eq(notation_text(notation, values[1]).text, "4.9406564584124654e-324");
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("base");
    TCase *tests = simulated_case(suite);
    tcase_add_test(tests, what_is_put_in_a_buffer_is_padded_with_zeros_and_reads_back);
    tcase_add_test(tests, a_reader_fails_on_every_truncation_and_then_gives_zeros);
    tcase_add_test(tests, a_reader_refuses_huge_sizes_words_out_of_range_and_unended_text);
    tcase_add_test(tests, a_map_agrees_with_an_array_through_insertions_and_removals);
    tcase_add_test(tests, a_list_keeps_its_items_and_grows_by_zeros);
    tcase_add_test(tests, a_pool_counts_what_is_out);
    tcase_add_test(tests, a_pool_reuses_a_block_only_for_sizes_that_fit);
    tcase_add_test(tests, the_hash_is_xxh3_and_depends_on_its_seed);
    tcase_add_test(tests, a_timeline_stays_short_and_evenly_covers_the_whole_run);
    tcase_add_test(tests, files_are_written_and_read_whole_or_fail_with_the_cause);
    tcase_add_test(tests, numbers_with_a_step_of_0_get_all_their_digits);
    return suite;
}
