#include "kernel/checkpoint/folder.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/memory.h"

char *checkpoint_path(const char *folder, long number, bool partial, const char *file)
{
    return memory_format("%s/checkpoint-%06ld%s%s%s", folder, number, partial ? ".partial" : "",
                         file ? "/" : "", file ? file : "");
}

char *checkpoint_part_path(const char *folder, long number, bool partial, int part)
{
    char name[32];
    snprintf(name, sizeof name, "part-%d.bin", part);
    return checkpoint_path(folder, number, partial, name);
}

/* 0 unless the name is one that checkpoint_path() makes. */
static long number_of(const char *name, bool *partial)
{
    static const char prefix[] = "checkpoint-";
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return 0;
    const char *digits = name + strlen(prefix);
    size_t count = strspn(digits, "0123456789");
    *partial = strcmp(digits + count, ".partial") == 0;
    if (count < 6 || count > 15 || (count > 6 && *digits == '0') || (digits[count] && !*partial))
        return 0;
    return strtol(digits, NULL, 10);
}

bool checkpoints_list(const char *folder, struct checkpoint_numbers *numbers)
{
    *numbers = (struct checkpoint_numbers){0};
    DIR *entries = opendir(folder);
    if (!entries)
        return false;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        bool partial = false;
        long number = number_of(entry->d_name, &partial);
        if (!number || partial)
            continue;
        numbers->count += numbers->count < MOST_CANDIDATES;
        for (int i = 0; i < numbers->count; i++) {
            long smaller = MIN(number, numbers->newest_first[i]);
            numbers->newest_first[i] = MAX(number, numbers->newest_first[i]);
            number = smaller;
        }
    }
    closedir(entries);
    return true;
}

/* A whole checkpoint is renamed first, so that a crash cannot leave half of it looking whole. */
static void discard(const char *folder, long number, bool partial)
{
    char *whole = checkpoint_path(folder, number, false, NULL);
    char *doomed = checkpoint_path(folder, number, true, NULL);
    if (partial || rename(whole, doomed) == 0)
        folder_delete(doomed);
    free(whole);
    free(doomed);
}

void checkpoints_prune(const char *folder, long newest, long previous)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        bool partial = false;
        long number = number_of(entry->d_name, &partial);
        if (number && (partial || (number < newest && number != previous)))
            discard(folder, number, partial);
    }
    closedir(entries);
}

char *archive_path(const char *folder, long generation, int rank, const char *extension)
{
    return memory_format("%s/archive-%06ld-%d.%s", folder, generation, rank, extension);
}

/* 0 unless the name is one that archive_path() makes. */
static long generation_of(const char *name)
{
    static const char prefix[] = "archive-", DIGITS[] = "0123456789";
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return 0;
    const char *digits = name + strlen(prefix), *rest = digits + strspn(digits, DIGITS);
    if (rest - digits < 6 || rest - digits > 15 || *rest != '-' || !strspn(rest + 1, DIGITS))
        return 0;
    rest += 1 + strspn(rest + 1, DIGITS);
    return strcmp(rest, ".rows") == 0 || strcmp(rest, ".bin") == 0 ? strtol(digits, NULL, 10) : 0;
}

void archives_prune(const char *folder, long oldest, long newest)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        long generation = generation_of(entry->d_name);
        if (generation && (generation < oldest || generation > newest))
            unlinkat(dirfd(entries), entry->d_name, 0);
    }
    closedir(entries);
}
