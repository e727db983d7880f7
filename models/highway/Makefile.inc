highway_sources = \
	models/highway/driving.c \
	models/highway/highway.c \
	models/highway/highway.h \
	models/highway/manoeuvres.c

bin_PROGRAMS += bin/ramify-highway
bin_ramify_highway_SOURCES = models/highway/main.c $(highway_sources)
