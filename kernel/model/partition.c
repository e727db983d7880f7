#include "kernel/model/partition.h"

#include <string.h>

#include "kernel/model/partition_file.h"

#ifdef HAVE_METIS
#include <metis.h>
#include <signal.h>
#include <stdlib.h>

enum { RAND_STATE_BYTES = 128 }; /* as the C library's own state has, so the draws are the same */

/* The links as an undirected graph. An edge may appear more than once until it is compacted. */
struct graph {
    idx_t *starts, *neighbours;
};

static struct graph mirror_links(struct links *links)
{
    ramify_setup *setup = links->model->setup;
    ramify_id lps = links->model->lps;
    struct graph graph = {ramify_setup_array(setup, NULL, (size_t)lps + 2, sizeof(idx_t)), NULL};
    size_t ends = 0;
    for (ramify_id id = 0; id < lps; id++) {
        const struct link_list *row = links_ask(links, id);
        ends += 2 * row->count;
        if (ends > INT32_MAX)
            ramify_refuse(setup, "the model has too many links for --partition=graph; partition it "
                                 "beforehand and give the file");
        graph.starts[id + 2] += (idx_t)row->count;
        for (size_t i = 0; i < row->count; i++)
            graph.starts[row->items[i].to + 2]++;
    }
    for (ramify_id id = 0; id < lps; id++)
        graph.starts[id + 2] += graph.starts[id + 1];
    graph.neighbours = ramify_setup_array(setup, NULL, ends + 1, sizeof(idx_t));
    for (ramify_id id = 0; id < lps; id++) {
        const struct link_list *row = links_ask(links, id);
        for (size_t i = 0; i < row->count; i++) {
            graph.neighbours[graph.starts[id + 1]++] = (idx_t)row->items[i].to;
            graph.neighbours[graph.starts[row->items[i].to + 1]++] = (idx_t)id;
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

/* METIS traps SIGTERM and SIGABRT to unwind from errors of its own, and afterwards puts back the
 * handlers without their flags. So a SIGTERM that has a handler waits until METIS is done. */
static bool call_metis(struct graph graph, idx_t lps, idx_t parts, idx_t *result)
{
    idx_t options[METIS_NOPTIONS], constraints = 1, cut;
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = 1;

    struct sigaction on_terminate, on_abort;
    sigset_t held, mask;
    sigaction(SIGTERM, NULL, &on_terminate);
    sigaction(SIGABRT, NULL, &on_abort);
    sigemptyset(&held);
    if (on_terminate.sa_handler != SIG_DFL)
        sigaddset(&held, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &held, &mask);
    /* METIS seeds rand() and draws from it, which must not disturb an embedding program's draws. */
    _Alignas(int32_t) char generator[RAND_STATE_BYTES];
    char *programs_generator = initstate(1, generator, sizeof generator);
    int outcome = METIS_PartGraphKway(&lps, &constraints, graph.starts, graph.neighbours, NULL,
                                      NULL, NULL, &parts, NULL, NULL, options, &cut, result);
    setstate(programs_generator);
    sigaction(SIGTERM, &on_terminate, NULL);
    sigaction(SIGABRT, &on_abort, NULL);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    /* METIS_ERROR says that METIS has caught a SIGTERM, which should have ended the process. */
    if (outcome == METIS_ERROR && on_terminate.sa_handler == SIG_DFL)
        raise(SIGTERM);
    return outcome == METIS_OK;
}

static void cut_graph(struct links *links, uint32_t part_count, uint32_t *owners)
{
    ramify_setup *setup = links->model->setup;
    struct graph graph = mirror_links(links);
    drop_repeats(&graph, links->model->lps, owners);
    idx_t lps = (idx_t)links->model->lps;
    idx_t *result = ramify_setup_array(setup, NULL, (size_t)lps, sizeof *result);
    if (!call_metis(graph, lps, (idx_t)part_count, result))
        ramify_refuse(setup, "METIS could not partition the links; use --partition=block");
    for (idx_t id = 0; id < lps; id++)
        owners[id] = (uint32_t)result[id];
    ramify_setup_array(setup, result, 0, 0);
    ramify_setup_array(setup, graph.starts, 0, 0);
    ramify_setup_array(setup, graph.neighbours, 0, 0);
}
#else
static void cut_graph(struct links *links, uint32_t part_count, uint32_t *owners)
{
    (void)part_count, (void)owners;
    ramify_refuse(links->model->setup,
                  "--partition=graph needs METIS, which this build lacks; configure "
                  "with it, or give a file from gpmetis");
}
#endif

/* Lines the LPs up by their old parts, and cuts that line into equal lengths. */
static uint32_t *deal_again(ramify_setup *setup, uint32_t *owners, ramify_id lps, uint32_t parts)
{
    uint32_t highest = 0;
    for (ramify_id id = 0; id < lps; id++)
        highest = MAX(highest, owners[id]);
    uint64_t *before = ramify_setup_array(setup, NULL, (size_t)highest + 2, sizeof *before);
    for (ramify_id id = 0; id < lps; id++)
        before[owners[id] + 1]++;
    for (uint32_t part = 0; part < highest; part++)
        before[part + 1] += before[part];
    for (ramify_id id = 0; id < lps; id++)
        owners[id] = (uint32_t)(before[owners[id]]++ * parts / lps);
    ramify_setup_array(setup, before, 0, 0);
    return owners;
}

static uint32_t *read_file(const struct partition *partition, ramify_setup *setup, ramify_id lps,
                           uint32_t parts)
{
    enum { MOST_RANKS = 1 << 24 };
    if (!partition->is_for_more)
        return partition_read(setup, partition->how, lps, (int)parts);
    return deal_again(setup, partition_read(setup, partition->how, lps, MOST_RANKS), lps, parts);
}

static uint32_t *choose(struct links *links, const struct partition *partition, uint32_t parts)
{
    ramify_id lps = links->model->lps;
    const char *how = partition->how;
    bool cyclic = strcmp(how, "cyclic") == 0, graph = strcmp(how, "graph") == 0;
    if (!cyclic && !graph)
        return strcmp(how, "block") ? read_file(partition, links->model->setup, lps, parts) : NULL;
    /* Without links every cut is as good as another, and METIS needs a few LPs per part. */
    if (parts == 1 || (graph && (!links->model->declared->links || lps / 4 < parts)))
        return NULL;
    uint32_t *owners = ramify_setup_array(links->model->setup, NULL, lps, sizeof *owners);
    if (graph)
        cut_graph(links, parts, owners);
    for (ramify_id id = 0; cyclic && id < lps; id++)
        owners[id] = id % parts;
    return owners;
}

const uint32_t *partition_owners(struct partition *partition, struct links *links, uint32_t parts)
{
    if (partition->parts != parts) {
        partition_forget(partition, links->model->setup);
        partition->owners = choose(links, partition, parts);
        partition->parts = parts;
    }
    return partition->owners;
}

void partition_forget(struct partition *partition, ramify_setup *setup)
{
    partition->owners = ramify_setup_array(setup, partition->owners, 0, 0);
    partition->parts = 0;
}
