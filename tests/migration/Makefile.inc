check_suites += tests/migration/pause
tests_migration_pause_SOURCES = tests/migration/pause.c
tests_migration_pause_LDADD = $(expect_libs)

check_suites += tests/migration/balance
tests_migration_balance_SOURCES = tests/migration/balance.c
tests_migration_balance_LDADD = $(expect_libs)
