EXTRA_DIST += tests/tools/slurm.py tests/tools/tools.py
python_tests += \
	tests/tools/test_bench.py \
	tests/tools/test_compare.py \
	tests/tools/test_new.py \
	tests/tools/test_recovery.py \
	tests/tools/test_report.py \
	tests/tools/test_slurm.py \
	tests/tools/test_submit.py \
	tests/tools/test_supervise.py
