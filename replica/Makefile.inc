# Replica pairs.

kernel_sources += replica/catch_up.c replica/catch_up.h
kernel_sources += replica/copies.c replica/copies.h
kernel_sources += replica/filter.c replica/filter.h
kernel_sources += replica/lead.c replica/lead.h
kernel_sources += replica/opt_gvt.c replica/opt_gvt.h
kernel_sources += replica/placement.c replica/placement.h
kernel_sources += replica/replica.c replica/replica.h
