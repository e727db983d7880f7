#include "kernel/run/continuity.h"

#include "kernel/run/features.h"
#include "kernel/run/phases.h"

struct survival_terms rank_survival_terms(const struct rank *rank)
{
    return (struct survival_terms){rank->settings.cut_seconds, settings_saves_in(&rank->settings),
                                   rank->options.restoring};
}

void rank_protect(struct rank *rank, struct store *store, struct comeback *comeback)
{
    rank->assignment.survival =
        (struct survival){store, comeback, .is_on = rank->wire.transport->size > 1};
    rank->assignment.control.directions = comeback->past.directions;
}

enum phase rank_phase(const struct rank *rank)
{
    return rank->time.phase;
}

char *rank_manifest(struct rank *rank)
{
    const struct survival *survival = &rank->assignment.survival;
    if (!survival->description || !survival_has_origin(survival))
        return NULL;
    json_t *manifest = json_deep_copy(survival->description);
    EACH_FEATURE (feature, rank->settings.features, save_options)
        feature->type->save_options(feature, manifest);
    char *text = json_dumps(manifest, JSON_COMPACT);
    json_decref(manifest);
    return text;
}

bool rank_can_resume(const char *folder)
{
    return features_can_resume(folder);
}

int rank_writers(const struct rank *rank)
{
    return rank->output.stream.records_stay ? rank->output.stream.ranks : 1;
}

ramify_time rank_printed(const struct rank *rank)
{
    return rank->output.stream.printed;
}

bool rank_is_outdone(const struct rank *rank)
{
    return rank->output.claims.losses && claims_are_contested(&rank->output.claims);
}

/* Rank 0 reports before the last round, but gives an error only after it. */
bool rank_end_if_reported(struct rank *rank)
{
    if (!rank_ends_study(rank))
        return false;
    if (rank->time.phase == PHASE_FINISH && rank->finish.over && rank->number == 0)
        phases_end(rank, rank->console.status);
    return rank->assignment.verdict.conclusion == RUN_ENDED_STUDY &&
           (rank->number == 0 || !rank->console.error);
}
