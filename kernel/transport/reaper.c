#include "kernel/transport/reaper.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "kernel/base/files.h"

enum { GRACE_MILLISECONDS = 3000 }; /* ample for the other ranks to exit, and a sound mpirun too */

#ifdef SYS_pidfd_open
static bool is_mpirun(pid_t process)
{
    char path[32], name[32] = "";
    snprintf(path, sizeof path, "/proc/%d/comm", (int)process);
    file_read_start(path, name, sizeof name);
    return !strncmp(name, "mpirun", 6) || !strncmp(name, "mpiexec", 7) ||
           !strncmp(name, "orterun", 7);
}

/* It must hold none of the rank's descriptors, since mpirun waits for those to close. */
static void watch(int rank, int launcher)
{
    setsid();
    for (int descriptor = 0, most = getdtablesize(); descriptor < most; descriptor++)
        if (descriptor != rank && descriptor != launcher)
            close(descriptor);
    poll(&(struct pollfd){rank, .events = POLLIN}, 1, -1);
    if (poll(&(struct pollfd){launcher, .events = POLLIN}, 1, GRACE_MILLISECONDS) == 0)
        syscall(SYS_pidfd_send_signal, launcher, SIGTERM, NULL, 0);
}

/* Descriptors name the two processes, since their numbers may soon be another's. */
void reaper_leave_behind(void)
{
    if (!is_mpirun(getppid()))
        return;
    int rank = (int)syscall(SYS_pidfd_open, getpid(), 0);
    int launcher = (int)syscall(SYS_pidfd_open, getppid(), 0);
    if (rank >= 0 && launcher >= 0 && fork() == 0) {
        watch(rank, launcher);
        _exit(0);
    }
    close(rank);
    close(launcher);
}
#else
void reaper_leave_behind(void)
{
}
#endif
