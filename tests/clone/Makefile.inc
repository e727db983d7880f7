check_suites += tests/clone/scenarios
tests_clone_scenarios_SOURCES = tests/clone/scenarios.c
tests_clone_scenarios_LDADD = $(expect_libs)

check_suites += tests/clone/limits
tests_clone_limits_SOURCES = tests/clone/limits.c
tests_clone_limits_LDADD = $(expect_libs)

check_suites += tests/clone/diagram
tests_clone_diagram_SOURCES = tests/clone/diagram.c
tests_clone_diagram_LDADD = $(test_libs)

check_suites += tests/clone/records
tests_clone_records_SOURCES = tests/clone/records.c
tests_clone_records_LDADD = $(expect_libs)

check_suites += tests/clone/wide
tests_clone_wide_SOURCES = tests/clone/wide.c
tests_clone_wide_LDADD = $(expect_libs)

check_suites += tests/clone/copies
tests_clone_copies_SOURCES = tests/clone/copies.c
tests_clone_copies_LDADD = $(expect_libs)
