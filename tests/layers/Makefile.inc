python_tests += tests/layers/test_layers.py
EXTRA_DIST += scripts/layers scripts/ramify_tools/layers.py
