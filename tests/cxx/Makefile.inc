python_tests += tests/cxx/test_cxx.py
EXTRA_DIST += tests/cxx/leaver.cpp
