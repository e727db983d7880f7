#include "kernel/base/paths.h"

#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/memory.h"

enum { MOST_LINKS = 40 }; /* in one path, as in Linux; more means a loop */

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_parent(const char *path)
{
    char *copy = memory_format("%s", path), *parent = memory_format("%s", dirname(copy));
    free(copy);
    return parent;
}

char *path_absolute(const char *path)
{
    char folder[PATH_MAX];
    if (*path == '/' || !getcwd(folder, sizeof folder))
        return memory_format("%s", path);
    return memory_format("%s/%s", folder, path);
}

bool path_is_same(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static char *follow(const char *path, int links_left)
{
    char folder[PATH_MAX], target[PATH_MAX] = "", *parent = path_parent(path);
    bool found = realpath(parent, folder);
    free(parent);
    /* A link under /proc stands for an open descriptor, which a rename would leave behind. */
    if (!found || !links_left || strncmp(folder, "/proc/", strlen("/proc/")) == 0)
        return NULL;
    if (readlink(path, target, sizeof target - 1) < 0)
        return memory_format("%s/%s", folder, path_name(path));
    char *next = *target == '/' ? path_absolute(target) : memory_format("%s/%s", folder, target);
    char *end = follow(next, links_left - 1);
    free(next);
    return end;
}

char *path_of_ordinary_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISREG(status.st_mode) ? NULL : follow(path, MOST_LINKS);
}
