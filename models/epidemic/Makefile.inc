graph_sources = \
	models/epidemic/edge_layout.c models/epidemic/edge_layout.h \
	models/epidemic/edge_list.c models/epidemic/edge_list.h \
	models/epidemic/edge_rows.c models/epidemic/edge_rows.h \
	models/epidemic/formats.c models/epidemic/formats.h \
	models/epidemic/graph.c models/epidemic/graph.h \
	models/epidemic/headings.c models/epidemic/headings.h \
	models/epidemic/konect.c models/epidemic/konect.h \
	models/epidemic/matrix_market.c models/epidemic/matrix_market.h \
	models/epidemic/metis.c models/epidemic/metis.h \
	models/epidemic/node_names.c models/epidemic/node_names.h \
	models/epidemic/sizes.c models/epidemic/sizes.h \
	models/epidemic/time_columns.c models/epidemic/time_columns.h \
	models/common/arrays.h models/common/names.h models/common/rows.h
epidemic_sources = models/epidemic/epidemic.c models/epidemic/districts.c \
	models/epidemic/districts.h $(graph_sources)

bin_PROGRAMS += bin/ramify-epidemic
bin_ramify_epidemic_SOURCES = models/epidemic/main.c $(epidemic_sources)
dist_pkgdata_DATA += models/epidemic/villages.edges
