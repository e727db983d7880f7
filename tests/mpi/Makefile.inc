EXTRA_DIST += tests/mpi/harness.py
EXTRA_DIST += tests/mpi/outcomes.py
python_tests += tests/mpi/test_circuit.py tests/mpi/test_epidemic.py tests/mpi/test_supply_chain.py
