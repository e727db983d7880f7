#include "clone/splitting.h"

#include "clone/overlap.h"
#include "kernel/base/hash.h"

enum {
    /* Events between two looks, on average. It varies, so as not to fall in step with a family. */
    LOOK_EVENTS = 64,
    LEAST_SAMPLES = 32,
    /* A window takes many times as long as a restart, and as a review. */
    LEAST_WINDOW = 16384,
    MOST_WINDOW = 1 << 20,
    /* A cut costs about so many events for each that is pending. */
    CUT_EVENTS = 2,
    /* Memory that has grown by half, and by this much, ends a window early. A cut that is made then
     * is still mostly shared, so it is cheap to load many times. During init, a burst of clones
     * says little about the run, so it takes more. */
    GROWTH_BYTES = 512 << 10,
    INIT_GROWTH_BYTES = 32 << 20,
    SMALL_CUT_BYTES = 2 << 20,
    VETO_ROUNDS = 16,                /* without an event, after which a rank has no opinion */
    EFFICIENCY_NANOSECONDS = 5000000 /* over which it is measured; a few hundred steps */
};

/* The share of events that both halves may run. Where ranks wait or stand idle, more is worth it.
 */
static const double LEAST_OVERLAP = 0.1, MOST_OVERLAP = 0.5;
static const double MEMORY_RELIEF = 0.9; /* the most of the memory that the larger half may keep */
/* A cut is worth loading for many slices if a half keeps this much of it, so an eighth is shared.
 */
static const double LEAN_CUT = 0.56;

static size_t state_bytes(const struct engine *engine)
{
    return engine_memory(engine) - history_bytes(&engine->history);
}

static double cut_events(const struct engine *engine)
{
    return CUT_EVENTS * (double)state_bytes(engine) / sizeof(struct event);
}

/* Whether the run has a cut to go back to, and has shared too little since for a new one to pay. */
static bool may_go_back(const struct splitting *splitting)
{
    const struct engine *engine = splitting->cloner->engine;
    const struct assignment *assignment = engine->assignment;
    if (assignment->order.serial == FIRST_RUN && engine->time->resumed)
        return false;
    if (assignment->bytes_read > SMALL_CUT_BYTES &&
        (double)assignment->bytes_kept < LEAN_CUT * (double)assignment->bytes_read)
        return false;
    double cut = cut_events(engine) + LEAST_WINDOW;
    return splitting->shared < cut / 16 && (double)engine->counts.executed < 2 * cut;
}

static void open_window(struct splitting *splitting)
{
    const struct engine *engine = splitting->cloner->engine;
    size_t bytes = state_bytes(engine);
    bool running = engine->time->phase == PHASE_RUN;
    splitting->executed_before = engine->counts.executed;
    splitting->window = MAX(MIN(engine->counts.executed / 4, MOST_WINDOW), LEAST_WINDOW);
    if (!may_go_back(splitting))
        splitting->window = MAX(splitting->window, (uint64_t)cut_events(engine));
    splitting->most_bytes = bytes + MAX(bytes / 2, running ? GROWTH_BYTES : INIT_GROWTH_BYTES);
    splitting->looks = splitting->count = 0;
    splitting->stride = 1;
    splitting->is_due = false;
}

static void propose(struct splitting *splitting, const struct variable *variable, uint32_t width,
                    bool for_memory)
{
    struct cloner *cloner = splitting->cloner;
    splitting->opinion = PROPOSING;
    splitting->proposal =
        (struct split){variable->range, width, for_memory, cloner->limit.is_runaway};
    time_request_round(cloner->engine->time);
}

static double tolerable_overlap(const struct splitting *splitting)
{
    const struct assignment *assignment = splitting->cloner->engine->assignment;
    double waste = assignment->order.flexible ? 1 / splitting->efficiency - 1 : 0;
    return MIN(MAX(MAX(waste, assignment->requests.idle_share), LEAST_OVERLAP), MOST_OVERLAP);
}

