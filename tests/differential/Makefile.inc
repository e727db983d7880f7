check_LIBRARIES += tests/differential/libdifferential.a
tests_differential_libdifferential_a_SOURCES = \
	tests/differential/cap.c \
	tests/differential/cap.h \
	tests/differential/command.c \
	tests/differential/command.h \
	tests/differential/compare.c \
	tests/differential/compare.h \
	tests/differential/holdings.c \
	tests/differential/holdings.h \
	tests/differential/launch.c \
	tests/differential/launch.h \
	tests/differential/lines.c \
	tests/differential/lines.h \
	tests/differential/mishaps.c \
	tests/differential/mishaps.h \
	tests/differential/model/behaviour.c \
	tests/differential/model/behaviour.h \
	tests/differential/model/blueprint.c \
	tests/differential/model/blueprint.h \
	tests/differential/model/branches.c \
	tests/differential/model/crash.c \
	tests/differential/model/crash.h \
	tests/differential/model/model.c \
	tests/differential/model/model.h \
	tests/differential/model/motion.c \
	tests/differential/model/operations.h \
	tests/differential/model/script.c \
	tests/differential/model/script.h \
	tests/differential/model/stage.c \
	tests/differential/model/stage.h \
	tests/differential/model/store.c \
	tests/differential/model/timing.c \
	tests/differential/model/traffic.c \
	tests/differential/plan.c \
	tests/differential/plan.h \
	tests/differential/recipe.c \
	tests/differential/recipe.h \
	tests/differential/reference/calls.c \
	tests/differential/reference/heap.c \
	tests/differential/reference/reference.h \
	tests/differential/reference/series.c \
	tests/differential/reference/series.h \
	tests/differential/reference/total.c \
	tests/differential/reference/total.h \
	tests/differential/reference/tree.c \
	tests/differential/reference/troupe.c \
	tests/differential/reference/troupe.h \
	tests/differential/reference/world.c \
	tests/differential/reference/world.h \
	tests/differential/steering.c \
	tests/differential/steering.h \
	tests/differential/tally.c \
	tests/differential/tally.h \
	tests/differential/trial.c \
	tests/differential/trial.h

differential_libs = tests/differential/libdifferential.a tests/network/libnetwork.a

check_PROGRAMS += tests/differential/differential
tests_differential_differential_SOURCES = tests/differential/main.c
tests_differential_differential_LDADD = $(differential_libs) libkernel.la $(DEPENDENCY_LIBS)

check_suites += tests/differential/test_differential
tests_differential_test_differential_SOURCES = tests/differential/test_differential.c \
	tests/differential/contact.c tests/differential/contact.h \
	tests/differential/fencing.c tests/differential/fencing.h \
	tests/differential/migrant.c tests/differential/migrant.h \
	tests/differential/opt_gvt.c tests/differential/opt_gvt.h
tests_differential_test_differential_LDADD = tests/network/libexpect.a $(differential_libs) \
	$(test_libs)

python_tests += tests/mpi/test_differential.py
EXTRA_DIST += scripts/soak
