/* Ends a launcher that would wait for ever.
 *
 * With --enable-recovery, the mpirun of Open MPI 4 does not count a rank on another node that has
 * died or has exited without MPI_Finalize(), and MPI_Abort() does not end it either. */
#ifndef KERNEL_TRANSPORT_REAPER_H
#define KERNEL_TRANSPORT_REAPER_H

/* If this process is a child of mpirun: leaves a process behind that sends mpirun SIGTERM, should
 * that outlive this one by some seconds. It needs Linux 5.3. */
void reaper_leave_behind(void);

#endif
