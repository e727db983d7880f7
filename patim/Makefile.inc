# Cluster-local time management.

kernel_sources += patim/motion.c patim/motion.h
