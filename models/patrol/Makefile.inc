patrol_sources = \
	models/patrol/campaign.h \
	models/patrol/patrol.c \
	models/patrol/routes.c \
	models/patrol/routes.h \
	models/patrol/scenario.c \
	models/patrol/scenario.h \
	models/patrol/unit.c \
	models/patrol/unit.h \
	models/common/arrays.h \
	models/common/rows.h \
	models/common/work.h

bin_PROGRAMS += bin/ramify-patrol
bin_ramify_patrol_SOURCES = models/patrol/main.c $(patrol_sources)
nobase_dist_pkgdata_DATA += models/patrol/border.csv
