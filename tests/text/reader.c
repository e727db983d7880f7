#include <fcntl.h>
#include <stdlib.h>
#include <uchar.h>
#include <unistd.h>

#include "tests/text/input.h"

#define BYTES(literal) literal, sizeof(literal) - 1

struct sample {
    const char *bytes;
    size_t size;
    const char *expected;
};

/* What was read, as `number:line|` for each line. It is put together only after the last, which
 * also shows that lines last. */
static const char *seen;

static void read_all(const char *path, const char *comment)
{
    ramify_text *text = ramify_text_open(&input_setup, path);
    const char *lines[8];
    long numbers[8];
    int count = 0;
    while (count < COUNT(lines) &&
           (lines[count] = comment ? ramify_text_row(text, comment) : ramify_text_line(text)))
        numbers[count++] = ramify_text_position(text);
    seen = "";
    for (int i = 0; i < count; i++)
        seen = setup_format(&input_setup, "%s%ld:%s|", seen, numbers[i], lines[i]);
}

static void read_lines(const void *path)
{
    read_all(path, NULL);
}

static void read_rows(const void *path)
{
    read_all(path, "#%");
}

static const struct sample readable[] = {
    {BYTES(""), ""},
    {BYTES("\n"), "1:|"},
    {BYTES("a\n\n b c\t\n"), "1:a|2:|3:b c|"},
    {BYTES("a\r\n\r\nb"), "1:a|2:|3:b|"},
    {BYTES("a\r\rb\r"), "1:a|2:|3:b|"},
    {BYTES("a\r\n\x1a"), "1:a|"},
    {BYTES("\xef\xbb\xbf"), "1:|"},
    {BYTES("\xef\xbb\xbfx\n\xef\xbb\xbfy\n"), "1:x|2:y|"},
    {BYTES("\xc2\xa0x\xc2\xa0y\xe2\x80\x8b\f\n"), "1:x y|"},
    {BYTES("sep=;\nx;y\n"), "1:|2:x;y|"},
    {BYTES("# M\xfcller\nx\n"), "1:# M?ller|2:x|"},
    {BYTES("7\0"), "1:7|"},
    {BYTES("\0x"), "1:x|"},
};

START_TEST(lines_are_read_as_people_save_them)
{
    input_expect_success(read_lines, input_bytes(readable[_i].bytes, readable[_i].size));
    ck_assert_str_eq(seen, readable[_i].expected);
}
END_TEST

START_TEST(utf16_is_read_in_both_orders_with_or_without_a_mark)
{
    static const char16_t units[] = u"\ufeffcaf\u00e9 \u20ac\r\n\U0001f333 x\r\nend";
    unsigned char bytes[sizeof units];
    size_t size = 0;
    for (const char16_t *unit = units + _i / 2; *unit; unit++, size += 2) {
        bytes[size + _i % 2] = *unit & 0xff;
        bytes[size + 1 - _i % 2] = *unit >> 8;
    }
    input_expect_success(read_lines, input_bytes(bytes, size));
    ck_assert_str_eq(seen, u8"1:caf\u00e9 \u20ac|2:\U0001f333 x|3:end|");
}
END_TEST

START_TEST(rows_skip_comments_and_empty_cells)
{
    input_expect_success(read_rows,
                         input_file("# top\n,;\t\na \"b # c\" % \xe9\n\n\"\",\"\"\n d#e"));
    ck_assert_str_eq(seen, "3:a \"b # c\"|6:d|");
}
END_TEST

START_TEST(a_spreadsheet_error_is_not_a_comment)
{
    input_expect_refusal(read_rows, input_file("1,2\n#N/A,3\n"), ":2: a cell holds");
    input_expect_refusal(read_rows, input_file("1;#DIV/0!\n"), "error #DIV/0!");
    input_expect_success(read_rows, input_file("# #N/A\n#N/Abc\n\"#N/A\"\n"));
    ck_assert_str_eq(seen, "3:\"#N/A\"|");
}
END_TEST

