check_suites += tests/migration/pause
tests_migration_pause_SOURCES = tests/migration/pause.c
tests_migration_pause_LDADD = $(expect_libs)
