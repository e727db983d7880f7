check_suites += tests/debug/watching
tests_debug_watching_SOURCES = tests/debug/watching.c
tests_debug_watching_LDADD = $(expect_libs)

check_PROGRAMS += tests/debug/unsteady
tests_debug_unsteady_SOURCES = tests/debug/unsteady.c

python_tests += tests/debug/test_debugger.py
python_tests += tests/tools/test_divergence.py
python_tests += tests/mpi/test_trace.py
