/* Where the ranks of a node run. A grant is the set of CPUs that the launcher left a rank. */
#ifndef KERNEL_TRANSPORT_PLACEMENT_H
#define KERNEL_TRANSPORT_PLACEMENT_H

#include <hwloc.h>
#include <mpi.h>
#include <stdbool.h>

/* Whether the ranks cannot each have a CPU of their own. */
bool placement_crowded(const hwloc_bitmap_t *grants, int count);
/* Sets `share` to the part of its grant that rank `own` should keep to, or returns false if it is
 * best left as it is. */
bool placement_share(hwloc_topology_t topology, const hwloc_bitmap_t *grants, int count, int own,
                     hwloc_bitmap_t share);
/* Collective over `node`. Returns whether the node is crowded. If it is not, and `binds` is set, it
 * binds the calling thread to its share. `cpu_quota` is the most CPU seconds per second that the
 * node's ranks may use. */
bool placement_apply(MPI_Comm node, double cpu_quota, bool binds);

#endif
