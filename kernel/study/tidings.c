#include "kernel/study/tidings.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/memory.h"
#include "kernel/transport/launch.h"

/* Several ranks write the same file, so it is never emptied. */
static bool write_number(const char *path, unsigned long number)
{
    char line[32];
    int size = snprintf(line, sizeof line, "%lu\n", number);
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    bool written = file >= 0 && file_write(file, line, (size_t)size) && ftruncate(file, size) == 0;
    return file >= 0 && close(file) == 0 && written;
}

/* It has a thread of its own, so that a slow file server cannot silence the heart. */
static void show_life(void *context)
{
    struct tidings *tidings = context;
    tidings->ticks++;
    if (tidings->heart->place < SPEAKING_RANKS)
        write_number(tidings->path, tidings->ticks);
}

void tidings_start(struct tidings *tidings, const struct heart *heart)
{
    if (!launch_status_file())
        return;
    *tidings = (struct tidings){heart, .path = memory_format("%s.alive", launch_status_file())};
    show_life(tidings);
    ticker_start(&tidings->ticker, show_life, tidings);
}

void tidings_stop(struct tidings *tidings)
{
    ticker_stop(&tidings->ticker);
    if (tidings->path && tidings->heart->place < SPEAKING_RANKS)
        unlink(tidings->path);
    free(tidings->path);
}

void tidings_write_status(int status, const char *model, FILE *err)
{
    const char *path = launch_status_file();
    if (path && !write_number(path, (unsigned long)status))
        fprintf(err,
                "ramify-%s: warning: cannot write %s: %s; set RAMIFY_STATUS_FILE to a file in a "
                "writable folder\n",
                model, path, strerror(errno));
}
