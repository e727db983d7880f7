#include "kernel/checkpoint/saving.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/checkpoint/part.h"

static bool same_folder(const char *a, const char *b)
{
    struct stat first, second;
    return a && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

void saving_prepare(struct rank *rank, struct saving *saving)
{
    const struct options *options = &rank->options;
    const char *folder = options->checkpoint;
    struct checkpoint_numbers existing;
    if (!folder_prepare(folder) || !checkpoints_list(folder, &existing))
        ramify_refuse(&rank->setup, "--checkpoint: cannot write in %s: %s; name a writable folder",
                      folder, strerror(errno));
    if (existing.count && !same_folder(options->resume, folder))
        ramify_refuse(&rank->setup,
                      "--checkpoint: %s holds the checkpoints of an earlier run; add "
                      "--resume to go on from them, or name an empty folder",
                      folder);
    saving->number = saving->previous = existing.newest_first[0];
    if (rank_is_first(rank)) {
        saving->description = manifest_describe(rank);
        checkpoints_prune(folder, 0, 0);
    }
}

static void fail(struct rank *rank, const char *path)
{
    rank_abort(rank, STATUS_FAILED,
               "cannot write the checkpoint %s: %s; earlier checkpoints are untouched, so make the "
               "folder writable for all ranks, with enough room, and use --resume",
               path, strerror(errno));
}

void saving_write_part(struct rank *rank, struct saving *saving, const struct round *all)
{
    const char *folder = rank->options.checkpoint;
    const int64_t identity[] = {++saving->number, (int64_t)all->executed, all->reached,
                                rank->plan.fingerprint};
    ramify_time gvt = MIN(all->floor.time, bounds_limit(rank));
    saving->cut = (struct cut){hash_bytes(identity, sizeof identity, 0), rank->transport->size,
                               gvt == TIME_NEVER ? all->reached : gvt, all->reached};
    history_collect(rank, VTIME_NEVER);
    char *partial = checkpoint_path(folder, saving->number, true, NULL);
    char *path = checkpoint_part_path(folder, saving->number, true, rank->transport->rank);
    if ((mkdir(partial, 0777) != 0 && errno != EEXIST) ||
        !part_write(rank, path, saving->cut.stamp, rank->transport->rank))
        fail(rank, path);
    free(partial);
    free(path);
}

/* A part that rank 0 cannot see was written to a folder of the same name on another node. */
static void check_parts(struct rank *rank, const struct saving *saving)
{
    for (int part = 0; part < saving->cut.parts && !rank->trouble; part++) {
        char *path = checkpoint_part_path(rank->options.checkpoint, saving->number, true, part);
        if (stat(path, &(struct stat){0}) != 0)
            rank_abort(rank, STATUS_FAILED,
                       "rank 0 cannot find %s: %s; give --checkpoint a folder "
                       "that all nodes share",
                       path, strerror(errno));
        free(path);
    }
}

void saving_publish(struct rank *rank, struct saving *saving)
{
    const char *folder = rank->options.checkpoint;
    char *partial = checkpoint_path(folder, saving->number, true, NULL);
    char *whole = checkpoint_path(folder, saving->number, false, NULL);
    char *manifest = checkpoint_path(folder, saving->number, true, "manifest.json");
    check_parts(rank, saving);
    if (!rank->trouble &&
        !(manifest_write(manifest, saving->description, saving->cut) && folder_sync(partial) &&
          rename(partial, whole) == 0 && folder_sync(folder)))
        fail(rank, whole);
    if (!rank->trouble)
        checkpoints_prune(folder, saving->number, saving->previous);
    saving->previous = saving->number;
    free(partial);
    free(whole);
    free(manifest);
}
