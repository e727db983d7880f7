#include "tests/text/input.h"

#include <stdlib.h>
#include <unistd.h>

ramify_setup input_setup;

static const char *paths[8];
static int path_count;

static void clean_up(void)
{
    while (path_count > 0)
        unlink(paths[--path_count]);
    setup_release(&input_setup);
}

TCase *input_case(Suite *suite, const char *name)
{
    TCase *tests = tcase_create(name);
    tcase_add_checked_fixture(tests, NULL, clean_up);
    suite_add_tcase(suite, tests);
    return tests;
}

const char *input_bytes(const void *bytes, size_t size)
{
    const char *folder = getenv("TMPDIR");
    char *path = setup_format(&input_setup, "%s/ramify-input-XXXXXX", folder ? folder : "/tmp");
    int file = mkstemp(path);
    ck_assert(file >= 0 && path_count < COUNT(paths));
    paths[path_count++] = path;
    ck_assert(write(file, bytes, size) == (ssize_t)size);
    close(file);
    return path;
}

const char *input_file(const char *text)
{
    return input_bytes(text, strlen(text));
}

const char *input_attempt(void (*action)(const void *), const void *argument)
{
    if (setjmp(input_setup.escape))
        return input_setup.refusal;
    action(argument);
    return NULL;
}

void input_expect_refusal(void (*action)(const void *), const void *argument, const char *expected)
{
    const char *message = input_attempt(action, argument);
    ck_assert_msg(message && strstr(message, expected) && !strchr(message, '\n'),
                  "expected a refusal with \"%s\", but got: %s", expected,
                  message ? message : "none");
}

void input_expect_success(void (*action)(const void *), const void *argument)
{
    const char *message = input_attempt(action, argument);
    ck_assert_msg(!message, "refused: %s", message);
}
