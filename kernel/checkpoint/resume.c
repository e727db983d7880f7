#include "kernel/checkpoint/resume.h"

#include <errno.h>
#include <stdlib.h>

#include "kernel/checkpoint/part.h"

static const char *const NOTHING_WHOLE = "--resume: no checkpoint in %s is whole (%s); restore one "
                                         "from a backup, or start a new run";

static void note_damage(struct resume *resume, int candidate, const char *path, const char *fault)
{
    if (fault && !resume->damage[candidate])
        resume->damage[candidate] = memory_format("%s is damaged: %s", path, fault);
}

/* Each rank reads only its share of the files, and the first round pools what they found. */
static void examine(struct rank *rank, struct resume *resume, int candidate)
{
    const char *folder = rank->options.resume, *fault = NULL;
    long number = resume->numbers.newest_first[candidate];
    struct cut *cut = &resume->cuts[candidate];
    char *path = checkpoint_path(folder, number, false, "manifest.json");
    json_t *manifest = manifest_read(path, cut, &fault);
    note_damage(resume, candidate, path, fault);
    free(path);
    if (resume->manifest) {
        json_decref(manifest);
    } else {
        resume->manifest = manifest;
    }
    for (int part = rank->transport->rank; part < cut->parts && !resume->damage[candidate];
         part += rank->transport->size) {
        path = checkpoint_part_path(folder, number, false, part);
        note_damage(resume, candidate, path, part_verify(path, cut->stamp, part));
        free(path);
    }
}

void resume_prepare(struct rank *rank, struct resume *resume)
{
    const char *folder = rank->options.resume;
    if (!checkpoints_list(folder, &resume->numbers))
        ramify_refuse(&rank->setup,
                      "--resume: cannot read %s: %s; name the folder that was given "
                      "to --checkpoint",
                      folder, strerror(errno));
    if (!resume->numbers.count)
        ramify_refuse(&rank->setup,
                      "--resume: there is no checkpoint in %s; name the folder that "
                      "was given to --checkpoint, or start without --resume",
                      folder);
    for (int i = 0; i < resume->numbers.count; i++)
        examine(rank, resume, i);
    if (!resume->manifest)
        ramify_refuse(&rank->setup, NOTHING_WHOLE, folder, resume->damage[0]);
    json_int_t format = json_integer_value(json_object_get(resume->manifest, "format"));
    if (format > CHECKPOINT_FORMAT)
        ramify_refuse(&rank->setup,
                      "--resume: the checkpoint has format %lld, and this Ramify reads "
                      "up to %d; use the newer Ramify that saved it",
                      (long long)format, CHECKPOINT_FORMAT);
    resume->saved_variations = manifest_restore_options(rank, resume->manifest);
}

void resume_check_model(struct rank *rank, struct resume *resume)
{
    manifest_check_model(rank, resume->manifest);
    if (rank->options.end == 0)
        rank->plan.end = json_integer_value(json_object_get(resume->manifest, "end"));
}

void resume_contribute(struct rank *rank, struct resume *resume)
{
    for (int i = 0; i < resume->numbers.count; i++)
        if (resume->damage[i]) {
            struct buffer *note = round_begin_note(rank, NOTE_DAMAGE);
            buffer_put_word(note, (uint64_t)i);
            buffer_put_text(note, resume->damage[i]);
            round_end_note(rank);
        }
}

void resume_note(struct resume *resume, struct reader *reader)
{
    char **damage = &resume->damage[reader_below(reader, MOST_CANDIDATES)];
    if (!*damage)
        *damage = memory_format("%s", reader_text(reader));
}

/* No LP has run past the cut's highest clock, so from there on the future is still open. */
static bool fits_cut(struct rank *rank, const struct resume *resume, struct cut cut)
{
    const struct plan *plan = &rank->plan;
    struct time_text clock = plan_time_text(plan, MAX(cut.reached - 1, 0));
    if (plan->end < cut.reached)
        rank_abort(rank, STATUS_USAGE,
                   "--resume: the checkpoint has reached time %s, so the run "
                   "cannot end at %s; give a later --end",
                   clock.text, plan_time_text(plan, plan->end).text);
    for (int i = resume->saved_variations; i < rank->options.variation_count; i++)
        if (ticks_from_units(plan->ticks_per_unit, rank->options.variations[i].from) <
            MAX(cut.reached, 1))
            rank_abort(rank, STATUS_USAGE,
                       "--vary %s: the checkpoint has reached time %s; give a "
                       "time after that",
                       rank->options.variations[i].name, clock.text);
    return !rank->trouble;
}

static void load(struct rank *rank, struct resume *resume)
{
    const char *folder = rank->options.resume;
    int chosen = 0;
    while (chosen < resume->numbers.count && resume->damage[chosen])
        chosen++;
    if (chosen == resume->numbers.count) {
        rank_abort(rank, STATUS_USAGE, NOTHING_WHOLE, folder, resume->damage[0]);
        return;
    }
    resume->loaded = resume->numbers.newest_first[chosen];
    for (int i = 0; i < chosen && rank_is_first(rank); i++)
        rank_say(rank, "warning", "%s; going on from checkpoint-%06ld instead", resume->damage[i],
                 resume->loaded);
    struct cut cut = resume->cuts[chosen];
    if (!fits_cut(rank, resume, cut))
        return;
    rank->bounds.reached = cut.reached;
    rank->bounds.gvt = (struct vtime){cut.gvt, 0};
    rank->bounds.safe = rank->bounds.front = rank->bounds.committed = rank->bounds.gvt;
    for (int part = rank->transport->rank; part < cut.parts; part += rank->transport->size) {
        char *path = checkpoint_part_path(folder, resume->loaded, false, part);
        const char *fault = part_load(rank, path, cut.stamp, part);
        if (fault)
            rank_abort(rank, STATUS_USAGE,
                       "--resume: cannot load %s: %s; remove that checkpoint to "
                       "go on from the one before",
                       path, fault);
        free(path);
    }
}

static void check_complete(struct rank *rank)
{
    const struct directory *directory = &rank->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++)
        if (!directory_slot(directory, slot)->occupied)
            rank_abort(rank, STATUS_USAGE,
                       "--resume: the checkpoint in %s lacks LP %u; remove it to "
                       "go on from the one before",
                       rank->options.resume, directory_id(directory, slot));
}

void resume_conclude(struct rank *rank, struct resume *resume, const struct round *all)
{
    if (!resume->loaded)
        load(rank, resume);
    else if (round_is_quiet(all))
        check_complete(rank);
}

void resume_release(struct resume *resume)
{
    for (int i = 0; i < MOST_CANDIDATES; i++)
        free(resume->damage[i]);
    json_decref(resume->manifest);
}
