#include "tests/fuzz/targets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/setup.h"
#include "kernel/model/partition_file.h"
#include "models/circuit/bench.h"
#include "models/circuit/vectors.h"
#include "models/epidemic/formats.h"
#include "models/patrol/scenario.h"
#include "tests/fuzz/checkpoint.h"
#include "tests/fuzz/command.h"
#include "tests/fuzz/options.h"
#include "tests/fuzz/roads.h"

void fuzz_require(bool holds, const char *promise)
{
    if (holds)
        return;
    fprintf(stderr, "broken promise: %s\n", promise);
    abort();
}

struct fuzz_bytes fuzz_load(ramify_setup *setup, const char *path)
{
    FILE *file = fopen(path, "rb");
    struct stat status = {0};
    fuzz_require(file && fstat(fileno(file), &status) == 0, path);
    struct fuzz_bytes bytes = {ramify_setup_array(setup, NULL, (size_t)status.st_size + 1, 1), 0};
    bytes.size = fread(bytes.data, 1, (size_t)status.st_size, file);
    fclose(file);
    return bytes;
}

void fuzz_store(const char *path, struct fuzz_bytes bytes)
{
    FILE *file = fopen(path, "wb");
    fuzz_require(file && fwrite(bytes.data, 1, bytes.size, file) == bytes.size && !fclose(file),
                 path);
}

/* Files live in memory. Each descriptor is made once, and rewritten for every input. */
static const char *as_file(ramify_setup *setup, int *file, const void *bytes, size_t size)
{
    if (*file < 0)
        *file = memfd_create("fuzz", MFD_CLOEXEC);
    fuzz_require(ftruncate(*file, 0) == 0 && pwrite(*file, bytes, size, 0) == (ssize_t)size,
                 "the input can be written");
    return setup_format(setup, "/proc/self/fd/%d", *file);
}

static void read_partition(ramify_setup *setup, const char *path)
{
    enum { LPS = 4, RANKS = 3 };
    const uint32_t *owners = partition_read(setup, path, LPS, RANKS);
    for (int lp = 0; lp < LPS; lp++)
        fuzz_require(owners[lp] < RANKS, "every LP has a rank");
}

static void read_netlist(ramify_setup *setup, const char *path)
{
    struct netlist netlist = {0};
    netlist_read(&netlist, setup, path);
    uint32_t gates = netlist.names.count;
    fuzz_require(netlist.depth <= gates, "no path is longer than the circuit");
    for (uint32_t gate = 0; gate < gates; gate++) {
        fuzz_require(netlist.gates[gate].kind != GATE_UNDEFINED, "every net is driven");
        for (uint32_t i = netlist.gates[gate].first_wire; i < netlist.gates[gate + 1].first_wire;
             i++) {
            const struct wire *wire = &netlist.wires[i];
            fuzz_require(
                wire->from == gate &&
                    (wire->to < gates || (wire->to == gates && wire->column < netlist.outputs)),
                "a wire leads from its gate to a gate or an output");
        }
    }
}

static void read_vectors(ramify_setup *setup, const char *path)
{
    static const char circuit[] = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\ny = AND(a, b, c)\n";
    static int file = -1;
    struct netlist netlist = {0};
    netlist_read(&netlist, setup, as_file(setup, &file, circuit, strlen(circuit)));
    struct vectors vectors = vectors_read(&netlist, setup, path);
    fuzz_require(vectors.cycles > 0, "there is a cycle");
    for (int64_t i = 0; i < vectors.cycles * netlist.inputs; i++)
        fuzz_require(((const unsigned char *)vectors.bits)[i] <= 1, "each input has a bit");
}

static void check_graph(struct graph graph)
{
    fuzz_require(graph.nodes > 0, "there is a node");
    for (uint32_t node = 0; node < graph.nodes; node++)
        for (size_t i = graph.first[node]; i < graph.first[node + 1]; i++)
            fuzz_require(graph.neighbours[i] < graph.nodes && graph.neighbours[i] != node,
                         "a neighbour is another node");
}

static void read_graph(ramify_setup *setup, const char *path)
{
    check_graph(graph_read(setup, path, NULL, NULL));
}

/* Guessing reaches this reader only with unweighted graphs that add up. */
static void read_metis(ramify_setup *setup, const char *path)
{
    check_graph(graph_read(setup, path, "metis", NULL));
}

static void read_scenario(ramify_setup *setup, const char *path)
{
    struct campaign campaign = {0};
    patrol_read(setup, &campaign, path);
    fuzz_require(campaign.group_count > 0, "there is a group");
    for (size_t i = 0; i < campaign.group_count; i++) {
        const struct group *group = &campaign.groups[i];
        fuzz_require(group->units > 0 && group->waypoints > 0, "a group has units and a route");
        for (size_t leg = 0; leg < group->waypoints; leg++)
            fuzz_require(group->route[leg].minutes > 0, "a leg takes time");
    }
}

const struct fuzz_target fuzz_targets[] = {
    {"arguments", fuzz_read_arguments, NULL},
    {"config", fuzz_read_config, NULL},
    {"command", fuzz_read_command, NULL},
    {"partition", read_partition, NULL},
    {"netlist", read_netlist, NULL},
    {"vectors", read_vectors, NULL},
    {"graph", read_graph, NULL},
    {"metis", read_metis, NULL},
    {"scenario", read_scenario, NULL},
    {"tntp-network", read_tntp_network, NULL},
    {"tntp-trips", read_tntp_trips, NULL},
    {"checkpoint-file", resume_from_file, sample_file},
    {"checkpoint-items", resume_from_items, sample_items},
    {"checkpoint-manifest", resume_from_manifest, sample_manifest},
    {0},
};

static bool attempt(const struct fuzz_target *target, ramify_setup *setup, const char *path)
{
    if (setjmp(setup->escape))
        return false;
    target->read(setup, path);
    return true;
}

bool fuzz_feed(const struct fuzz_target *target, const void *bytes, size_t size)
{
    static int file = -1;
    ramify_setup setup = {0};
    bool accepted = attempt(target, &setup, as_file(&setup, &file, bytes, size));
    fuzz_require(accepted || (*setup.refusal && !strchr(setup.refusal, '\n')),
                 "a refusal is one line");
    setup_release(&setup);
    return accepted;
}
