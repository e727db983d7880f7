EXTRA_DIST += tests/mpi/harness.py
