# The manual.
dist_doc_DATA += doc/architecture.md doc/checkpoints.md doc/cloning.md doc/clusters.md \
	doc/files.md doc/from-ross.md doc/glossary.md doc/installing.md doc/migration.md \
	doc/modelling.md \
	doc/options.md doc/patim.md doc/performance.md doc/replicas.md doc/report.png doc/running.md \
	doc/synchronisation.md doc/testing.md doc/tools.md doc/tutorial.md
dist_doc_DATA += doc/crashes.md doc/cxx.md doc/folders.md doc/processes.md doc/studies.md
dist_doc_DATA += doc/debugging.md doc/embedding.md doc/steering.md
dist_doc_DATA += doc/records.md doc/survival.md
modeldocdir = $(docdir)/models
dist_modeldoc_DATA = doc/models/circuit.md doc/models/epidemic.md doc/models/exchange.md \
	doc/models/highway.md doc/models/patrol.md doc/models/phold.md doc/models/queues.md \
	doc/models/clinic.md doc/models/overflow.md doc/models/roads.md doc/models/supply-chain.md
exampledir = $(docdir)/examples
dist_example_DATA = doc/examples/ferry.c doc/examples/phold.c doc/examples/staffing.c
