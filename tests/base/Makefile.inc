check_suites += tests/base/base
tests_base_base_SOURCES = tests/base/base.c
tests_base_base_LDADD = $(expect_libs)
