EXTRA_DIST += tests/released/ramify.h tests/released/buoys.c tests/released/depots.c \
	tests/released/expected.json
python_tests += tests/released/test_released.py
