circuit_sources = models/circuit/circuit.c models/circuit/bench.c models/circuit/bench.h \
	models/circuit/circuit.h models/circuit/faults.c models/circuit/faults.h \
	models/circuit/response.c models/circuit/response.h \
	models/circuit/netlist.c models/circuit/netlist.h \
	models/circuit/vectors.c models/circuit/vectors.h \
	models/common/arrays.h models/common/names.h

bin_PROGRAMS += bin/ramify-circuit
bin_ramify_circuit_SOURCES = models/circuit/main.c $(circuit_sources)
dist_pkgdata_DATA += models/circuit/accumulator.bench models/circuit/accumulator.vectors
