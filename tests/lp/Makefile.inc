check_suites += tests/lp/partition_file
tests_lp_partition_file_SOURCES = tests/lp/partition_file.c $(input_sources)
tests_lp_partition_file_LDADD = $(test_libs)

check_suites += tests/lp/containers
tests_lp_containers_SOURCES = tests/lp/containers.c
tests_lp_containers_LDADD = tests/network/libnetwork.a $(test_libs)