static void review_events(struct splitting *splitting)
{
    struct cloner *cloner = splitting->cloner;
    const struct assignment *assignment = cloner->engine->assignment;
    double events = (double)(cloner->engine->counts.executed - splitting->executed_before);
    double plain = MAX(events - (double)splitting->looks * LOOK_EVENTS, 0);
    struct sample_of_sets sample = {splitting->samples, splitting->count,
                                    plain / LOOK_EVENTS / splitting->stride};
    struct overlap_at best = overlap_least(cloner, sample);
    bool is_needed = assignment->requests.idle_share > 0;
    splitting->shared += best.both * events;
    splitting->opinion = CONTENT;
    if (best.variable && best.both <= tolerable_overlap(splitting) &&
        (is_needed || !assignment->order.trusted))
        propose(splitting, best.variable,
                may_go_back(splitting)
                    ? overlap_slice_width(cloner, sample, best.variable, 1 + LEAST_OVERLAP)
                    : 0,
                false);
    open_window(splitting);
}

/* If it finds no relief, it looks again halfway to the limit. */
static void review_memory(struct splitting *splitting)
{
    struct cloner *cloner = splitting->cloner;
    const struct engine *engine = cloner->engine;
    size_t bytes = state_bytes(engine), cap = engine->memory.cap;
    set_id sets[SPLITTING_SAMPLES];
    struct overlap_at best =
        overlap_least(cloner, overlap_sample_memory(cloner, sets, SPLITTING_SAMPLES));
    splitting->memory_bytes = bytes + MAX((cap - MIN(bytes, cap)) / 2, cap / 16);
    if (best.variable && best.larger <= MEMORY_RELIEF)
        propose(splitting, best.variable,
                engine->time->phase == PHASE_RUN ? 0 : (uint32_t)1 << (best.variable->bits - 1),
                true);
}

/* For --split-every: any decision, in any of the ways that a review might choose. */
static void propose_at_random(struct splitting *splitting)
{
    struct cloner *cloner = splitting->cloner;
    const struct engine *engine = cloner->engine;
    ramify_stream random =
        ramify_seed_stream(cloner->model->settings.seed, engine->assignment->order.serial);
    const struct variable *variable =
        &cloner->variables.items[cloner->levels.items[ramify_below(&random, cloner->levels.count)]];
    bool from_disk = engine->assignment->order.serial == FIRST_RUN && engine->time->resumed;
    bool goes_back =
        engine->time->phase != PHASE_RUN || (!from_disk && ramify_chance(&random, 0.3));
    propose(splitting, variable,
            goes_back ? (uint32_t)1 << ramify_below(&random, (uint64_t)variable->bits) : 0, true);
}

static bool is_settled(const struct splitting *splitting)
{
    return !splitting->allowed ||
           (splitting->opinion == PROPOSING && splitting->proposal.for_memory) ||
           split_is_wanted(&splitting->cloner->engine->assignment->verdict.split);
}

static bool is_forced(const struct splitting *splitting)
{
    const struct cloner *cloner = splitting->cloner;
    return cloner->options.split_every && cloner->levels.count &&
           cloner->engine->counts.executed + cloner->active >= cloner->options.split_every;
}

static void review(struct splitting *splitting)
{
    const struct engine *engine = splitting->cloner->engine;
    if (is_forced(splitting))
        propose_at_random(splitting);
    else if (state_bytes(engine) > splitting->memory_bytes)
        review_memory(splitting);
    else if (splitting->is_due ||
             engine->counts.executed - splitting->executed_before >= splitting->window)
        review_events(splitting);
}

void splitting_look(struct splitting *splitting, set_id set)
{
    struct engine *engine = splitting->cloner->engine;
    splitting->countdown =
        LOOK_EVENTS / 2 + (uint32_t)(hash_word(++splitting->looks) % (LOOK_EVENTS + 1));
    if (is_settled(splitting) || splitting->looks % splitting->stride)
        return;
    if (splitting->count == SPLITTING_SAMPLES) {
        splitting->count /= 2;
        splitting->stride *= 2;
        for (size_t i = 0; i < splitting->count; i++)
            splitting->samples[i] = splitting->samples[2 * i];
    }
    splitting->samples[splitting->count++] = set;
    size_t bytes = state_bytes(engine);
    splitting->is_due |= bytes > splitting->most_bytes && splitting->count >= LEAST_SAMPLES;
    if (splitting->is_due || bytes > splitting->memory_bytes ||
        engine->counts.executed - splitting->executed_before >= splitting->window)
        engine_interrupt(engine);
}

