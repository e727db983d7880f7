EXTRA_DIST += tests/mpi/harness.py
EXTRA_DIST += tests/mpi/outcomes.py
python_tests += tests/mpi/test_circuit.py tests/mpi/test_epidemic.py tests/mpi/test_supply_chain.py
python_tests += tests/mpi/test_queues.py tests/mpi/test_tutorial.py
python_tests += tests/mpi/test_phold.py tests/mpi/test_exchange.py
python_tests += tests/mpi/test_patrol.py tests/mpi/test_highway.py tests/mpi/test_spatial_models.py
python_tests += tests/mpi/test_pitfalls.py
