#include "kernel/run/start.h"

#include "kernel/result/output.h"
#include "kernel/run/kernel.h"

static size_t memory_cap(const struct rank *rank)
{
    if (rank->options.memory)
        return rank->options.memory;
    /* The rest is for MPI, the model's own data, and sorting. */
    return rank->transport->memory ? rank->transport->memory / 4 * 3 : SIZE_MAX;
}

static void build(struct rank *rank)
{
    const struct transport *transport = rank->transport;
    plan_check_model(rank);
    if (!options_parse(&rank->options, &rank->setup, rank->plan.model, rank->argc, rank->argv,
                       transport->size, rank_is_first(rank) ? rank->out : NULL)) {
        rank->phase = PHASE_DONE;
        return;
    }
    rank->memory.cap = memory_cap(rank);
    rank->engine.plain_until = rank->options.check ? 0 : TIME_NEVER;
    rank->engine.cloning_from = TIME_NEVER;
    rank->bounds.informed = transport->size == 1 ? TIME_NEVER : 0;
    rank->memory.threshold = rank->memory.cap / 2;
    features_prepare(rank);
    rank->directory.part = rank->transport->rank / rank_copies(rank);
    rank->directory.parts = transport->size / rank_copies(rank);
    pending_init(&rank->pending, (uint32_t)(rank->options.seed * 0x9e3779b97f4a7c15 >> 32));
    plan_build(rank);
    features_extend_model(rank);
    directory_build(rank);
    links_survey(rank);
    rank->engine.prefetches_more = rank->links.rows || rank->directory.stride != 64;
    handler_init(rank);
    throttle_init(rank);
    nulls_start(rank);
    features_attach(rank);
    if (rank_is_first(rank))
        output_prepare(rank);
}

void start_set_up(struct rank *rank)
{
    rank->setup.rank = rank;
    if (setjmp(rank->setup.escape))
        rank_abort(rank, STATUS_USAGE, "%s", rank->setup.refusal);
    else
        build(rank);
}

void start_lps(struct rank *rank)
{
    const struct directory *directory = &rank->directory;
    for (uint32_t slot = 0; slot < directory->used; slot++) {
        ramify_id id = directory_id(directory, slot);
        physical_create(rank, directory_slot(directory, slot), directory_room(directory), id);
        engine_visit(rank, id, ROLE_INIT, 0, SET_ALL);
        if (UNLIKELY(memory_in_use(rank) > rank->memory.cap)) {
            memory_guard_fail(rank);
            return;
        }
    }
    endings_publish(rank);
}
