patrol_sources = \
	models/patrol/patrol.c \
	models/patrol/patrol.h \
	models/patrol/routes.c \
	models/patrol/scenario.c \
	models/patrol/unit.c \
	models/common/arrays.h \
	models/common/cells.h \
	models/common/work.h

bin_PROGRAMS += bin/ramify-patrol
bin_ramify_patrol_SOURCES = models/patrol/main.c $(patrol_sources)
nobase_dist_pkgdata_DATA += models/patrol/border.csv
