workshop_sources = tests/checkpoint/workshop.c tests/checkpoint/workshop.h
EXTRA_DIST += tests/checkpoint/format-1

check_suites += tests/checkpoint/resume
tests_checkpoint_resume_SOURCES = tests/checkpoint/resume.c $(workshop_sources)
tests_checkpoint_resume_LDADD = $(expect_libs)

check_suites += tests/checkpoint/refusals
tests_checkpoint_refusals_SOURCES = tests/checkpoint/refusals.c $(workshop_sources)
tests_checkpoint_refusals_LDADD = $(expect_libs)
