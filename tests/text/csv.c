#include "tests/text/input.h"

static const ramify_csv *csv;

static void read_table(const void *content)
{
    csv = ramify_csv_read(ramify_text_open(&input_setup, input_file(content)), "#%");
}

/* The table as `line:cell|cell|` for each row. */
static const char *shown(void)
{
    const char *all = "";
    for (size_t i = 0; i < csv->count; i++) {
        all = setup_format(&input_setup, "%s%ld:", all, csv->rows[i].line);
        for (size_t column = 0; column < csv->rows[i].count; column++)
            all = setup_format(&input_setup, "%s%s|", all, csv->rows[i].cells[column]);
    }
    return all;
}

static const char *const tables[][2] = {
    /* RFC 4180 */
    {"", ""},
    {"a,b,c\r\nd,,f", "1:a|b|c|2:d||f|"},
    {"a,\"b\r\n\r\n# c\",d\r\ne,f,g\r\n", "1:a|b\n\n# c|d|4:e|f|g|"},
    {"\"a,b\",\"say \"\"hi\"\"\",\"\",\"\"\"\"\n", "1:a,b|say \"hi\"||\"|"},
    {"a,b\n,c\nd,\n,\n", "1:a|b|2:|c|3:d|"},
    {"a b,\" c \"\n", "1:a b| c |"},
    /* Quotes that enclose nothing are text. */
    {"5\" pipe,\"fast\" unit,7\"\n", "1:5\" pipe|\"fast\" unit|7\"|"},
    /* Separators */
    {"1;2;0,5\n", "1:1|2|0,5|"},
    {"1,2,a; b\n", "1:1|2|a; b|"},
    {"a; b,x,y\nc,y,z\n", "1:a; b|x|y|2:c|y|z|"},
    {"t;i\n1 000;7\n1 020;8\n", "1:t|i|2:1 000|7|3:1 020|8|"},
    {"Ward 1,Ward 2\n", "1:Ward 1|Ward 2|"},
    {"run 1 of 2,0,1\n", "1:run 1 of 2|0|1|"},
    {"a, b\tc\n", "1:a, b|c|"},
    {"\"a\" ,\t\"b\";\n", "1:a|b|"},
    {"a  \"b,\nc\" \"\" d\n", "1:a|b,\nc||d|"},
    {"1 2 x, y\n", "1:1|2|x|y|"},
    {"from to note\na b x, y\nb c x, z\n", "1:from|to|note|2:a|b|x|y|3:b|c|x|z|"},
    {"x y\n1,2\n3 4\n5,6\nOld Mill\n7,8\n", "1:x|y|2:1|2|3:3|4|4:5|6|5:Old Mill|6:7|8|"},
    {"sep=|\na,b|c\n", "2:a,b|c|"},
    /* Padding */
    {"Title\n,,1,2,\n,,3,4,\n", "1:Title|2:1|2|3:3|4|"},
    {"\ta\tb\n0\t\t2\n1\t3\t4\n", "1:|a|b|2:0||2|3:1|3|4|"},
    {"a\t\tb\nlong name\tc\nd\t\t\te\n", "1:a|b|2:long name|c|3:d|e|"},
    /* Comments */
    {"# a,b\n1,2 # x, y\n#3,4\n5,6#z\na,b # \"c\n", "2:1|2|4:5|6|5:a|b|"},
    {"a,b\nC#,Room #4\n", "1:a|b|2:C#|Room #4|"},
    {"a,b,c\n50% off,# x,1\n1,see # 4,2 # y\n", "1:a|b|c|2:50% off|# x|1|3:1|see # 4|2|"},
    {"a,note,b\n1,2 # x,50%\n", "1:a|note|b|2:1|2 # x|50%|"},
    {"note,a\n#1 rule,2\n", "1:note|a|2:#1 rule|2|"},
    {"1,2 # caf\xe9\n", "1:1|2|"},
};

START_TEST(tables_are_read_as_people_save_them)
{
    input_expect_success(read_table, tables[_i][0]);
    ck_assert_str_eq(shown(), tables[_i][1]);
    ck_assert_uint_eq(input_setup.warnings.count, 0);
}
END_TEST

static const char *const damaged[][2] = {
    {"a,b\nc,\"d\ne,f\n", ":2: the quotes do not enclose a cell"},
    {"a,\"b\nc,\"d\"\n", ":1: the quotes do not enclose a cell"},
    {"a,b\n1,#REF!\n2,3\n", ":2: a cell holds the spreadsheet error #REF!"},
    {"a,b,c\n1,#N/A,3\n", ":2: a cell holds the spreadsheet error #N/A"},
    {"a,\"b\nc\"\nd,caf\xe9\n", ":3: the byte 0xe9 is not UTF-8"},
};

START_TEST(a_damaged_table_is_refused_at_its_line)
{
    input_expect_refusal(read_table, damaged[_i][0], damaged[_i][1]);
}
END_TEST

static void use_x(const void *content)
{
    read_table(content);
    ramify_csv_use(csv, csv->rows, (size_t[]){ramify_csv_column(csv->rows, "east x")}, 1);
}

START_TEST(a_comment_that_may_be_a_row_gets_a_warning)
{
    input_expect_success(use_x, "x,why\n#1,old\n");
    ck_assert_uint_eq(input_setup.warnings.count, 0);
    input_expect_success(use_x, "% top\n# next\nwhy,x\n# old,2\n# end\n");
    ck_assert_str_eq(shown(), "3:why|x|");
    ck_assert(csv->comment_count == 2 && input_setup.warnings.count == 1);
    ck_assert_str_eq(csv->comments[0], "% top");
    ck_assert_ptr_nonnull(strstr(input_setup.warnings.items[0], ":4: this line is taken for a"));
}
END_TEST

START_TEST(no_column_is_dropped_without_a_word)
{
    input_expect_success(use_x, ",x2,X (km),Notes\n0,1,2,far, away\n");
    ck_assert_uint_eq(input_setup.notes.count, 1);
    ck_assert_str_eq(strrchr(input_setup.notes.items[0], ':'), ": ignored columns 1, 2 (x2)");
    ck_assert_str_eq(ramify_csv_cell(&csv->rows[1], RAMIFY_NO_COLUMN), "");
    input_expect_refusal(use_x, "x,note\n2,5,far\n", ":2: there are 3 columns here but 2");
}
END_TEST

static void quote_first_cell(const void *content)
{
    read_table(content);
    ramify_text_refuse(csv->text, csv->rows[0].line, "'%s' is bad", csv->rows[0].cells[0]);
}

START_TEST(a_message_about_a_cell_is_one_line)
{
    input_expect_refusal(quote_first_cell, "\"a\nb\",c\n", ":1: 'a b' is bad");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("CSV reader");
    TCase *tests = input_case(suite, "tables");
    tcase_add_loop_test(tests, tables_are_read_as_people_save_them, 0, COUNT(tables));
    tcase_add_loop_test(tests, a_damaged_table_is_refused_at_its_line, 0, COUNT(damaged));
    tcase_add_test(tests, a_comment_that_may_be_a_row_gets_a_warning);
    tcase_add_test(tests, no_column_is_dropped_without_a_word);
    tcase_add_test(tests, a_message_about_a_cell_is_one_line);
    return suite;
}
