#include "kernel/transport/placement.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>

#include "kernel/base/memory.h"

static bool is_overfull(hwloc_const_bitmap_t cpus, const hwloc_bitmap_t *grants, int count)
{
    int confined = 0;
    for (int i = 0; i < count; i++)
        confined += hwloc_bitmap_isincluded(grants[i], cpus);
    return confined > hwloc_bitmap_weight(cpus);
}

/* Launchers grant cores, packages or the whole node. Such sets nest, so if any set of CPUs confines
 * more ranks than it has CPUs, then one of the grants does, or their union. */
bool placement_crowded(const hwloc_bitmap_t *grants, int count)
{
    bool crowded = false;
    hwloc_bitmap_t all = hwloc_bitmap_alloc();
    for (int i = 0; i < count; i++) {
        hwloc_bitmap_or(all, all, grants[i]);
        crowded = crowded || is_overfull(grants[i], grants, count);
    }
    crowded = crowded || is_overfull(all, grants, count);
    hwloc_bitmap_free(all);
    return crowded;
}

/* Cuts the grant into `parts` runs of whole objects. A run, and not a single core, leaves the
 * scheduler room to keep two jobs on one node apart. */
static bool cut(hwloc_topology_t topology, hwloc_obj_type_t type, hwloc_const_bitmap_t grant,
                int parts, int part, hwloc_bitmap_t share)
{
    int total = 0;
    hwloc_obj_t object = NULL;
    while ((object = hwloc_get_next_obj_covering_cpuset_by_type(topology, grant, type, object)))
        total++;
    if (total < parts)
        return false;
    hwloc_bitmap_zero(share);
    for (int i = 0; i < total; i++) {
        object = hwloc_get_next_obj_covering_cpuset_by_type(topology, grant, type, object);
        if (i * parts / total == part)
            hwloc_bitmap_or(share, share, object->cpuset);
    }
    hwloc_bitmap_and(share, share, grant);
    return true;
}

bool placement_share(hwloc_topology_t topology, const hwloc_bitmap_t *grants, int count, int own,
                     hwloc_bitmap_t share)
{
    int parts = 0, part = 0;
    for (int i = 0; i < count; i++) {
        if (hwloc_bitmap_isequal(grants[i], grants[own])) {
            parts++;
            part += i < own;
        } else if (hwloc_bitmap_intersects(grants[i], grants[own])) {
            return false; /* someone chose this layout by hand */
        }
    }
    return parts > 1 && (cut(topology, HWLOC_OBJ_CORE, grants[own], parts, part, share) ||
                         cut(topology, HWLOC_OBJ_PU, grants[own], parts, part, share));
}

static hwloc_topology_t load_topology(void)
{
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0)
        return NULL;
#if HWLOC_API_VERSION >= 0x00020500
    /* Otherwise discovery visits every CPU, granted or not. */
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
#endif
    if (hwloc_topology_load(topology) == 0)
        return topology;
    hwloc_topology_destroy(topology);
    return NULL;
}

/* This thread's grant, which is empty if it is not known. `topology` may be NULL. */
static hwloc_bitmap_t read_grant(hwloc_topology_t topology)
{
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    cpu_set_t allowed;
    if (topology && hwloc_get_cpubind(topology, cpus, HWLOC_CPUBIND_THREAD) != 0)
        hwloc_bitmap_zero(cpus);
    if (!topology && sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        for (unsigned cpu = 0; cpu < CPU_SETSIZE; cpu++)
            if (CPU_ISSET(cpu, &allowed))
                hwloc_bitmap_set(cpus, cpu);
    return cpus;
}

/* Every rank's grant, or NULL on all ranks if some rank does not know its own. */
static hwloc_bitmap_t *gather_grants(MPI_Comm node, int count, hwloc_const_bitmap_t grant)
{
    int last = hwloc_bitmap_last(grant);
    int words = last < 0 ? INT_MAX : last / (int)(CHAR_BIT * sizeof(unsigned long)) + 1;
    MPI_Allreduce(MPI_IN_PLACE, &words, 1, MPI_INT, MPI_MAX, node);
    if (words == INT_MAX)
        return NULL;
    unsigned long *own = memory_zeroed(words, sizeof *own);
    unsigned long *all = memory_zeroed(count, words * sizeof *all);
    for (int word = 0; word < words; word++)
        own[word] = hwloc_bitmap_to_ith_ulong(grant, word);
    MPI_Allgather(own, words, MPI_UNSIGNED_LONG, all, words, MPI_UNSIGNED_LONG, node);
    hwloc_bitmap_t *grants = memory_zeroed(count, sizeof(hwloc_bitmap_t));
    for (int i = 0; i < count; i++) {
        grants[i] = hwloc_bitmap_alloc();
        for (int word = 0; word < words; word++)
            hwloc_bitmap_set_ith_ulong(grants[i], word, all[i * words + word]);
    }
    free(own);
    free(all);
    return grants;
}

bool placement_apply(MPI_Comm node, double cpu_quota, bool binds)
{
    int count, own;
    MPI_Comm_size(node, &count);
    MPI_Comm_rank(node, &own);
    if (count == 1)
        return false;
    /* Loading the topology can take longer than a short run does, and only binding needs it. */
    hwloc_topology_t topology = binds ? load_topology() : NULL;
    hwloc_bitmap_t cpus = read_grant(topology);
    hwloc_bitmap_t *grants = gather_grants(node, count, cpus);
    bool crowded = count > ceil(cpu_quota) || (grants && placement_crowded(grants, count));
    /* A refusal to bind costs some speed and nothing else. */
    if (grants && !crowded && topology && placement_share(topology, grants, count, own, cpus))
        hwloc_set_cpubind(topology, cpus, HWLOC_CPUBIND_THREAD);

    for (int i = 0; grants && i < count; i++)
        hwloc_bitmap_free(grants[i]);
    free(grants);
    hwloc_bitmap_free(cpus);
    if (topology)
        hwloc_topology_destroy(topology);
    return crowded;
}
