#include "tests/differential/tally.h"

#include <inttypes.h>
#include <string.h>

/* A run, and the name of what is looked for in it. */
struct sighting {
    const struct blueprint *blueprint;
    const struct errand *errand;
    const struct run *run;
    const char *name;
};

static bool counted(struct sighting seen)
{
    return run_number(seen.run, seen.name) > 0;
}

static bool ended(struct sighting seen)
{
    const json_t *scenarios = run_value(seen.run, "scenarios");
    for (size_t i = 0; i < json_array_size(scenarios); i++) {
        const char *text =
            json_string_value(json_object_get(json_array_get(scenarios, i), "ended"));
        if (text && strcmp(text, seen.name) == 0) {
            return true;
        }
    }
    return false;
}

static bool said(struct sighting seen)
{
    return strstr(seen.run->err, seen.name);
}

static bool in_mode(struct sighting seen)
{
    return strcmp(sync_name(seen.errand->leg->sync), seen.name) == 0;
}

static bool on_many_ranks(struct sighting seen)
{
    return seen.errand->leg->ranks > 16;
}

static bool resumed(struct sighting seen)
{
    return seen.errand->leg->resumes;
}

static bool chained_across_ranks(struct sighting seen)
{
    return seen.blueprint->longest_chain && seen.blueprint->lookahead == 0 &&
           run_number(seen.run, "messages.data") > 0;
}

static bool saves_were_costly(struct sighting seen)
{
    return seen.blueprint->save_cost && run_number(seen.run, "rollbacks") > 0;
}

static bool camped(struct sighting seen)
{
    return seen.blueprint->space.camps && run_number(seen.run, "patim.splits") > 0;
}

static bool varied_twice(struct sighting seen)
{
    return seen.errand->leg->question.knob_count > 1 && seen.blueprint->knobs[1].parameter == 0;
}

static bool described(struct sighting seen)
{
    return json_object_get(json_array_get(run_value(seen.run, "scenarios"), 0), seen.name);
}

static bool warmed_up(struct sighting seen)
{
    return seen.blueprint->warmup && run_value(seen.run, "scenarios.0.levels");
}

/* Past half its cap, a rank puts all under pressure. */
static bool pressed(struct sighting seen)
{
    double cap = (double)seen.errand->memory;
    return cap > 0 && run_number(seen.run, "memory.peak_bytes") > cap / 2;
}

static bool pressed_in_groups(struct sighting seen)
{
    return pressed(seen) && run_number(seen.run, "patim.splits") > 0;
}

static bool pressed_while_moving(struct sighting seen)
{
    return pressed(seen) && run_number(seen.run, "migrations") > 0;
}

static bool pressed_as_replicas(struct sighting seen)
{
    return pressed(seen) && seen.errand->leg->sync == SYNC_REPLICA;
}

static bool in_batches(struct sighting seen)
{
    return run_number(seen.run, "runs") > 1 + seen.errand->leg->question.replications;
}

static bool in_teams(struct sighting seen)
{
    return in_batches(seen) && seen.errand->leg->teams > 1;
}

static bool in_chosen_teams(struct sighting seen)
{
    return in_batches(seen) && seen.errand->leg->flexible && seen.errand->leg->ranks > 1;
}

static bool saved_in_batches(struct sighting seen)
{
    return in_batches(seen) && seen.run->status == STATUS_SAVED;
}

static bool replicated(struct sighting seen)
{
    return seen.errand->leg->question.replications > 1;
}

/* The model has timers, or processes, and the statistic that ends the name is positive. */
static bool timed(struct sighting seen)
{
    return seen.blueprint->timing > 0 && run_number(seen.run, strrchr(seen.name, ' ') + 1) > 0;
}

static bool staged(struct sighting seen)
{
    return seen.blueprint->staging > 0 && run_number(seen.run, strrchr(seen.name, ' ') + 1) > 0;
}

static bool resumed_processes(struct sighting seen)
{
    return seen.blueprint->staging > 0 && seen.blueprint->timing > 0 && resumed(seen);
}

static bool traced_rollbacks(struct sighting seen)
{
    return seen.blueprint->trace.is_on && run_number(seen.run, "rollbacks") > 0;
}

static bool crashed_only_in_speculation(struct sighting seen)
{
    return seen.run->status == STATUS_DONE && run_number(seen.run, "crashes") > 0;
}

static bool held_a_postponed_event(struct sighting seen)
{
    return seen.blueprint->postponement.odds && !seen.blueprint->irreversible &&
           seen.errand->leg->sync == SYNC_TIMEWARP && run_number(seen.run, "held") > 0;
}

