python_tests += tests/install/test_install.py
python_tests += tests/install/test_library.py
