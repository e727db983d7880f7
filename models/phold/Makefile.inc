phold_sources = \
	models/phold/phold.c \
	models/common/work.h

bin_PROGRAMS += bin/ramify-phold
bin_ramify_phold_SOURCES = models/phold/main.c $(phold_sources)
