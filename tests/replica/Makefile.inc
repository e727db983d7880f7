check_suites += tests/replica/faults
tests_replica_faults_SOURCES = tests/replica/faults.c
tests_replica_faults_LDADD = $(expect_libs)
