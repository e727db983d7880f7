input_sources = tests/text/input.c tests/text/input.h

check_suites += tests/text/reader
tests_text_reader_SOURCES = tests/text/reader.c $(input_sources)
tests_text_reader_LDADD = $(test_libs)

check_suites += tests/text/fields
tests_text_fields_SOURCES = tests/text/fields.c $(input_sources)
tests_text_fields_LDADD = $(test_libs)

check_suites += tests/text/remarks
tests_text_remarks_SOURCES = tests/text/remarks.c
tests_text_remarks_LDADD = $(expect_libs)

check_suites += tests/text/csv
tests_text_csv_SOURCES = tests/text/csv.c $(input_sources)
tests_text_csv_LDADD = $(test_libs)
