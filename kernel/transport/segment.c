/* The segment is a mapped file, which the node's first rank makes and the others open by name.
 * Each step that can fail is local, and the ranks then agree on the outcome.
 *
 * MPI_Win_allocate_shared() would not do. When Open MPI cannot make or map its file, one rank
 * leaves that call and the others never do. It also reserves no pages, so a file system that fills
 * up later kills a rank with SIGBUS. */
#include "kernel/transport/segment.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kernel/transport/launch.h"

/* These return 0, or an error number. This one leaves `path` empty if there is no file. */
static int make_file(char path[PATH_MAX], size_t size)
{
    snprintf(path, PATH_MAX, "%s/ramify-XXXXXX", launch_shared_folder());
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0) {
        *path = '\0';
        return errno;
    }
    int error = ftruncate(file, (off_t)size) == 0 ? 0 : errno;
    close(file);
    return error;
}

/* Each rank reserves its own part, which puts those pages in the memory nearest to it. */
static int map_file(struct segment *segment, const char *path, int own)
{
    int error, file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return errno;
    do {
        error = posix_fallocate(file, (off_t)(own * segment->stride), (off_t)segment->stride);
    } while (error == EINTR);
    if (!error) {
        void *base = mmap(NULL, segment->size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
        if (base == MAP_FAILED)
            error = errno;
        else
            segment->base = base;
    }
    close(file);
    return error;
}

static void announce_failure(int error, size_t size)
{
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    fprintf(stderr,
            "ramify: note: the ranks on %s cannot share %zu KiB of memory in %s (%s), so they use "
            "point-to-point calls, which are slower; make room there, or set "
            "RAMIFY_SHARED_MEMORY=0 to ask for those calls\n",
            host, size / 1024, launch_shared_folder(), strerror(error));
}

bool segment_open(struct segment *segment, MPI_Comm node, size_t part_size)
{
    int count, own;
    MPI_Comm_size(node, &count);
    MPI_Comm_rank(node, &own);
    size_t page = (size_t)getpagesize(), stride = (part_size + page - 1) / page * page;
    *segment = (struct segment){.stride = stride, .size = count * stride};

    char path[PATH_MAX] = "";
    int error = own == 0 ? make_file(path, segment->size) : 0;
    MPI_Bcast(path, sizeof path, MPI_CHAR, 0, node);
    if (*path && !error)
        error = map_file(segment, path, own);
    MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_INT, MPI_MAX, node);
    if (own == 0 && *path)
        unlink(path);
    if (own == 0 && error)
        announce_failure(error, segment->size);
    if (error)
        segment_close(segment);
    return !error;
}

void segment_close(struct segment *segment)
{
    if (segment->base)
        munmap(segment->base, segment->size);
}