/* Whether an argument of the replay has the text that ends the name. */
static bool replays(struct sighting seen)
{
    const json_t *replay = run_value(seen.run, "replay");
    bool found = false;
    for (size_t i = 0; i < json_array_size(replay); i++) {
        found |= strstr(json_string_value(json_array_get(replay, i)),
                        strrchr(seen.name, ' ') + 1) != NULL;
    }
    return found;
}

static bool steered_in_mode(struct sighting seen)
{
    return run_value(seen.run, "replay.0") &&
           strcmp(sync_name(seen.errand->leg->sync), strrchr(seen.name, ' ') + 1) == 0;
}

static bool steered_in_teams(struct sighting seen)
{
    return run_value(seen.run, "replay.0") && seen.errand->leg->teams > 1;
}

static bool steered_and_saved(struct sighting seen)
{
    return run_value(seen.run, "replay.0") && seen.run->status == STATUS_SAVED;
}

static bool was_harmed(struct sighting seen)
{
    return seen.run->traffic.mishaps;
}

static bool recovered(struct sighting seen)
{
    return strstr(seen.run->err, "go on from the cuts") ||
           strstr(seen.run->err, "goes on from the cuts");
}

static bool recovered_twice(struct sighting seen)
{
    return recovered(seen) && run_number(seen.run, "recoveries") > 1;
}

static bool recovered_in_teams(struct sighting seen)
{
    return recovered(seen) && seen.errand->leg->teams > 1 && run_number(seen.run, "runs") > 1;
}

static bool recovered_replicas(struct sighting seen)
{
    return recovered(seen) && seen.errand->leg->sync == SYNC_REPLICA;
}

