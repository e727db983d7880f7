/* Runs a shipped model on simulated ranks. All the times that it reports are virtual. */
#include <inttypes.h>
#include <string.h>

#include "tests/network/run.h"
#include "tests/network/shipped.h"

enum { MOST_RANKS = 4096 };

static const ramify_model *const models[] = {&circuit_model,  &clinic_model,       &epidemic_model,
                                             &exchange_model, &highway_model,      &patrol_model,
                                             &overflow_model, &phold_model,        &queues_model,
                                             &roads_model,    &supply_chain_model, NULL};

static int usage(const char *program)
{
    fprintf(stderr,
            "usage: %s MODEL RANKS calm|SEED [OPTION...]\n"
            "RANKS is 1 to %d. A seed draws uneven links and stalls. MODEL is one of:",
            program, MOST_RANKS);
    for (const ramify_model *const *model = models; *model; model++) {
        fprintf(stderr, " %s", (*model)->name);
    }
    fputc('\n', stderr);
    return STATUS_USAGE;
}

static const ramify_model *find_model(const char *name)
{
    const ramify_model *const *model = models;
    while (*model && strcmp((*model)->name, name) != 0) {
        model++;
    }
    return *model;
}

int main(int argc, char **argv)
{
    int64_t ranks = 0;
    int64_t seed = 0;
    if (argc < 4 || !find_model(argv[1]) || !ramify_text_integer(argv[2], &ranks) || ranks < 1 ||
        ranks > MOST_RANKS) {
        return usage(argv[0]);
    }
    bool calm = strcmp(argv[3], "calm") == 0;
    if (!calm && !ramify_text_integer(argv[3], &seed)) {
        return usage(argv[0]);
    }
    struct conditions conditions = calm ? conditions_calm() : conditions_rough((uint64_t)seed);
    conditions.step_limit *= 10;
    struct run run = run_arguments(find_model(argv[1]), (int)ranks, conditions, argv + 4);
    fputs(run.out, stdout);
    fputs(run.err, stderr);
    printf("simulated network: %" PRIu64 " steps, %" PRIu64 " messages, %" PRIu64
           " bytes, %g virtual seconds\n",
           run.traffic.steps, run.traffic.messages, run.traffic.bytes,
           (double)run.traffic.nanoseconds / 1e9);
    int status = run.status < 0 ? STATUS_FAILED : run.status;
    run_release(&run);
    return status;
}
