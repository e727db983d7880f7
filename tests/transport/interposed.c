/* Linked into the probe through MPI's profiling interface. With WINDOW_MODEL=separate, it stands
 * for a library whose windows have that memory model. It aborts if the wrong route is taken. */
#include <mpi.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static bool is_separate(void)
{
    const char *model = getenv("WINDOW_MODEL");
    return model && strcmp(model, "separate") == 0;
}

int MPI_Win_get_attr(MPI_Win win, int win_keyval, void *attribute_val, int *flag)
{
    static int separate = MPI_WIN_SEPARATE;
    int error = PMPI_Win_get_attr(win, win_keyval, attribute_val, flag);
    if (win_keyval == MPI_WIN_MODEL && is_separate())
        *(int **)attribute_val = &separate;
    return error;
}

int MPI_Win_sync(MPI_Win win)
{
    if (is_separate())
        abort();
    return PMPI_Win_sync(win);
}

int MPI_Start(MPI_Request *request)
{
    if (!is_separate())
        abort();
    return PMPI_Start(request);
}