bool splitting_is_crowded(void *owner)
{
    struct splitting *splitting = &((struct cloner *)owner)->splitting;
    if (!splitting->allowed || !splitting->cloner->levels.count)
        return false;
    review(splitting);
    /* This rank will have no LPs to go on with, so nobody may veto. */
    splitting->proposal.for_memory |= splitting->opinion == PROPOSING;
    if (splitting->opinion == PROPOSING && !splitting->proposal.width)
        splitting->proposal.width = (uint32_t)1 << (range_bits(splitting->proposal.range) - 1);
    return splitting->opinion == PROPOSING;
}

void splitting_step(struct splitting *splitting)
{
    if (is_settled(splitting))
        return;
    if (UNLIKELY(!splitting->measured_at)) {
        splitting->measured_at = splitting->cloner->engine->time->now;
        splitting->opinion = UNDECIDED;
        open_window(splitting);
    }
    review(splitting);
}

void splitting_contribute(struct splitting *splitting, struct round *mine)
{
    struct engine *engine = splitting->cloner->engine;
    const struct counts *counts = &engine->counts;
    double kept = 1 - (double)counts->rolled_back / (double)MAX(counts->executed, 1);
    mine->fields[splitting->useful_field].time =
        (ramify_time)(kept * (double)counts->event_nanoseconds);
    splitting->idle_rounds =
        counts->executed == splitting->executed_in_round ? splitting->idle_rounds + 1 : 0;
    splitting->executed_in_round = counts->executed;
    if (splitting->opinion == CONTENT && splitting->idle_rounds < VETO_ROUNDS)
        mine->flags |= splitting->veto_flag;
    if (splitting->opinion == PROPOSING && !split_is_wanted(&engine->assignment->verdict.split)) {
        struct rounds *rounds = &engine->time->rounds;
        buffer_put(round_begin_note(rounds, splitting->note), &splitting->proposal,
                   sizeof splitting->proposal);
        round_end_note(rounds);
    }
}

/* Notes come in no fixed order, so the lowest rank's counts. */
static void read_proposal(void *owner, int from, struct reader *note)
{
    struct splitting *splitting = owner;
    struct engine *engine = splitting->cloner->engine;
    struct split split;
    reader_get(note, &split, sizeof split);
    bool vetoed = !split.for_memory && engine->time->rounds.last.flags & splitting->veto_flag;
    if (vetoed || from > splitting->proposer)
        return;
    splitting->proposer = from;
    assignment_split(engine->assignment, split);
}

void splitting_conclude(struct splitting *splitting, const struct round *all)
{
    const struct timekeeper *time = splitting->cloner->engine->time;
    int ranks = time->wire->transport->size;
    uint64_t useful = (uint64_t)all->fields[splitting->useful_field].time;
    if (ranks == 1 || !splitting->measured_at ||
        time->now - splitting->measured_at < EFFICIENCY_NANOSECONDS)
        return;
    double gained = (double)useful - (double)splitting->useful_before;
    double latest = MAX(gained, 1) / ranks / (double)(time->now - splitting->measured_at);
    splitting->efficiency += (latest - splitting->efficiency) / 4;
    splitting->useful_before = useful;
    splitting->measured_at = time->now;
}

/* An irreversible LP would run its events again in each batch. */
void splitting_attach(struct cloner *cloner)
{
    struct engine *engine = cloner->engine;
    struct rounds *rounds = &engine->time->rounds;
    struct splitting *splitting = &cloner->splitting;
    *splitting = (struct splitting){cloner,          !cloner->model->irreversible,
                                    LOOK_EVENTS,     .memory_bytes = engine->memory.cap / 2,
                                    .efficiency = 1, .proposer = INT32_MAX};
    splitting->note = round_add_note(rounds, read_proposal, splitting);
    splitting->useful_field = round_add_field(rounds, FIELD_SUM);
    splitting->veto_flag = round_add_flag(rounds);
    open_window(splitting);
}
