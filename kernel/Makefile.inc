kernel_sources += kernel/run/options.h
kernel_sources += kernel/run/rank.h
kernel_sources += kernel/run/setup.c kernel/run/setup.h

kernel_sources += kernel/transport/transport.h
