check_suites += tests/result/endings
tests_result_endings_SOURCES = tests/result/endings.c
tests_result_endings_LDADD = $(expect_libs)

check_suites += tests/result/output
tests_result_output_SOURCES = tests/result/output.c
tests_result_output_LDADD = $(expect_libs)

check_suites += tests/result/late_news
tests_result_late_news_SOURCES = tests/result/late_news.c
tests_result_late_news_LDADD = $(expect_libs)

check_suites += tests/result/numbers
tests_result_numbers_SOURCES = tests/result/numbers.c
tests_result_numbers_LDADD = $(expect_libs)

check_suites += tests/result/keeping
tests_result_keeping_SOURCES = tests/result/keeping.c
tests_result_keeping_LDADD = $(expect_libs)

check_suites += tests/result/chances
tests_result_chances_SOURCES = tests/result/chances.c
tests_result_chances_LDADD = $(expect_libs)

check_suites += tests/result/comparison
tests_result_comparison_SOURCES = tests/result/comparison.c
tests_result_comparison_LDADD = $(expect_libs)

check_suites += tests/result/intervals
tests_result_intervals_SOURCES = tests/result/intervals.c
tests_result_intervals_LDADD = $(expect_libs)

check_suites += tests/result/parcels
tests_result_parcels_SOURCES = tests/result/parcels.c
tests_result_parcels_LDADD = $(expect_libs)

check_PROGRAMS += tests/result/staged
tests_result_staged_SOURCES = tests/result/staged.c

python_tests += tests/result/test_folders.py

check_suites += tests/result/aggregates
tests_result_aggregates_SOURCES = tests/result/aggregates.c
tests_result_aggregates_LDADD = $(test_libs)

check_suites += tests/result/measures
tests_result_measures_SOURCES = tests/result/measures.c
tests_result_measures_LDADD = $(expect_libs)

# scripts/bench runs this one, so an ordinary build makes it.
noinst_PROGRAMS += tests/result/measure_bench
tests_result_measure_bench_SOURCES = tests/result/measure_bench.c

check_suites += tests/result/clearing
tests_result_clearing_SOURCES = tests/result/clearing.c
tests_result_clearing_LDADD = $(test_libs)

check_suites += tests/result/streams
tests_result_streams_SOURCES = tests/result/streams.c
tests_result_streams_LDADD = $(expect_libs)

# scripts/bench runs this one too.
noinst_PROGRAMS += tests/result/rows_bench
tests_result_rows_bench_SOURCES = tests/result/rows_bench.c

python_tests += tests/result/test_streams.py
