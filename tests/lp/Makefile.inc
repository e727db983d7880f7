check_suites += tests/lp/partition_file
tests_lp_partition_file_SOURCES = tests/lp/partition_file.c $(input_sources)
tests_lp_partition_file_LDADD = $(test_libs)

check_suites += tests/lp/containers
tests_lp_containers_SOURCES = tests/lp/containers.c
tests_lp_containers_LDADD = tests/network/libnetwork.a $(test_libs)

check_suites += tests/lp/send
tests_lp_send_SOURCES = tests/lp/send.c
tests_lp_send_LDADD = $(expect_libs)

check_suites += tests/lp/check
tests_lp_check_SOURCES = tests/lp/check.c
tests_lp_check_LDADD = $(expect_libs)

check_suites += tests/lp/guards
tests_lp_guards_SOURCES = tests/lp/guards.c tests/lp/careless.c tests/lp/careless.h
tests_lp_guards_LDADD = $(expect_libs)

python_tests += tests/lp/test_memory_tools.py
EXTRA_DIST += tests/lp/careless_main.c

check_suites += tests/lp/heap
tests_lp_heap_SOURCES = tests/lp/heap.c
tests_lp_heap_LDADD = $(test_libs)

check_suites += tests/lp/limits
tests_lp_limits_SOURCES = tests/lp/limits.c
tests_lp_limits_LDADD = $(expect_libs)

check_suites += tests/lp/timers
tests_lp_timers_SOURCES = tests/lp/timers.c
tests_lp_timers_LDADD = $(expect_libs)
