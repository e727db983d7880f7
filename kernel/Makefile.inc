# The kernel, from the lowest layer up.

kernel_sources += kernel/base/activity.c kernel/base/activity.h
kernel_sources += kernel/base/buffer.c kernel/base/buffer.h
kernel_sources += kernel/base/claim.c kernel/base/claim.h
kernel_sources += kernel/base/console.c kernel/base/console.h
kernel_sources += kernel/base/digits.c kernel/base/digits.h
kernel_sources += kernel/base/fenced.c kernel/base/fenced.h
kernel_sources += kernel/base/files.c kernel/base/files.h
kernel_sources += kernel/base/hash.c kernel/base/hash.h
kernel_sources += kernel/base/map.c kernel/base/map.h
kernel_sources += kernel/base/memory.c kernel/base/memory.h
kernel_sources += kernel/base/owner.c kernel/base/owner.h
kernel_sources += kernel/base/paths.c kernel/base/paths.h
kernel_sources += kernel/base/poison.c kernel/base/poison.h
kernel_sources += kernel/base/sampler.c kernel/base/sampler.h
kernel_sources += kernel/base/setup.c kernel/base/setup.h
kernel_sources += kernel/base/store.c kernel/base/store.h
kernel_sources += kernel/base/sum.c kernel/base/sum.h
kernel_sources += kernel/base/ticker.c kernel/base/ticker.h

kernel_sources += kernel/event/annihilate.c
kernel_sources += kernel/event/bucket.c kernel/event/bucket.h
kernel_sources += kernel/event/effect.c kernel/event/effect.h
kernel_sources += kernel/event/event.c kernel/event/event.h
kernel_sources += kernel/event/metric.h
kernel_sources += kernel/event/order.c kernel/event/order.h
kernel_sources += kernel/event/pending.c kernel/event/pending.h
kernel_sources += kernel/event/tuner.c kernel/event/tuner.h
kernel_sources += kernel/event/vtime.h

kernel_sources += kernel/random/continuous.c
kernel_sources += kernel/random/discrete.c
kernel_sources += kernel/random/misuse.c kernel/random/misuse.h
kernel_sources += kernel/random/portable.c kernel/random/portable.h
kernel_sources += kernel/random/stream.c kernel/random/stream.h
kernel_sources += kernel/random/ziggurat.c kernel/random/ziggurat.h

kernel_sources += kernel/text/columns.c
kernel_sources += kernel/text/config.c kernel/text/config.h
kernel_sources += kernel/text/csv.c
kernel_sources += kernel/text/fields.c
kernel_sources += kernel/text/lines.c kernel/text/lines.h
kernel_sources += kernel/text/load.c
kernel_sources += kernel/text/padding.c kernel/text/padding.h
kernel_sources += kernel/text/record.c kernel/text/record.h
kernel_sources += kernel/text/separator.c kernel/text/separator.h
kernel_sources += kernel/text/source.c kernel/text/source.h
kernel_sources += kernel/text/text.h
kernel_sources += kernel/text/typed.c

kernel_sources += kernel/transport/deadline.c kernel/transport/deadline.h
kernel_sources += kernel/transport/host.c kernel/transport/host.h
kernel_sources += kernel/transport/inbox.c kernel/transport/inbox.h
kernel_sources += kernel/transport/launch.c kernel/transport/launch.h
kernel_sources += kernel/transport/mpi.c kernel/transport/mpi.h
kernel_sources += kernel/transport/placement.c kernel/transport/placement.h
kernel_sources += kernel/transport/quota.c kernel/transport/quota.h
kernel_sources += kernel/transport/remote.c kernel/transport/remote.h
kernel_sources += kernel/transport/segment.c kernel/transport/segment.h
kernel_sources += kernel/transport/shared.c kernel/transport/shared.h
kernel_sources += kernel/transport/transport.h

kernel_sources += kernel/model/batch.h
kernel_sources += kernel/model/declarations.c
kernel_sources += kernel/model/links.c kernel/model/links.h
kernel_sources += kernel/model/model.c kernel/model/model.h
kernel_sources += kernel/model/partition.c kernel/model/partition.h
kernel_sources += kernel/model/partition_file.c kernel/model/partition_file.h
kernel_sources += kernel/model/sets.h

kernel_sources += kernel/options/input.c kernel/options/input.h
kernel_sources += kernel/options/options.h
kernel_sources += kernel/options/parse.c kernel/options/parse.h
kernel_sources += kernel/options/table.c kernel/options/table.h
kernel_sources += kernel/options/values.c kernel/options/values.h

kernel_sources += kernel/lp/check.c
kernel_sources += kernel/lp/containers.c
kernel_sources += kernel/lp/guarded.c kernel/lp/guarded.h
kernel_sources += kernel/lp/handler.c kernel/lp/handler.h
kernel_sources += kernel/lp/handles.c
kernel_sources += kernel/lp/heap.c kernel/lp/heap.h
kernel_sources += kernel/lp/journal.c kernel/lp/journal.h
kernel_sources += kernel/lp/lender.c kernel/lp/lender.h
kernel_sources += kernel/lp/loan.c kernel/lp/loan.h
kernel_sources += kernel/lp/record.c
kernel_sources += kernel/lp/region.c kernel/lp/region.h
kernel_sources += kernel/lp/report.c
kernel_sources += kernel/lp/send.c
kernel_sources += kernel/lp/virtual.c kernel/lp/virtual.h

kernel_sources += kernel/wire/pack.c kernel/wire/pack.h
kernel_sources += kernel/wire/wire.c kernel/wire/wire.h

