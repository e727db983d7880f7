#include "kernel/checkpoint/saving.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/base/paths.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/part.h"

void saving_prepare(struct saving *saving, struct feature *feature, const char *folder,
                    const char *resumed)
{
    struct engine *engine = saving->engine = feature->engine;
    saving->folder = folder;
    saving->features = feature->all;
    struct checkpoint_numbers existing;
    /* Rank 0 may not have made the folder yet. */
    if (!checkpoints_list(folder, &existing) && errno != ENOENT)
        ramify_refuse(engine->model->setup,
                      "--checkpoint: cannot read %s: %s; name a folder that all ranks can use",
                      folder, strerror(errno));
    if (existing.count && !(resumed && path_is_same(resumed, folder)))
        ramify_refuse(engine->model->setup,
                      "--checkpoint: %s holds the checkpoints of an earlier run; add "
                      "--resume to go on from them, or name an empty folder",
                      folder);
    saving->number = saving->previous = existing.newest_first[0];
    saving->first_number = saving->number + 1;
    saving->archive =
        (struct archive){engine, folder, saving->first_number, .rank = engine->output->stream.rank};
    archive_attach(&saving->archive);
    if (!wire_is_first(engine->wire))
        return;
    saving->description = manifest_describe(engine->model, feature->all);
    /* Later ones are from a run that was killed before its first checkpoint. */
    archives_prune(folder, 0, saving->number);
}

void saving_check_folder(const struct saving *saving)
{
    struct engine *engine = saving->engine;
    int rank = engine->wire->transport->rank;
    /* Writing in the folder also makes NFS forget what it has cached of the folder's entries. */
    if (!folder_prepare(saving->folder))
        console_abort(engine->console, STATUS_USAGE,
                      "--checkpoint: rank %d cannot write in %s: %s; name a writable folder that "
                      "all nodes share",
                      rank, saving->folder, strerror(errno));
    else if (!claim_is_visible(CLAIM_CHECKPOINT, saving->folder))
        console_abort(engine->console, STATUS_USAGE,
                      "--checkpoint: %s is not the same folder for rank %d as for rank 0; name one "
                      "that all nodes share",
                      saving->folder, rank);
}

static bool holds_folder(const struct saving *saving)
{
    return claim_is_held(&saving->engine->output->claims, CLAIM_CHECKPOINT);
}

void saving_tidy(const struct saving *saving)
{
    if (holds_folder(saving))
        checkpoints_prune(saving->folder, 0, 0);
}

/* Frees the message. */
static void fail(struct saving *saving, char *message)
{
    saving->failed = true;
    if (saving->is_last)
        console_fail_late(saving->engine->console, "%s. The run's results are complete", message);
    else
        console_abort(saving->engine->console, STATUS_FAILED, "%s", message);
    free(message);
}

static void fail_to_write(struct saving *saving, const char *path)
{
    fail(saving, memory_format("cannot write the checkpoint %s: %s; earlier checkpoints are "
                               "untouched, so make the folder writable for all ranks, with enough "
                               "room, and use --resume",
                               path, strerror(errno)));
}

static bool check_claim(struct saving *saving)
{
    if (holds_folder(saving))
        return true;
    fail(saving,
         memory_format("cannot write the checkpoint: this run's claim on %s was removed, or "
                       "was taken over while the run was suspended; give each run a folder "
                       "of its own",
                       saving->folder));
    return false;
}

void saving_write_part(struct saving *saving, uint64_t executed, ramify_time gvt,
                       ramify_time reached)
{
    struct engine *engine = saving->engine;
    const char *folder = saving->folder;
    const struct order *order = &engine->assignment->order;
    const int64_t identity[] = {++saving->number, (int64_t)(executed + order->serial - FIRST_RUN),
                                reached, engine->model->fingerprint};
    saving->cut = (struct edition){hash_bytes(identity, sizeof identity, 0),
                                   !order->alone,
                                   engine->wire->transport->size,
                                   gvt,
                                   reached,
                                   .archive = saving->first_number};
    memcpy(saving->cut.written, engine->output->stream.written, sizeof saving->cut.written);
    activity_begin(engine->console->activity, "writing a checkpoint in %s", folder);
    char *partial = checkpoint_path(folder, saving->number, true, NULL);
    char *path = checkpoint_part_path(folder, saving->number, true, engine->wire->transport->rank);
    if ((mkdir(partial, 0777) != 0 && errno != EEXIST) ||
        !part_write(&saving->archive, path, saving->cut.stamp, engine->wire->transport->rank))
        fail_to_write(saving, path);
    char *archived = saving->failed ? NULL : archive_sync(&saving->archive);
    int error = errno;
    /* A run that has taken over the folder will have made files of the same names. */
    if (archived && (!wire_is_first(engine->wire) || check_claim(saving))) {
        errno = error;
        fail_to_write(saving, archived);
    }
    free(archived);
    saving->archive.generation = saving->number + 1;
    activity_end(engine->console->activity);
    free(partial);
    free(path);
}

/* A part that rank 0 cannot see was written to a folder of the same name on another node. */
static bool check_parts(struct saving *saving)
{
    bool found = true;
    for (int part = 0; part < saving->cut.parts && found; part++) {
        char *path = checkpoint_part_path(saving->folder, saving->number, true, part);
        found = stat(path, &(struct stat){0}) == 0;
        if (!found)
            fail(saving, memory_format("rank 0 cannot find %s: %s; give --checkpoint a folder that "
                                       "all nodes share",
                                       path, strerror(errno)));
        free(path);
    }
    return found;
}

void saving_publish(struct saving *saving)
{
    const char *folder = saving->folder;
    if (!check_claim(saving) || !check_parts(saving))
        return;
    char *partial = checkpoint_path(folder, saving->number, true, NULL);
    /* Commands may have added options since the run began. */
    EACH_FEATURE (feature, saving->features, save_options)
        feature->type->save_options(feature, saving->description);
    char *whole = checkpoint_path(folder, saving->number, false, NULL);
    char *manifest = checkpoint_path(folder, saving->number, true, "manifest.json");
    if (manifest_write(manifest, saving->description, saving->cut) && folder_sync(partial) &&
        rename(partial, whole) == 0 && folder_sync(folder)) {
        checkpoints_prune(folder, saving->number, saving->previous);
        archives_prune(folder, saving->previous_archive, saving->number);
    } else {
        fail_to_write(saving, whole);
    }
    saving->previous_archive = saving->cut.archive;
    saving->previous = saving->number;
    free(partial);
    free(whole);
    free(manifest);
}
