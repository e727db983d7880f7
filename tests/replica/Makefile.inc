check_suites += tests/replica/faults
tests_replica_faults_SOURCES = tests/replica/faults.c
tests_replica_faults_LDADD = $(expect_libs)

check_suites += tests/replica/placement
tests_replica_placement_SOURCES = tests/replica/placement.c
tests_replica_placement_LDADD = $(expect_libs)

check_suites += tests/replica/leading
tests_replica_leading_SOURCES = tests/replica/leading.c
tests_replica_leading_LDADD = $(expect_libs)
