#include "kernel/output/result_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/base/paths.h"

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
    if (file->earlier && claim_is_held(file->claims, file->kind) &&
        rename(file->earlier, file->path) == 0)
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

bool result_file_open(struct result_file *file)
{
    if (!file->displaced && !claim_is_held(file->claims, file->kind))
        displace(file);
    const char *partial = setup_format(file->claims->setup, "%s.partial", file->path);
    if (!(file->stream = fopen(partial, "we")))
        return false;
    file->partial = partial;
    if (file->mode)
        fchmod(fileno(file->stream), file->mode);
    return true;
}

bool result_file_close(struct result_file *file)
{
    FILE *stream = file->stream;
    file->stream = NULL;
    return stream_close_synced(stream);
}

bool result_file_publish(struct result_file *file)
{
    if (!file->displaced && !claim_is_held(file->claims, file->kind)) {
        /* The run that has taken over has reused the partial file's name. */
        file->partial = NULL;
        errno = ESTALE;
        return false;
    }
    if (rename(file->partial, file->path) != 0)
        return false;
    file->partial = NULL;
    return folder_sync_parent(file->path);
}

void result_file_discard(struct result_file *file)
{
    if (file->stream)
        fclose(file->stream);
    if (file->partial && (file->displaced || claim_is_held(file->claims, file->kind)))
        unlink(file->partial);
    file->stream = NULL;
    file->partial = NULL;
}
