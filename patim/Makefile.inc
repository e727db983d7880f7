# Cluster-local time management.

kernel_sources += patim/clusters.c patim/clusters.h
kernel_sources += patim/group.c patim/group.h
kernel_sources += patim/horizons.c
kernel_sources += patim/index.c patim/index.h
kernel_sources += patim/motion.c patim/motion.h
kernel_sources += patim/patim.h
kernel_sources += patim/space.c patim/space.h
kernel_sources += patim/statistics.c patim/statistics.h
kernel_sources += patim/survey.c patim/survey.h