static const struct sample unreadable[] = {
    {BYTES("first line\nsecond\0line\n"), ":2: found the control character 0x00"},
    {BYTES("\177ELF\2\1\1"), ":1: found the control character 0x02"},
    {BYTES("\x1f\x8b\x08"), "gzip; decompress it"},
    {BYTES("PK\3\4"), "export it as CSV"},
    {BYTES("\xff\xfe\0\0x\0\0\0"), "UTF-32"},
    {BYTES("\xff\xfex\0y"), ":1: found half a UTF-16 character"},
    {BYTES("\xff\xfe\n\0\x3c\xd8"), ":2: found half a UTF-16 character"},
    {BYTES("\xff\xfe\x3c\xd8x\0"), "half a UTF-16 character"},
    {BYTES("\xff\xfe\x33\xdf"), "half a UTF-16 character"},
    {BYTES("x\ncaf\xe9\n"), ":2: the byte 0xe9 is not UTF-8"},
    {BYTES("\xc0\xaf"), "0xc0 is not UTF-8"},
    {BYTES("\xed\xa0\x80"), "0xed is not UTF-8"},
};

START_TEST(what_is_not_text_is_refused)
{
    const struct sample *sample = &unreadable[_i];
    input_expect_refusal(read_lines, input_bytes(sample->bytes, sample->size), sample->expected);
}
END_TEST

static int lowest_free_descriptor(void)
{
    int descriptor = open("/dev/null", O_RDONLY);
    close(descriptor);
    return descriptor;
}

START_TEST(bad_paths_are_refused_and_leave_no_file_open)
{
    int before = lowest_free_descriptor();
    input_expect_refusal(read_lines, ".", ". is a folder");
    input_expect_refusal(read_lines, "no/such/file", "cannot read no/such/file");
    input_expect_refusal(read_lines, NULL, "has no name");
    input_expect_refusal(read_lines, "/dev/zero", "binary data");
    ck_assert_int_eq(lowest_free_descriptor(), before);
}
END_TEST

START_TEST(a_pipe_is_read)
{
    int ends[2];
    ck_assert(pipe(ends) == 0 && write(ends[1], "a\nb", 3) == 3);
    close(ends[1]);
    input_expect_success(read_lines, setup_format(&input_setup, "/dev/fd/%d", ends[0]));
    ck_assert_str_eq(seen, "1:a|2:b|");
    close(ends[0]);
}
END_TEST

static void expect_only_crosses(const void *path)
{
    ramify_text *text = ramify_text_open(&input_setup, path);
    long right = 0;
    for (char *line; (line = ramify_text_line(text));)
        right += strcmp(line, "x") == 0;
    ck_assert_int_eq(right, 40000);
    ck_assert_int_eq(ramify_text_position(text), 40000);
}

/* Lines of three bytes put a CR at the end of a buffer of any power-of-two size. */
START_TEST(a_line_break_may_straddle_two_reads)
{
    static char bytes[3 * 40000];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = "x\r\n"[i % 3];
    input_expect_success(expect_only_crosses, input_bytes(bytes, sizeof bytes));
}
END_TEST

START_TEST(the_line_limit_is_exact)
{
    size_t size = 2 * (size_t)RAMIFY_MAX_LINE + 2;
    char *bytes = memset(ramify_setup_array(&input_setup, NULL, size, 1), 'x', size);
    bytes[RAMIFY_MAX_LINE] = '\n';
    input_expect_refusal(read_lines, input_bytes(bytes, size), ":2: the line is longer");
}
END_TEST

static void blame(const void *line)
{
    ramify_text *text = ramify_text_open(&input_setup, input_file("a\nb\nc\n"));
    ramify_text_line(text);
    ramify_text_line(text);
    ramify_text_refuse(text, *(const long *)line, "%d is wrong", 7);
}

START_TEST(a_refusal_names_the_line)
{
    input_expect_refusal(blame, &(long){0}, ":2: 7 is wrong");
    input_expect_refusal(blame, &(long){1}, ":1: 7 is wrong");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("text reader");
    TCase *tests = input_case(suite, "files");
    tcase_add_loop_test(tests, lines_are_read_as_people_save_them, 0, COUNT(readable));
    tcase_add_loop_test(tests, utf16_is_read_in_both_orders_with_or_without_a_mark, 0, 4);
    tcase_add_test(tests, rows_skip_comments_and_empty_cells);
    tcase_add_test(tests, a_spreadsheet_error_is_not_a_comment);
    tcase_add_loop_test(tests, what_is_not_text_is_refused, 0, COUNT(unreadable));
    tcase_add_test(tests, bad_paths_are_refused_and_leave_no_file_open);
    tcase_add_test(tests, a_pipe_is_read);
    tcase_add_test(tests, a_line_break_may_straddle_two_reads);
    tcase_add_test(tests, the_line_limit_is_exact);
    tcase_add_test(tests, a_refusal_names_the_line);
    return suite;
}
