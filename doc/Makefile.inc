# The manual.
dist_doc_DATA += doc/architecture.md doc/running.md doc/synchronisation.md doc/cloning.md
dist_doc_DATA += doc/replicas.md doc/patim.md doc/migration.md doc/checkpoints.md
dist_doc_DATA += doc/performance.md
dist_doc_DATA += doc/files.md
dist_doc_DATA += doc/options.md
dist_doc_DATA += doc/testing.md
dist_doc_DATA += doc/clusters.md doc/report.png doc/tools.md
dist_doc_DATA += doc/installing.md
dist_doc_DATA += doc/from-ross.md doc/modelling.md doc/tutorial.md
modeldocdir = $(docdir)/models
dist_modeldoc_DATA = doc/models/exchange.md doc/models/highway.md doc/models/patrol.md \
	doc/models/phold.md doc/models/queues.md
dist_modeldoc_DATA += doc/models/circuit.md doc/models/epidemic.md doc/models/supply-chain.md
exampledir = $(docdir)/examples
dist_example_DATA = doc/examples/phold.c
