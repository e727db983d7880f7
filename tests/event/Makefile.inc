feed_sources = tests/event/inputs.c tests/event/inputs.h

check_suites += tests/event/pending
tests_event_pending_SOURCES = tests/event/pending.c $(feed_sources)
tests_event_pending_LDADD = $(test_libs)

# scripts/bench runs this one, so an ordinary build makes it.
noinst_PROGRAMS += tests/event/pending_bench
tests_event_pending_bench_SOURCES = tests/event/pending_bench.c $(feed_sources)
tests_event_pending_bench_LDADD = libkernel.la $(DEPENDENCY_LIBS)
