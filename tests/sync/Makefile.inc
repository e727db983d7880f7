check_suites += tests/sync/creep
tests_sync_creep_SOURCES = tests/sync/creep.c
tests_sync_creep_LDADD = $(expect_libs)

check_suites += tests/sync/order
tests_sync_order_SOURCES = tests/sync/order.c
tests_sync_order_LDADD = $(expect_libs)

check_suites += tests/sync/speculation
tests_sync_speculation_SOURCES = tests/sync/speculation.c
tests_sync_speculation_LDADD = $(expect_libs)

check_suites += tests/sync/modes
tests_sync_modes_SOURCES = tests/sync/modes.c
tests_sync_modes_LDADD = $(expect_libs)

check_suites += tests/sync/scale
tests_sync_scale_SOURCES = tests/sync/scale.c
tests_sync_scale_LDADD = $(expect_libs)

check_suites += tests/sync/retreat
tests_sync_retreat_SOURCES = tests/sync/retreat.c
tests_sync_retreat_LDADD = $(expect_libs)

check_suites += tests/sync/snapshots
tests_sync_snapshots_SOURCES = tests/sync/snapshots.c
tests_sync_snapshots_LDADD = $(expect_libs)
