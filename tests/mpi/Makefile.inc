EXTRA_DIST += tests/mpi/harness.py tests/mpi/inputs.py tests/mpi/outcomes.py tests/mpi/nodes.py
python_tests += tests/mpi/test_faults.py tests/mpi/test_survive.py
python_tests += tests/mpi/test_circuit.py tests/mpi/test_epidemic.py tests/mpi/test_exchange.py \
	tests/mpi/test_highway.py tests/mpi/test_manual.py tests/mpi/test_patrol.py \
	tests/mpi/test_phold.py tests/mpi/test_pitfalls.py tests/mpi/test_queues.py \
	tests/mpi/test_overflow.py tests/mpi/test_roads.py \
	tests/mpi/test_spatial_models.py tests/mpi/test_studies.py tests/mpi/test_supply_chain.py tests/mpi/test_tutorial.py
python_tests += tests/mpi/test_clinic.py