static const struct counter {
    bool (*holds)(struct sighting seen);
    const char *name;
    uint64_t needs;
} counters[] = {
    {in_mode, "cmb", WITH(CMB)},
    {in_mode, "window", WITH(WINDOW)},
    {in_mode, "timewarp", WITH(TIMEWARP)},
    {in_mode, "hybrid", WITH(HYBRID)},
    {in_mode, "replica", WITH(REPLICA)},
    {on_many_ranks, "over 16 ranks", WITH(WINDOW)},
    {ended, "end-time", 0},
    {ended, "drained", 0},
    {ended, "stopped", WITH(STOP)},
    {ended, "failed", WITH(FAIL)},
    {ended, "dropped", WITH(DROP)},
    {counted, "messages.null", WITH(CMB)},
    {counted, "messages.reductions", WITH(WINDOW)},
    {counted, "rollbacks", WITH(TIMEWARP)},
    {counted, "anti_messages", WITH(TIMEWARP)},
    {counted, "coasted", WITH(TIMEWARP) | WITH(LARGE)},
    {counted, "held", WITH(HYBRID) | WITH(IRREVERSIBLE)},
    {counted, "clones.active", WITH(DECIDE)},
    {counted, "clones.passive", WITH(DECIDE)},
    {counted, "clones.merged", WITH(DECIDE)},
    {counted, "clones.sets_freed", WITH(DECIDE) | WITH(COLLECT)},
    {counted, "migrations", WITH(SHUFFLE)},
    {counted, "migration.forwarded", WITH(SHUFFLE)},
    {counted, "migration.overtaken", WITH(SHUFFLE) | WITH(TIMEWARP)},
    {counted, "checkpoints", WITH(CHECKPOINT)},
    {resumed, "resumed", WITH(RESUME)},
    {counted, "replica.lead_changes", WITH(REPLICA)},
    {counted, "replica.filtered", WITH(REPLICA)},
    {counted, "replica.retracted", WITH(REPLICA)},
    {counted, "replica.catch_ups", WITH(REPLICA)},
    {counted, "patim.splits", WITH(SPACE) | WITH(PATIM)},
    {counted, "patim.joins", WITH(SPACE) | WITH(PATIM)},
    {chained_across_ranks, "long chains", WITH(CHAIN) | WITH(TIMEWARP)},
    {saves_were_costly, "costly saves", WITH(COSTLY) | WITH(TIMEWARP)},
    {camped, "camps", WITH(CAMPS) | WITH(SPACE) | WITH(PATIM)},
    {said, "in finish", WITH(FINISH)},
    {varied_twice, "a parameter varied twice", WITH(VARY) | WITH(REVARY)},
    {described, "observations", WITH(MEASURES)},
    {described, "incomplete_levels", WITH(MEASURES) | WITH(FAIL)},
    {warmed_up, "a warm-up", WITH(MEASURES) | WITH(WARMUP)},
    {said, "out of memory", WITH(SQUEEZE)},
    {pressed, "pressure", WITH(SQUEEZE)},
    {pressed_in_groups, "pressure on groups", WITH(SQUEEZE) | WITH(SPACE) | WITH(PATIM)},
    {pressed_while_moving, "pressure on migration", WITH(SQUEEZE) | WITH(SHUFFLE)},
    {pressed_as_replicas, "pressure on replicas", WITH(SQUEEZE) | WITH(REPLICA)},
    {in_batches, "batches", WITH(SPLIT) | WITH(DECIDE)},
    {in_teams, "teams", WITH(SPLIT) | WITH(DECIDE) | WITH(TEAMS)},
    {in_chosen_teams, "chosen teams", WITH(SPLIT) | WITH(DECIDE) | WITH(TEAMS)},
    {saved_in_batches, "saved batches", WITH(SPLIT) | WITH(DECIDE) | WITH(RESUME)},
    {replicated, "replications", WITH(REPLICATE)},
    {timed, "timers and rollbacks", WITH(TIMERS) | WITH(TIMEWARP)},
    {timed, "timers and clones.merged", WITH(TIMERS) | WITH(DECIDE)},
    {timed, "timers and migrations", WITH(TIMERS) | WITH(SHUFFLE)},
    {staged, "processes and rollbacks", WITH(PROCESSES) | WITH(TIMEWARP)},
    {staged, "processes and clones.passive", WITH(PROCESSES) | WITH(DECIDE)},
    {staged, "processes and migrations", WITH(PROCESSES) | WITH(SHUFFLE)},
    {resumed_processes, "resumed timers and processes",
     WITH(TIMERS) | WITH(PROCESSES) | WITH(RESUME)},
    {traced_rollbacks, "a trace with rollbacks", WITH(TRACE) | WITH(TIMEWARP)},
    {said, "--break", WITH(TRACE)},
    {said, "crashed with", WITH(CRASH)},
    {crashed_only_in_speculation, "crashes that were undone", WITH(CRASH) | WITH(TIMEWARP)},
    {held_a_postponed_event, "postponed events", WITH(CRASH) | WITH(TIMEWARP)},
    {steered_in_mode, "commands in cmb", WITH(STEER) | WITH(CMB)},
    {steered_in_mode, "commands in window", WITH(STEER) | WITH(WINDOW)},
    {steered_in_mode, "commands in timewarp", WITH(STEER) | WITH(TIMEWARP)},
    {steered_in_mode, "commands in hybrid", WITH(STEER) | WITH(HYBRID)},
    {steered_in_mode, "commands in replica", WITH(STEER) | WITH(REPLICA)},
    {replays, "commands with --drop", WITH(STEER)},
    {replays, "commands with /gain=", WITH(STEER)},
    {steered_in_teams, "commands to teams", WITH(STEER) | WITH(TEAMS)},
    {steered_and_saved, "commands in a checkpoint", WITH(STEER) | WITH(RESUME)},
    {was_harmed, "deaths or long stalls", WITH(SURVIVE)},
    {recovered, "recoveries from memory", WITH(SURVIVE)},
    {said, "lost rank 0", WITH(SURVIVE)},
    {said, "from the last checkpoint", WITH(DOOM) | WITH(CHECKPOINT)},
    {recovered_twice, "several recoveries", WITH(DOOM)},
    {recovered_in_teams, "recoveries in teams", WITH(DOOM) | WITH(TEAMS) | WITH(REPLICATE)},
    {recovered_replicas, "recoveries of replicas", WITH(DOOM) | WITH(REPLICA)},
};

enum { COUNTERS = sizeof counters / sizeof *counters };
_Static_assert((int)COUNTERS <= (int)TALLY_COUNTERS, "a tally has room for every counter");

void tally_add(struct tally *tally, const struct blueprint *blueprint, const struct errand *errand,
               const struct run *run)
{
    for (int i = 0; i < COUNTERS; i++) {
        tally->runs[i] +=
            counters[i].holds((struct sighting){blueprint, errand, run, counters[i].name});
    }
}

void tally_print(const struct tally *tally, FILE *out)
{
    fputs("runs with:", out);
    for (int i = 0; i < COUNTERS; i++) {
        fprintf(out, "%s%s %" PRIu64, i % 5 ? ", " : "\n  ", counters[i].name, tally->runs[i]);
    }
    fputc('\n', out);
}

const char *tally_gap(const struct tally *tally, uint64_t features)
{
    for (int i = 0; i < COUNTERS; i++) {
        if ((counters[i].needs & ~features) == 0 && tally->runs[i] == 0) {
            return counters[i].name;
        }
    }
    return NULL;
}
