/* Turns --partition into a part for each LP. Every rank works it out alike, METIS included. */
#include <stdlib.h>

#include "kernel/lp/partition_file.h"
#include "kernel/run/kernel.h"

#ifdef HAVE_METIS
#include <metis.h>

/* The links as an undirected graph. An edge may appear more than once until it is compacted. */
struct graph {
    idx_t *starts, *neighbours;
};

static struct graph mirror_links(struct rank *rank)
{
    ramify_setup *setup = &rank->setup;
    ramify_id lps = rank->plan.lps;
    struct graph graph = {ramify_setup_array(setup, NULL, (size_t)lps + 2, sizeof(idx_t)), NULL};
    size_t ends = 0;
    for (ramify_id id = 0; id < lps; id++) {
        const struct link_list *links = links_ask(rank, id);
        ends += 2 * links->count;
        if (ends > INT32_MAX)
            ramify_refuse(setup, "the model has too many links for --partition=graph; partition it "
                                 "beforehand and give the file");
        graph.starts[id + 2] += (idx_t)links->count;
        for (size_t i = 0; i < links->count; i++)
            graph.starts[links->items[i].to + 2]++;
    }
    for (ramify_id id = 0; id < lps; id++)
        graph.starts[id + 2] += graph.starts[id + 1];
    graph.neighbours = ramify_setup_array(setup, NULL, ends + 1, sizeof(idx_t));
    for (ramify_id id = 0; id < lps; id++) {
        const struct link_list *links = links_ask(rank, id);
        for (size_t i = 0; i < links->count; i++) {
            graph.neighbours[graph.starts[id + 1]++] = (idx_t)links->items[i].to;
            graph.neighbours[graph.starts[links->items[i].to + 1]++] = (idx_t)id;
        }
    }
    return graph;
}

/* `seen` is zeroed room for a number per LP. */
static void drop_repeats(struct graph *graph, ramify_id lps, uint32_t *seen)
{
    idx_t kept = 0, next = 0;
    for (ramify_id id = 0; id < lps; id++) {
        for (; next < graph->starts[id + 1]; next++)
            if (seen[graph->neighbours[next]] != id + 1) {
                seen[graph->neighbours[next]] = id + 1;
                graph->neighbours[kept++] = graph->neighbours[next];
            }
        graph->starts[id + 1] = kept;
    }
}

static void cut_graph(struct rank *rank, uint32_t *owners)
{
    ramify_setup *setup = &rank->setup;
    struct graph graph = mirror_links(rank);
    drop_repeats(&graph, rank->plan.lps, owners);
    idx_t lps = (idx_t)rank->plan.lps, parts = rank->directory.parts, constraints = 1, cut;
    idx_t *result = ramify_setup_array(setup, NULL, (size_t)lps, sizeof *result);
    idx_t options[METIS_NOPTIONS];
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = 1;
    if (METIS_PartGraphKway(&lps, &constraints, graph.starts, graph.neighbours, NULL, NULL, NULL,
                            &parts, NULL, NULL, options, &cut, result) != METIS_OK)
        ramify_refuse(setup, "METIS could not partition the links; use --partition=block");
    for (idx_t id = 0; id < lps; id++)
        owners[id] = (uint32_t)result[id];
    ramify_setup_array(setup, result, 0, 0);
    ramify_setup_array(setup, graph.starts, 0, 0);
    ramify_setup_array(setup, graph.neighbours, 0, 0);
}
#else
static void cut_graph(struct rank *rank, uint32_t *owners)
{
    (void)owners;
    ramify_refuse(&rank->setup, "--partition=graph needs METIS, which this build lacks; configure "
                                "with it, or give a file from gpmetis");
}
#endif

uint32_t *partition_choose(struct rank *rank)
{
    const char *how = rank->options.partition;
    ramify_id lps = rank->plan.lps;
    uint32_t parts = (uint32_t)rank->directory.parts;
    bool cyclic = strcmp(how, "cyclic") == 0, graph = strcmp(how, "graph") == 0;
    if (!cyclic && !graph)
        return strcmp(how, "block") ? partition_read(&rank->setup, how, lps, (int)parts) : NULL;
    /* Without links every cut is as good as another, and METIS needs a few LPs per part. */
    if (parts == 1 || (graph && (!rank->plan.model->links || lps / 4 < parts)))
        return NULL;
    uint32_t *owners = ramify_setup_array(&rank->setup, NULL, lps, sizeof *owners);
    if (graph)
        cut_graph(rank, owners);
    for (ramify_id id = 0; cyclic && id < lps; id++)
        owners[id] = id % parts;
    return owners;
}
