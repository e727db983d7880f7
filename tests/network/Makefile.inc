# A suite on the simulated network links $(network_libs), which include the shipped models.
check_LIBRARIES += tests/network/libnetwork.a tests/network/libshipped.a
tests_network_libnetwork_a_SOURCES = tests/network/modes.h tests/network/must.h \
	tests/network/crashes.c tests/network/crashes.h \
	tests/network/files.c tests/network/files.h \
	tests/network/network.c tests/network/network.h \
	tests/network/pilot.c tests/network/pilot.h \
	tests/network/run.c tests/network/run.h \
	tests/network/conditions.c tests/network/conditions.h
tests_network_libshipped_a_SOURCES = tests/network/shipped.h $(circuit_sources) \
	$(epidemic_sources) $(exchange_sources) $(highway_sources) $(patrol_sources) \
	$(clinic_sources) $(overflow_sources) \
	$(phold_sources) $(queues_sources) $(roads_sources) $(supply_chain_sources)

network_libs = tests/network/libshipped.a tests/network/libnetwork.a $(test_libs)

check_PROGRAMS += tests/network/simulate
tests_network_simulate_SOURCES = tests/network/simulate.c
tests_network_simulate_LDADD = tests/network/libshipped.a tests/network/libnetwork.a libkernel.la \
	$(DEPENDENCY_LIBS)

check_suites += tests/network/test_network
tests_network_test_network_SOURCES = tests/network/test_network.c
tests_network_test_network_LDADD = tests/network/libnetwork.a $(test_libs)

# Check suites written with expect.h and toy.h link $(expect_libs).
if HAVE_CHECK
check_LIBRARIES += tests/network/libexpect.a
endif
tests_network_libexpect_a_SOURCES = tests/network/expect.c tests/network/expect.h \
	tests/network/toy.c tests/network/toy.h

expect_libs = tests/network/libexpect.a $(network_libs)

check_suites += tests/network/faults
tests_network_faults_SOURCES = tests/network/faults.c
tests_network_faults_LDADD = $(expect_libs)

check_suites += tests/network/overflow
tests_network_overflow_SOURCES = tests/network/overflow.c
tests_network_overflow_LDADD = $(expect_libs)

check_suites += tests/network/roads
tests_network_roads_SOURCES = tests/network/roads.c
tests_network_roads_LDADD = $(expect_libs)

check_suites += tests/network/limits
tests_network_limits_SOURCES = tests/network/limits.c
tests_network_limits_LDADD = $(expect_libs)
