highway_sources = \
	models/highway/driving.c \
	models/highway/driving.h \
	models/highway/highway.c \
	models/highway/manoeuvres.c \
	models/highway/manoeuvres.h \
	models/highway/vehicle.h

bin_PROGRAMS += bin/ramify-highway
bin_ramify_highway_SOURCES = models/highway/main.c $(highway_sources)
