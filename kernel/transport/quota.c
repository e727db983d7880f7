#include "kernel/transport/quota.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/files.h"

/* A file's first or second number. It is infinite where the file is absent or says "max" or -1. */
static double read_limit(const char *folder, const char *name, int field)
{
    char path[2 * PATH_MAX], line[64];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    if (!file_read_start(path, line, sizeof line))
        return INFINITY;
    const char *text = field == 1 ? strchr(line, ' ') : line;
    long long value = text ? strtoll(text, NULL, 10) : 0;
    return value > 0 ? (double)value : INFINITY;
}

static void limit_cpus(struct quota *quota, double time, double period)
{
    if (isfinite(period) && time / period < quota->cpus)
        quota->cpus = time / period;
}

static void limit_memory(struct quota *quota, double bytes)
{
    if (bytes < (double)quota->memory)
        quota->memory = (uint64_t)bytes;
}

/* A control group's ancestors limit it too. Each level may have the files of cgroup v1 or v2. */
static void read_group(struct quota *quota, char *folder, size_t top)
{
    while (strlen(folder) >= top) {
        limit_memory(quota, read_limit(folder, "memory.max", 0));
        limit_memory(quota, read_limit(folder, "memory.limit_in_bytes", 0));
        limit_cpus(quota, read_limit(folder, "cpu.max", 0), read_limit(folder, "cpu.max", 1));
        limit_cpus(quota, read_limit(folder, "cpu.cfs_quota_us", 0),
                   read_limit(folder, "cpu.cfs_period_us", 0));
        *strrchr(folder, '/') = '\0';
    }
}

/* A line reads ID:CONTROLLERS:PATH, with no controllers in version 2. */
static void read_membership(struct quota *quota, const char *root, char *line)
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":"), *group = strsep(&line, "\n");
    if (!group || (*controllers && !strstr(controllers, "cpu") && !strstr(controllers, "memory")))
        return;
    char folder[PATH_MAX];
    int size = snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controllers, group);
    if (size < PATH_MAX)
        read_group(quota, folder, (size_t)size - strlen(group));
}

struct quota quota_read(const char *root)
{
    long pages = sysconf(_SC_PHYS_PAGES);
    struct quota quota = {pages > 0 ? (uint64_t)pages * (uint64_t)getpagesize() : 0, INFINITY};
    char text[PATH_MAX];
    snprintf(text, sizeof text, "%s/proc/self/cgroup", root);
    FILE *file = fopen(text, "re");
    if (!file)
        return quota;
    while (fgets(text, sizeof text, file))
        read_membership(&quota, root, text);
    fclose(file);
    return quota;
}