kernel_sources += kernel/time/mode.h
kernel_sources += kernel/time/nulls.c kernel/time/nulls.h
kernel_sources += kernel/time/reach.h
kernel_sources += kernel/time/reduction.c kernel/time/reduction.h
kernel_sources += kernel/time/round.c kernel/time/round.h
kernel_sources += kernel/time/timekeeper.c kernel/time/timekeeper.h

kernel_sources += kernel/output/answers.c kernel/output/answers.h
kernel_sources += kernel/output/collate.c kernel/output/collate.h
kernel_sources += kernel/output/destination.c kernel/output/destination.h
kernel_sources += kernel/output/endings.c kernel/output/endings.h
kernel_sources += kernel/output/figures.c kernel/output/figures.h
kernel_sources += kernel/output/index.c kernel/output/index.h
kernel_sources += kernel/output/listing.c kernel/output/listing.h
kernel_sources += kernel/output/metrics.c kernel/output/metrics.h
kernel_sources += kernel/output/outcomes.c kernel/output/outcomes.h
kernel_sources += kernel/output/output.c kernel/output/output.h
kernel_sources += kernel/output/packing.c kernel/output/packing.h
kernel_sources += kernel/output/readings.c kernel/output/readings.h
kernel_sources += kernel/output/result_file.c kernel/output/result_file.h
kernel_sources += kernel/output/results.c kernel/output/results.h
kernel_sources += kernel/output/rows.c kernel/output/rows.h
kernel_sources += kernel/output/scenario.c kernel/output/scenario.h
kernel_sources += kernel/output/spool.c kernel/output/spool.h
kernel_sources += kernel/output/summary.c kernel/output/summary.h
kernel_sources += kernel/output/summary_tree.c kernel/output/summary_tree.h
kernel_sources += kernel/output/tables.c kernel/output/tables.h
kernel_sources += kernel/output/totals.c kernel/output/totals.h
kernel_sources += kernel/output/warnings.c kernel/output/warnings.h

kernel_sources += kernel/engine/bundle.c kernel/engine/bundle.h
kernel_sources += kernel/engine/counts.h
kernel_sources += kernel/engine/directory.c kernel/engine/directory.h
kernel_sources += kernel/engine/emit.c kernel/engine/emit.h
kernel_sources += kernel/engine/engine.c kernel/engine/engine.h
kernel_sources += kernel/engine/feature.h
kernel_sources += kernel/engine/flow.c kernel/engine/flow.h
kernel_sources += kernel/engine/history.h
kernel_sources += kernel/engine/hooks.h
kernel_sources += kernel/engine/interval.c kernel/engine/interval.h
kernel_sources += kernel/engine/lifetime.c kernel/engine/lifetime.h
kernel_sources += kernel/engine/loop.c kernel/engine/loop.h
kernel_sources += kernel/engine/memory_guard.c kernel/engine/memory_guard.h
kernel_sources += kernel/engine/physical.c kernel/engine/physical.h
kernel_sources += kernel/engine/proposals.c kernel/engine/proposals.h
kernel_sources += kernel/engine/resolve.c kernel/engine/resolve.h
kernel_sources += kernel/engine/rollback.c kernel/engine/rollback.h
kernel_sources += kernel/engine/route.c kernel/engine/route.h
kernel_sources += kernel/engine/snapshots.c kernel/engine/snapshots.h
kernel_sources += kernel/engine/step.c kernel/engine/step.h
kernel_sources += kernel/engine/throttle.c kernel/engine/throttle.h
kernel_sources += kernel/engine/undo.c kernel/engine/undo.h

kernel_sources += kernel/checkpoint/blocks.c kernel/checkpoint/blocks.h
kernel_sources += kernel/checkpoint/checkpoint.c kernel/checkpoint/checkpoint.h
kernel_sources += kernel/checkpoint/folder.c kernel/checkpoint/folder.h
kernel_sources += kernel/checkpoint/load.c
kernel_sources += kernel/checkpoint/manifest.c kernel/checkpoint/manifest.h
kernel_sources += kernel/checkpoint/part.c kernel/checkpoint/part.h
kernel_sources += kernel/checkpoint/restore.c kernel/checkpoint/restore.h
kernel_sources += kernel/checkpoint/resume.c kernel/checkpoint/resume.h
kernel_sources += kernel/checkpoint/saving.c kernel/checkpoint/saving.h

kernel_sources += kernel/migration/balance.c kernel/migration/balance.h
kernel_sources += kernel/migration/migration.c kernel/migration/migration.h
kernel_sources += kernel/migration/move.c kernel/migration/move.h
kernel_sources += kernel/migration/selection.c
kernel_sources += kernel/migration/strategy.c

kernel_sources += kernel/run/crash.c
kernel_sources += kernel/run/features.c kernel/run/features.h
kernel_sources += kernel/run/finish.c kernel/run/finish.h
kernel_sources += kernel/run/progress.c kernel/run/progress.h
kernel_sources += kernel/run/rank.c kernel/run/rank.h
kernel_sources += kernel/run/report.c kernel/run/report.h
kernel_sources += kernel/run/settings.c kernel/run/settings.h
kernel_sources += kernel/run/start.c kernel/run/start.h
kernel_sources += kernel/run/state.h
kernel_sources += kernel/run/statistics.c kernel/run/statistics.h

kernel_sources += kernel/study/main.c
kernel_sources += kernel/study/signals.c kernel/study/signals.h
