if HAVE_CHECK
check_LIBRARIES += tests/support/libsuite.a
endif
tests_support_libsuite_a_SOURCES = tests/support/suite.c tests/support/suite.h

test_libs = tests/support/libsuite.a libkernel.la $(CHECK_LIBS) $(DEPENDENCY_LIBS)

EXTRA_DIST += tests/support/tap.py
