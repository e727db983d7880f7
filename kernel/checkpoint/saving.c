#include "kernel/checkpoint/saving.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/part.h"
#include "kernel/engine/rollback.h"

static bool same_folder(const char *a, const char *b)
{
    struct stat first, second;
    return a && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

void saving_prepare(struct saving *saving, struct feature *feature, const char *folder,
                    const char *resumed)
{
    struct engine *engine = saving->engine = feature->engine;
    saving->folder = folder;
    struct checkpoint_numbers existing;
    if (!folder_prepare(folder) || !checkpoints_list(folder, &existing))
        ramify_refuse(engine->model->setup,
                      "--checkpoint: cannot write in %s: %s; name a writable folder", folder,
                      strerror(errno));
    if (existing.count && !same_folder(resumed, folder))
        ramify_refuse(engine->model->setup,
                      "--checkpoint: %s holds the checkpoints of an earlier run; add "
                      "--resume to go on from them, or name an empty folder",
                      folder);
    saving->number = saving->previous = existing.newest_first[0];
    if (wire_is_first(engine->wire)) {
        saving->description = manifest_describe(engine->model, feature->all);
        checkpoints_prune(folder, 0, 0);
    }
}

static void fail(struct engine *engine, const char *path)
{
    console_abort(
        engine->console, STATUS_FAILED,
        "cannot write the checkpoint %s: %s; earlier checkpoints are untouched, so make the "
        "folder writable for all ranks, with enough room, and use --resume",
        path, strerror(errno));
}

void saving_write_part(struct saving *saving, const struct round *all)
{
    struct engine *engine = saving->engine;
    const char *folder = saving->folder;
    const int64_t identity[] = {++saving->number, (int64_t)all->executed, all->reached,
                                engine->model->fingerprint};
    ramify_time gvt = MIN(all->floor.time, engine->time->limit);
    saving->cut =
        (struct cut){hash_bytes(identity, sizeof identity, 0), engine->wire->transport->size,
                     gvt == TIME_NEVER ? all->reached : gvt, all->reached};
    fossils_collect(engine, VTIME_NEVER);
    char *partial = checkpoint_path(folder, saving->number, true, NULL);
    char *path = checkpoint_part_path(folder, saving->number, true, engine->wire->transport->rank);
    if ((mkdir(partial, 0777) != 0 && errno != EEXIST) ||
        !part_write(engine, path, saving->cut.stamp, engine->wire->transport->rank))
        fail(engine, path);
    free(partial);
    free(path);
}

/* A part that rank 0 cannot see was written to a folder of the same name on another node. */
static void check_parts(struct engine *engine, const struct saving *saving)
{
    for (int part = 0; part < saving->cut.parts && !engine->console->error; part++) {
        char *path = checkpoint_part_path(saving->folder, saving->number, true, part);
        if (stat(path, &(struct stat){0}) != 0)
            console_abort(engine->console, STATUS_FAILED,
                          "rank 0 cannot find %s: %s; give --checkpoint a folder "
                          "that all nodes share",
                          path, strerror(errno));
        free(path);
    }
}

void saving_publish(struct saving *saving)
{
    struct engine *engine = saving->engine;
    const char *folder = saving->folder;
    char *partial = checkpoint_path(folder, saving->number, true, NULL);
    char *whole = checkpoint_path(folder, saving->number, false, NULL);
    char *manifest = checkpoint_path(folder, saving->number, true, "manifest.json");
    check_parts(engine, saving);
    if (!engine->console->error &&
        !(manifest_write(manifest, saving->description, saving->cut) && folder_sync(partial) &&
          rename(partial, whole) == 0 && folder_sync(folder)))
        fail(engine, whole);
    if (!engine->console->error)
        checkpoints_prune(folder, saving->number, saving->previous);
    saving->previous = saving->number;
    free(partial);
    free(whole);
    free(manifest);
}
