check_suites += tests/random/exact
tests_random_exact_SOURCES = tests/random/exact.c
tests_random_exact_LDADD = $(test_libs)

check_suites += tests/random/statistics
tests_random_statistics_SOURCES = tests/random/statistics.c
tests_random_statistics_LDADD = $(test_libs)
