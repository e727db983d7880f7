EXTRA_DIST += scripts/plant-bugs scripts/ramify_tools/plant.py tests/planted/bugs.ini
python_tests += tests/planted/test_anchors.py
