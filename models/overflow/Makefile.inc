overflow_sources = models/overflow/overflow.c

bin_PROGRAMS += bin/ramify-overflow
bin_ramify_overflow_SOURCES = models/overflow/main.c $(overflow_sources)
