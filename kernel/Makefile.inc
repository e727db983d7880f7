kernel_sources += kernel/run/options.c kernel/run/options.h kernel/run/options_parser.h
kernel_sources += kernel/run/options_input.c kernel/run/options_scenarios.c
kernel_sources += kernel/run/options_table.c kernel/run/options_values.c
kernel_sources += kernel/run/rank.h
kernel_sources += kernel/run/setup.c kernel/run/setup.h

kernel_sources += kernel/transport/transport.h
kernel_sources += kernel/transport/host.c kernel/transport/host.h
kernel_sources += kernel/transport/inbox.c kernel/transport/inbox.h
kernel_sources += kernel/transport/launch.c kernel/transport/launch.h
kernel_sources += kernel/transport/mpi.c kernel/transport/mpi.h
kernel_sources += kernel/transport/placement.c kernel/transport/placement.h
kernel_sources += kernel/transport/quota.c kernel/transport/quota.h
kernel_sources += kernel/transport/shared.c kernel/transport/shared.h
kernel_sources += kernel/transport/wire.c kernel/transport/wire.h
kernel_sources += kernel/run/main.c kernel/run/signals.c kernel/run/signals.h

kernel_sources += kernel/text/text.h kernel/text/load.c kernel/text/lines.c
kernel_sources += kernel/text/fields.c kernel/text/typed.c
kernel_sources += kernel/lp/partition_file.c kernel/lp/partition_file.h

kernel_sources += kernel/random/stream.c kernel/random/stream.h
kernel_sources += kernel/random/portable.c kernel/random/portable.h
kernel_sources += kernel/random/ziggurat.c kernel/random/ziggurat.h
kernel_sources += kernel/random/continuous.c kernel/random/discrete.c

kernel_sources += kernel/lp/containers.c
