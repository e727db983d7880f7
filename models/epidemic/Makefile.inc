epidemic_sources = \
	models/epidemic/districts.c \
	models/epidemic/districts.h \
	models/epidemic/edge_list.c \
	models/epidemic/edge_list.h \
	models/epidemic/edge_rows.c \
	models/epidemic/edge_rows.h \
	models/epidemic/epidemic.c \
	models/epidemic/formats.c \
	models/epidemic/formats.h \
	models/epidemic/graph.c \
	models/epidemic/graph.h \
	models/epidemic/matrix_market.c \
	models/epidemic/matrix_market.h \
	models/epidemic/metis.c \
	models/epidemic/metis.h \
	models/epidemic/sizes.c \
	models/epidemic/sizes.h \
	models/common/arrays.h \
	models/common/cells.h \
	models/common/names.h

bin_PROGRAMS += bin/ramify-epidemic
bin_ramify_epidemic_SOURCES = models/epidemic/main.c $(epidemic_sources)
dist_pkgdata_DATA += models/epidemic/villages.edges
