#include "kernel/checkpoint/resume.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/checkpoint/part.h"
#include "kernel/checkpoint/replay.h"
#include "kernel/checkpoint/restore.h"

static const char *const NOTHING_WHOLE = "--resume: no checkpoint in %s is whole (%s); restore one "
                                         "from a backup, or start a new run";

static const char *const FOLDER_CHANGED =
    "--resume: the checkpoints in %s changed while they were read, or differ between nodes; if "
    "another run saves there, stop it or resume from a copy";

/* A note starts with the number of a damaged candidate, or with this if rank 0's list follows. */
enum { NOTE_OF_LIST = MOST_CANDIDATES };

/* A run that saves in the folder removes each checkpoint whole, so a missing one is not damaged. */
static bool has_vanished(const struct resume *resume, long number)
{
    char *path = checkpoint_path(resume->folder, number, false, NULL);
    bool vanished = access(path, F_OK) != 0;
    free(path);
    return vanished;
}

static void note_damage(struct resume *resume, int candidate, const char *path, const char *fault)
{
    if (fault && !resume->damage[candidate])
        resume->damage[candidate] = memory_format("%s is damaged: %s", path, fault);
}

/* Each rank reads only its share of the files, and the first round pools what they found. */
static void examine(struct resume *resume, int candidate)
{
    const struct engine *engine = resume->engine;
    const char *folder = resume->folder, *fault = NULL;
    long number = resume->numbers.newest_first[candidate];
    struct edition *cut = &resume->cuts[candidate];
    char *path = checkpoint_path(folder, number, false, "manifest.json");
    json_t *manifest = manifest_read(path, cut, &fault);
    note_damage(resume, candidate, path, fault);
    free(path);
    if (resume->manifest) {
        json_decref(manifest);
    } else {
        resume->manifest = manifest;
    }
    for (int part = engine->wire->transport->rank; part < cut->parts && !resume->damage[candidate];
         part += engine->wire->transport->size) {
        struct part_file file = {folder, checkpoint_part_path(folder, number, false, part),
                                 cut->stamp, part};
        fault = part_verify(&file);
        note_damage(resume, candidate, file.path, fault);
        free(file.path);
    }
}

static void read_note(void *owner, int from, struct reader *note)
{
    (void)from;
    struct resume *resume = owner;
    uint64_t subject = reader_below(note, NOTE_OF_LIST + 1);
    /* Ranks that disagree on the candidates could each load their share of a different one. */
    for (int i = 0; subject == NOTE_OF_LIST && i < MOST_CANDIDATES; i++)
        resume->changed |= reader_word(note) != (uint64_t)resume->numbers.newest_first[i];
    if (subject != NOTE_OF_LIST && !resume->damage[subject])
        resume->damage[subject] = memory_format("%s", reader_text(note));
}

void resume_prepare(struct resume *resume, struct feature *feature, const char *folder,
                    struct model *model)
{
    struct engine *engine = feature->engine;
    *resume = (struct resume){engine, feature->all, folder,
                              .note = round_add_note(&engine->time->rounds, read_note, resume)};
    if (!checkpoints_list(folder, &resume->numbers))
        ramify_refuse(engine->model->setup,
                      "--resume: cannot read %s: %s; name the folder that was given "
                      "to --checkpoint",
                      folder, strerror(errno));
    if (!resume->numbers.count)
        ramify_refuse(engine->model->setup,
                      "--resume: there is no checkpoint in %s; name the folder that "
                      "was given to --checkpoint, or start without --resume",
                      folder);
    activity_begin(engine->console->activity, "checking the checkpoints in %s", folder);
    for (int i = 0; i < resume->numbers.count; i++)
        examine(resume, i);
    if (resume->damage[0] && has_vanished(resume, resume->numbers.newest_first[0]))
        ramify_refuse(engine->model->setup, FOLDER_CHANGED, folder);
    if (!resume->manifest)
        ramify_refuse(engine->model->setup, NOTHING_WHOLE, folder, resume->damage[0]);
    json_int_t format = json_integer_value(json_object_get(resume->manifest, "format"));
    if (format > CHECKPOINT_FORMAT)
        ramify_refuse(engine->model->setup,
                      "--resume: the checkpoint has format %lld, and this Ramify reads "
                      "up to %d; use the newer Ramify that saved it",
                      (long long)format, CHECKPOINT_FORMAT);
    restore_options(feature, model, resume->manifest);
}

