roads_reader_sources = models/roads/city.c models/roads/network.c models/roads/network.h \
	models/roads/network_file.c models/roads/routes.c models/roads/routes.h models/roads/tntp.c \
	models/roads/tntp.h models/roads/trips_file.c models/common/arrays.h
roads_sources = $(roads_reader_sources) models/roads/roads.c models/roads/layout.c \
	models/roads/layout.h models/roads/report.c models/roads/report.h models/roads/traffic.c \
	models/roads/traffic.h

bin_PROGRAMS += bin/ramify-roads
bin_ramify_roads_SOURCES = models/roads/main.c $(roads_sources)
