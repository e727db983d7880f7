EXTRA_DIST += tests/tools/slurm.py tests/tools/tools.py
python_tests += \
	tests/tools/test_bench.py \
	tests/tools/test_compare.py \
	tests/tools/test_control.py \
	tests/tools/test_new.py \
	tests/tools/test_recovery.py \
	tests/tools/test_report.py \
	tests/tools/test_slurm.py \
	tests/tools/test_submit.py \
	tests/tools/test_supervise.py

# scripts/bench runs this one, so an ordinary build makes it.
noinst_PROGRAMS += tests/tools/fault_loop
tests_tools_fault_loop_SOURCES = tests/tools/fault_loop.c models/circuit/bench.c \
	models/circuit/netlist.c models/circuit/response.c models/circuit/vectors.c
tests_tools_fault_loop_LDADD = libkernel.la $(DEPENDENCY_LIBS)
python_tests += tests/tools/test_survival.py
