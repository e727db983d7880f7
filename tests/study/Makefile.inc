check_suites += tests/study/batches
tests_study_batches_SOURCES = tests/study/batches.c
tests_study_batches_LDADD = $(expect_libs)

check_suites += tests/study/teams
tests_study_teams_SOURCES = tests/study/teams.c
tests_study_teams_LDADD = $(expect_libs)

check_suites += tests/study/embedding
tests_study_embedding_SOURCES = tests/study/embedding.c
tests_study_embedding_LDADD = tests/differential/libdifferential.a $(expect_libs)

check_suites += tests/study/steering
tests_study_steering_SOURCES = tests/study/steering.c
tests_study_steering_LDADD = $(expect_libs)

check_suites += tests/study/branches
tests_study_branches_SOURCES = tests/study/branches.c
tests_study_branches_LDADD = $(expect_libs)

check_suites += tests/study/survival
tests_study_survival_SOURCES = tests/study/survival.c
tests_study_survival_LDADD = $(expect_libs)
