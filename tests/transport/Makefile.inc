check_suites += tests/transport/inbox
tests_transport_inbox_SOURCES = tests/transport/inbox.c
tests_transport_inbox_LDADD = $(test_libs) -lpthread

check_suites += tests/transport/launch
tests_transport_launch_SOURCES = tests/transport/launch.c
tests_transport_launch_LDADD = $(test_libs)

check_suites += tests/transport/placement
tests_transport_placement_SOURCES = tests/transport/placement.c
tests_transport_placement_LDADD = $(test_libs)

check_suites += tests/transport/quota
tests_transport_quota_SOURCES = tests/transport/quota.c
tests_transport_quota_LDADD = $(test_libs)

check_PROGRAMS += tests/transport/probe
tests_transport_probe_SOURCES = tests/transport/probe.c
tests_transport_probe_LDADD = libkernel.la $(DEPENDENCY_LIBS)

python_tests += tests/mpi/test_transport.py

check_PROGRAMS += tests/transport/awkward
tests_transport_awkward_SOURCES = tests/transport/awkward.c

python_tests += tests/mpi/test_process.py
python_tests += tests/mpi/test_two_nodes.py

check_PROGRAMS += tests/transport/interposed
tests_transport_interposed_SOURCES = tests/transport/probe.c tests/transport/interposed.c
tests_transport_interposed_LDADD = libkernel.la $(DEPENDENCY_LIBS)

python_tests += tests/transport/test_guarantees.py

check_PROGRAMS += tests/transport/embedded
tests_transport_embedded_SOURCES = tests/transport/embedded.c

python_tests += tests/transport/test_waits.py
