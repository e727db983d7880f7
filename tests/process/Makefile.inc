check_suites += tests/process/stories
tests_process_stories_SOURCES = tests/process/stories.c
tests_process_stories_LDADD = $(expect_libs)

python_tests += tests/process/test_locals.py
