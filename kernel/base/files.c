#include "kernel/base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/memory.h"
#include "kernel/base/paths.h"

bool file_write(int file, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write(file, (const char *)data + done, size - done);
        if (count < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(count, 0);
    }
    return true;
}

bool file_read_at(int file, void *data, size_t size, uint64_t offset)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = pread(file, (char *)data + done, size - done, (off_t)(offset + done));
        if (count == 0)
            errno = ENODATA;
        if (count <= 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(count, 0);
    }
    return true;
}

bool file_read_start(const char *path, char *text, size_t size)
{
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return false;
    posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED);
    ssize_t count = read(file, text, size - 1);
    int error = errno;
    close(file);
    text[MAX(count, 0)] = 0;
    errno = error;
    return count >= 0;
}

bool file_cut_back(int file, uint64_t size)
{
    return ftruncate(file, (off_t)size) == 0 && lseek(file, (off_t)size, SEEK_SET) >= 0;
}

bool file_sync(int file)
{
    return fsync(file) == 0 || errno == EINVAL || errno == ENOSYS || errno == ENOTSUP;
}

/* A file system that cannot do this leaves it all to the sync. But Linux tells of an error of the
 * disk only once, so that must not be overlooked. */
bool file_write_back(int file, uint64_t *sent, uint64_t size)
{
    enum { PIECE_BYTES = 8 << 20 }; /* keeps a disk busy, and takes it a fraction of a second */
    off_t from = (off_t)*sent;
    if (size - *sent < PIECE_BYTES)
        return true;
    *sent = size;
    bool done = (!from || sync_file_range(file, 0, from, SYNC_FILE_RANGE_WAIT_BEFORE) == 0) &&
                sync_file_range(file, from, 0, SYNC_FILE_RANGE_WRITE) == 0;
    return done || (errno != EIO && errno != ENOSPC && errno != EDQUOT);
}

bool stream_close_synced(FILE *stream)
{
    errno = EIO;
    int error = fflush(stream) == 0 && !ferror(stream) && file_sync(fileno(stream)) ? 0 : errno;
    if (fclose(stream) != 0 && !error)
        return false;
    errno = error;
    return !error;
}

int file_temporary(const char *folder)
{
    char *path = memory_format("%s/.ramify-XXXXXX", folder);
    int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    free(path);
    return file;
}

bool folder_prepare(const char *path)
{
    char *parent = memory_format("%s/", path);
    int error = 0;
    for (char *slash = strchr(parent + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        if (mkdir(parent, 0777) == 0)
            folder_sync_parent(parent);
        else if (errno != EEXIST && !error)
            error = errno;
        *slash = '/';
    }
    free(parent);
    int probe = file_temporary(path);
    if (probe < 0 && errno == ENOENT && error)
        errno = error;
    return probe >= 0 && close(probe) == 0;
}

static char *go_up(char *path)
{
    char *parent = path_parent(path);
    free(path);
    return parent;
}

int folder_missing_levels(const char *path)
{
    int levels = 0;
    char *level = memory_format("%s", path);
    for (; strchr(level, '/') && access(level, F_OK) != 0 && errno == ENOENT; level = go_up(level))
        levels++;
    free(level);
    return levels;
}

void folder_remove_levels(const char *path, int levels)
{
    char *level = memory_format("%s", path);
    for (; levels > 0 && strcmp(path_name(level), "..") != 0; levels--, level = go_up(level))
        rmdir(level);
    free(level);
}

bool folder_sync(const char *path)
{
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return false;
    /* Some network file systems cannot sync a folder, and need not. */
    int error = file_sync(folder) ? 0 : errno;
    close(folder);
    errno = error;
    return !error;
}

bool folder_sync_parent(const char *path)
{
    char *parent = path_parent(path);
    int error = folder_sync(parent) || errno == EACCES ? 0 : errno;
    free(parent);
    errno = error;
    return !error;
}

bool folder_delete(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return errno == ENOENT;
    for (const struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0); /* which leaves "." and ".." alone */
    closedir(folder);
    return rmdir(path) == 0;
}

bool file_is_private(const struct stat *status)
{
    return status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}
