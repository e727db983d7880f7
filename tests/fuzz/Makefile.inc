fuzz_sources = tests/fuzz/targets.c tests/fuzz/targets.h \
	tests/fuzz/checkpoint.c tests/fuzz/checkpoint.h \
	tests/fuzz/command.c tests/fuzz/command.h tests/network/toy.c tests/network/toy.h \
	tests/fuzz/options.c tests/fuzz/options.h \
	tests/fuzz/roads.c tests/fuzz/roads.h $(roads_reader_sources) \
	models/circuit/bench.c models/circuit/netlist.c models/circuit/vectors.c \
	$(graph_sources) models/patrol/scenario.c

check_suites += tests/fuzz/replay
tests_fuzz_replay_SOURCES = tests/fuzz/replay.c $(fuzz_sources)
tests_fuzz_replay_LDADD = tests/network/libnetwork.a $(test_libs)

# Only scripts/fuzz builds this one, with Clang.
EXTRA_PROGRAMS += tests/fuzz/fuzzer
CLEANFILES += tests/fuzz/fuzzer
tests_fuzz_fuzzer_SOURCES = tests/fuzz/fuzzer.c $(fuzz_sources)
tests_fuzz_fuzzer_LDADD = tests/network/libnetwork.a libkernel.la $(DEPENDENCY_LIBS)
tests_fuzz_fuzzer_LDFLAGS = -XCClinker -fsanitize=fuzzer

EXTRA_DIST += scripts/fuzz tests/fuzz/seeds
