#include "tests/network/files.h"

#include <ftw.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/network/must.h"

char *text_of(const char *format, ...)
{
    char *text = NULL;
    va_list values;
    va_start(values, format);
    MUST(vasprintf(&text, format, values) >= 0);
    va_end(values);
    return text;
}

char *folder_create(void)
{
    const char *parent = getenv("TMPDIR");
    if (!parent) {
        parent = access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp";
    }
    char *folder = text_of("%s/ramify-test-XXXXXX", parent);
    MUST(mkdtemp(folder));
    return folder;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void folder_remove(const char *folder)
{
    MUST(nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
}

static FILE *open_in(const char *folder, const char *name, const char *mode)
{
    char *path = text_of("%s/%s", folder, name);
    FILE *file = fopen(path, mode);
    free(path);
    return file;
}

FILE *file_create(const char *folder, const char *name)
{
    FILE *file = open_in(folder, name, "w");
    MUST(file);
    return file;
}

char *file_read(const char *folder, const char *name)
{
    FILE *file = open_in(folder, name, "r");
    if (!file) {
        return NULL;
    }
    struct stat status;
    MUST(fstat(fileno(file), &status) == 0);
    size_t size = (size_t)status.st_size;
    char *text = must_allocate(size + 1, 1);
    MUST(fread(text, 1, size, file) == size);
    MUST(fclose(file) == 0);
    return text;
}