void resume_contribute(struct resume *resume)
{
    if (wire_is_first(resume->engine->wire)) {
        struct buffer *note = round_begin_note(&resume->engine->time->rounds, resume->note);
        buffer_put_word(note, NOTE_OF_LIST);
        for (int i = 0; i < MOST_CANDIDATES; i++)
            buffer_put_word(note, (uint64_t)resume->numbers.newest_first[i]);
        round_end_note(&resume->engine->time->rounds);
    }
    for (int i = 0; i < resume->numbers.count; i++)
        if (resume->damage[i]) {
            struct buffer *note = round_begin_note(&resume->engine->time->rounds, resume->note);
            buffer_put_word(note, (uint64_t)i);
            buffer_put_text(note, resume->damage[i]);
            round_end_note(&resume->engine->time->rounds);
        }
}

/* The future is still open from where no LP has run and no line has been written. */
static bool fits_cut(const struct resume *resume, struct edition cut)
{
    const struct model *model = resume->engine->model;
    /* Another seed's set-up may have set a later end of its own. */
    bool ends_differ = model->reads_seed && model->settings.replications > 1 &&
                       model->settings.end == 0 && !model->settings.saved_end;
    ramify_time reached = MAX(cut.reached, stream_fixed_until(cut.written));
    if (model->end < reached && !ends_differ)
        console_abort(resume->engine->console, STATUS_USAGE,
                      "--resume: the checkpoint has reached time %s, so the run cannot end at %s; "
                      "give a later --end",
                      model_time_text(model, reached - 1).text,
                      model_time_text(model, model->end).text);
    EACH_FEATURE (feature, resume->features, check_resume)
        feature->type->check_resume(feature, reached);
    return !resume->engine->console->error;
}

void resume_load(struct resume *resume, struct archive *archive)
{
    struct engine *engine = resume->engine;
    const char *folder = resume->folder;
    if (resume->changed) {
        console_abort(engine->console, STATUS_USAGE, FOLDER_CHANGED, folder);
        return;
    }
    int chosen = 0;
    while (chosen < resume->numbers.count && resume->damage[chosen])
        chosen++;
    if (chosen == resume->numbers.count) {
        console_abort(engine->console, STATUS_USAGE, NOTHING_WHOLE, folder, resume->damage[0]);
        return;
    }
    resume->loaded = resume->numbers.newest_first[chosen];
    for (int i = 0; i < chosen && wire_is_first(engine->wire); i++)
        console_say(engine->console, "warning", "%s; going on from checkpoint-%06ld instead",
                    resume->damage[i], resume->loaded);
    struct edition cut = resume->cuts[chosen];
    resume->oldest_archive = cut.archive;
    if (!fits_cut(resume, cut))
        return;
    activity_begin(engine->console->activity, "loading the checkpoint in %s", folder);
    time_resume(engine->time, cut.gvt, cut.reached);
    if (cut.in_batches)
        assignment_open_only(engine->assignment);
    else if (engine->assignment->order.task == TASK_OPEN)
        assignment_keep_cut(engine->assignment, cut.gvt, cut.reached);
    for (int part = engine->wire->transport->rank; part < cut.parts;
         part += engine->wire->transport->size) {
        struct part_file file = {folder, checkpoint_part_path(folder, resume->loaded, false, part),
                                 cut.stamp, part};
        const char *fault = part_read(engine, &file, archive);
        if (fault && has_vanished(resume, resume->loaded))
            console_abort(engine->console, STATUS_USAGE, FOLDER_CHANGED, folder);
        else if (fault)
            console_abort(engine->console, STATUS_USAGE, CANNOT_LOAD, file.path, fault);
        free(file.path);
    }
    if (!engine->console->error)
        replay_stream(engine, folder, resume->loaded, cut);
    activity_end(engine->console->activity);
}

void resume_check_complete(const struct resume *resume)
{
    const struct engine *engine = resume->engine;
    const struct directory *directory = &engine->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++)
        if (!directory_slot(directory, slot)->occupied)
            console_abort(engine->console, STATUS_USAGE,
                          "--resume: the checkpoint in %s lacks LP %u; remove it to "
                          "go on from the one before",
                          resume->folder, directory_id(directory, slot));
}

void resume_release(struct resume *resume)
{
    for (int i = 0; i < MOST_CANDIDATES; i++)
        free(resume->damage[i]);
    json_decref(resume->manifest);
}
