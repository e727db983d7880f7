command_sources = tests/run/command.c tests/run/command.h $(input_sources)

check_suites += tests/run/options
tests_run_options_SOURCES = tests/run/options.c $(command_sources)
tests_run_options_LDADD = $(test_libs)

check_suites += tests/run/options_config
tests_run_options_config_SOURCES = tests/run/options_config.c $(command_sources)
tests_run_options_config_LDADD = $(test_libs)

check_suites += tests/run/options_scenarios
tests_run_options_scenarios_SOURCES = tests/run/options_scenarios.c $(command_sources)
tests_run_options_scenarios_LDADD = $(test_libs)

check_suites += tests/run/memory
tests_run_memory_SOURCES = tests/run/memory.c
tests_run_memory_LDADD = $(expect_libs)

check_suites += tests/run/reports
tests_run_reports_SOURCES = tests/run/reports.c
tests_run_reports_LDADD = $(expect_libs)

check_suites += tests/run/refusals
tests_run_refusals_SOURCES = tests/run/refusals.c
tests_run_refusals_LDADD = $(expect_libs)
