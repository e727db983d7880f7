check_suites += tests/patim/groups
tests_patim_groups_SOURCES = tests/patim/groups.c
tests_patim_groups_LDADD = $(expect_libs)

check_suites += tests/patim/errors
tests_patim_errors_SOURCES = tests/patim/errors.c
tests_patim_errors_LDADD = $(expect_libs)
