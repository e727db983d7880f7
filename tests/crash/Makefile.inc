check_PROGRAMS += tests/crash/crasher
tests_crash_crasher_SOURCES = tests/crash/crasher.c

python_tests += tests/crash/test_crashes.py
