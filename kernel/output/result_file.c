#include "kernel/output/result_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/base/paths.h"

static bool is_held(const struct result_file *file)
{
    return file->kind == CLAIM_KINDS || claim_is_held(file->claims, file->kind);
}

static const char *earlier_path(const struct result_file *file, int number)
{
    return setup_format(file->claims->setup, "%s.earlier-%d", file->path, number);
}

bool result_file_set_aside(struct result_file *file)
{
    struct stat status;
    if (lstat(file->path, &status) != 0)
        return errno == ENOENT;
    file->mode = S_ISREG(status.st_mode) ? status.st_mode & 0777 : 0;
    const char *earlier = earlier_path(file, 1);
    for (int number = 2; lstat(earlier, &status) == 0; number++)
        earlier = earlier_path(file, number);
    if (rename(file->path, earlier) != 0)
        return false;
    file->earlier = earlier;
    folder_sync_parent(file->path);
    return true;
}

void result_file_put_back(struct result_file *file)
{
    if (file->earlier && is_held(file) && rename(file->earlier, file->path) == 0)
        file->earlier = NULL;
}

void result_file_remove_earlier(const struct result_file *file)
{
    for (int number = 1; !file->displaced && unlink(earlier_path(file, number)) == 0; number++)
        continue;
}

/* The name may be another run's by now, but a finished result must not be lost. */
static void displace(struct result_file *file)
{
    const char *record = file->claims->record;
    char *folder = path_parent(file->path);
    folder_prepare(folder);
    free(folder);
    file->name = file->path = setup_format(file->claims->setup, "%s.displaced-%08x", file->path,
                                           (unsigned)hash_bytes(record, strlen(record), 0));
    file->displaced = true;
}

static const char *partial_path(const struct result_file *file)
{
    return setup_format(file->claims->setup, "%s.partial", file->path);
}

bool result_file_has_partial(const struct result_file *file)
{
    struct stat status;
    return lstat(partial_path(file), &status) == 0 && S_ISREG(status.st_mode);
}

bool result_file_open(struct result_file *file)
{
    if (!file->displaced && !is_held(file))
        displace(file);
    const char *partial = partial_path(file);
    /* A run that was suspended, and has lost its claim, may still have the old file open. */
    if (result_file_has_partial(file))
        unlink(partial);
    if (!(file->stream = fopen(partial, "w+e")))
        return false;
    file->partial = partial;
    if (file->mode)
        fchmod(fileno(file->stream), file->mode);
    return true;
}

void result_file_adopt(struct result_file *file)
{
    file->partial = partial_path(file);
}

bool result_file_is_in_place(const struct result_file *file)
{
    struct stat named, opened;
    return (file->displaced || is_held(file)) && stat(file->partial, &named) == 0 &&
           fstat(fileno(file->stream), &opened) == 0 && named.st_dev == opened.st_dev &&
           named.st_ino == opened.st_ino;
}

bool result_file_close(struct result_file *file)
{
    FILE *stream = file->stream;
    file->stream = NULL;
    return stream_close_synced(stream);
}

bool result_file_publish(struct result_file *file)
{
    if (!file->displaced && !is_held(file)) {
        /* The run that has taken over has reused the partial file's name. */
        file->partial = NULL;
        errno = ESTALE;
        return false;
    }
    if (rename(file->partial, file->path) != 0)
        return false;
    file->partial = NULL;
    if (file->displaced)
        console_fail_late(file->claims->console,
                          "this run's claim on the place for its results was removed or taken "
                          "over, so they have names like %s; rename them",
                          file->name);
    return folder_sync_parent(file->path);
}

void result_file_discard(struct result_file *file)
{
    if (file->partial && (file->displaced || is_held(file)))
        unlink(file->partial);
    result_file_leave(file);
}

void result_file_leave(struct result_file *file)
{
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
    file->partial = NULL;
}

void result_file_fail(const struct result_file *file)
{
    console_abort(file->claims->console, STATUS_FAILED, CANNOT_WRITE, file->name, strerror(errno));
}
