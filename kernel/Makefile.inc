kernel_sources += kernel/run/options.c kernel/run/options.h kernel/run/options_parser.h
kernel_sources += kernel/run/options_input.c kernel/run/options_scenarios.c
kernel_sources += kernel/run/options_table.c kernel/run/options_values.c
kernel_sources += kernel/run/rank.h
kernel_sources += kernel/base/setup.c kernel/base/setup.h

kernel_sources += kernel/transport/transport.h
kernel_sources += kernel/transport/deadline.c kernel/transport/deadline.h
kernel_sources += kernel/transport/host.c kernel/transport/host.h
kernel_sources += kernel/transport/inbox.c kernel/transport/inbox.h
kernel_sources += kernel/transport/launch.c kernel/transport/launch.h
kernel_sources += kernel/transport/mpi.c kernel/transport/mpi.h
kernel_sources += kernel/transport/placement.c kernel/transport/placement.h
kernel_sources += kernel/transport/quota.c kernel/transport/quota.h
kernel_sources += kernel/transport/segment.c kernel/transport/segment.h
kernel_sources += kernel/transport/shared.c kernel/transport/shared.h
kernel_sources += kernel/transport/remote.c kernel/transport/remote.h
kernel_sources += kernel/run/main.c kernel/run/signals.c kernel/run/signals.h

kernel_sources += kernel/text/text.h kernel/text/load.c kernel/text/lines.c
kernel_sources += kernel/text/lines.h kernel/text/source.c kernel/text/source.h
kernel_sources += kernel/text/csv.c kernel/text/columns.c
kernel_sources += kernel/text/record.c kernel/text/record.h
kernel_sources += kernel/text/separator.c kernel/text/separator.h
kernel_sources += kernel/text/padding.c kernel/text/padding.h
kernel_sources += kernel/text/config.c kernel/text/config.h
kernel_sources += kernel/text/fields.c kernel/text/typed.c
kernel_sources += kernel/lp/partition_file.c kernel/lp/partition_file.h

kernel_sources += kernel/random/stream.c kernel/random/stream.h
kernel_sources += kernel/random/portable.c kernel/random/portable.h
kernel_sources += kernel/random/ziggurat.c kernel/random/ziggurat.h
kernel_sources += kernel/random/continuous.c kernel/random/discrete.c

kernel_sources += kernel/lp/containers.c

kernel_sources += kernel/base/buffer.c kernel/base/buffer.h
kernel_sources += kernel/base/files.c kernel/base/files.h
kernel_sources += kernel/base/hash.c kernel/base/hash.h
kernel_sources += kernel/base/map.c kernel/base/map.h
kernel_sources += kernel/base/memory.c kernel/base/memory.h
kernel_sources += kernel/base/sampler.c kernel/base/sampler.h

kernel_sources += kernel/event/annihilate.c
kernel_sources += kernel/event/bucket.c kernel/event/bucket.h
kernel_sources += kernel/event/event.c kernel/event/event.h
kernel_sources += kernel/event/vtime.h
kernel_sources += kernel/event/order.c kernel/event/order.h
kernel_sources += kernel/event/pending.c kernel/event/pending.h
kernel_sources += kernel/event/tuner.c kernel/event/tuner.h

kernel_sources += kernel/lp/check.c
kernel_sources += kernel/lp/directory.c kernel/lp/directory.h
kernel_sources += kernel/lp/handler.c kernel/lp/handler.h
kernel_sources += kernel/lp/handles.c
kernel_sources += kernel/lp/heap.c kernel/lp/heap.h
kernel_sources += kernel/lp/journal.c kernel/lp/journal.h
kernel_sources += kernel/lp/links.c kernel/lp/links.h
kernel_sources += kernel/lp/lp.c kernel/lp/lp.h
kernel_sources += kernel/lp/partition.c
kernel_sources += kernel/lp/record.c kernel/lp/report.c
kernel_sources += kernel/lp/send.c

kernel_sources += kernel/result/collate.c kernel/result/collate.h
kernel_sources += kernel/result/effect.c kernel/result/effect.h
kernel_sources += kernel/result/endings.c kernel/result/endings.h
kernel_sources += kernel/result/figures.c kernel/result/figures.h
kernel_sources += kernel/result/totals.c kernel/result/totals.h
kernel_sources += kernel/result/outcomes.c kernel/result/outcomes.h
kernel_sources += kernel/result/output.c kernel/result/output.h
kernel_sources += kernel/result/scenario.c kernel/result/scenario.h
kernel_sources += kernel/result/sets.h
kernel_sources += kernel/result/spool.c kernel/result/spool.h
kernel_sources += kernel/result/statistics.c kernel/result/statistics.h
kernel_sources += kernel/result/summary.c kernel/result/summary.h

kernel_sources += kernel/run/crash.c
kernel_sources += kernel/run/declarations.c
kernel_sources += kernel/run/feature.h
kernel_sources += kernel/run/features.c
kernel_sources += kernel/run/finish.c kernel/run/finish.h
kernel_sources += kernel/run/frames.c
kernel_sources += kernel/run/kernel.h
kernel_sources += kernel/run/memory_guard.c kernel/run/memory_guard.h
kernel_sources += kernel/run/plan.c kernel/run/plan.h
kernel_sources += kernel/run/progress.c kernel/run/progress.h
kernel_sources += kernel/run/rank.c
kernel_sources += kernel/run/start.c kernel/run/start.h

kernel_sources += kernel/sync/bounds.c kernel/sync/bounds.h
kernel_sources += kernel/sync/engine.c kernel/sync/engine.h
kernel_sources += kernel/sync/history.c kernel/sync/history.h
kernel_sources += kernel/sync/nulls.c kernel/sync/nulls.h
kernel_sources += kernel/sync/reduction.c kernel/sync/reduction.h
kernel_sources += kernel/sync/resolve.c
kernel_sources += kernel/sync/round.c kernel/sync/round.h
kernel_sources += kernel/sync/route.c kernel/sync/route.h
kernel_sources += kernel/sync/snapshots.c kernel/sync/snapshots.h
kernel_sources += kernel/sync/series.c kernel/sync/series.h
kernel_sources += kernel/sync/throttle.c kernel/sync/throttle.h

kernel_sources += kernel/wire/bundle.c kernel/wire/bundle.h
kernel_sources += kernel/wire/pack.c kernel/wire/pack.h
kernel_sources += kernel/wire/wire.c kernel/wire/wire.h

kernel_sources += kernel/checkpoint/blocks.c kernel/checkpoint/blocks.h
kernel_sources += kernel/checkpoint/checkpoint.c kernel/checkpoint/checkpoint.h
kernel_sources += kernel/checkpoint/folder.c kernel/checkpoint/folder.h
kernel_sources += kernel/checkpoint/load.c
kernel_sources += kernel/checkpoint/manifest.c kernel/checkpoint/manifest.h
kernel_sources += kernel/checkpoint/part.c kernel/checkpoint/part.h
kernel_sources += kernel/checkpoint/restore.c
kernel_sources += kernel/checkpoint/resume.c kernel/checkpoint/resume.h
kernel_sources += kernel/checkpoint/saving.c kernel/checkpoint/saving.h

kernel_sources += kernel/migration/balance.c kernel/migration/balance.h
kernel_sources += kernel/migration/migration.c kernel/migration/migration.h
kernel_sources += kernel/migration/move.c kernel/migration/move.h
kernel_sources += kernel/migration/selection.c
kernel_sources += kernel/migration/strategy.c

kernel_sources += kernel/sync/pace.c kernel/sync/pace.h
