#include "tests/differential/holdings.h"

#include <dirent.h>
#include <stdio.h>

#include "tests/network/must.h"

#ifdef HAVE_JEMALLOC
#include <jemalloc/jemalloc.h>

/* 0 if jemalloc was built without statistics. */
static uint64_t read_counter(const char *name)
{
    uint64_t value = 0;
    size_t size = sizeof value;
    (void)mallctl(name, &value, &size, NULL, 0);
    return value;
}

static void count_memory(struct holdings *holdings)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "r");
    MUST(file && fgets(line, sizeof line, file) && fclose(file) == 0);
    holdings->mapped_pages = strtoull(line, NULL, 10);
    holdings->allocated_bytes =
        read_counter("thread.allocated") - read_counter("thread.deallocated");
}
#endif

struct holdings holdings_now(void)
{
    struct holdings holdings = {0};
    DIR *files = opendir("/proc/self/fd");
    MUST(files);
    while (readdir(files)) {
        holdings.files++;
    }
    MUST(closedir(files) == 0);
#ifdef HAVE_JEMALLOC
    count_memory(&holdings);
#endif
    return holdings;
}

const char *holdings_growth(struct holdings before)
{
    struct holdings now = holdings_now();
    if (now.allocated_bytes > before.allocated_bytes) {
        return "allocated memory";
    }
    if (now.files > before.files) {
        return "open files";
    }
    return now.mapped_pages > before.mapped_pages ? "mapped memory" : NULL;
}
