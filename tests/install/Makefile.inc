python_tests += tests/install/test_install.py
python_tests += tests/install/test_library.py
EXTRA_DIST += tests/install/coupled.c tests/install/embedding.py
