/* The reviews of a batch, which splitter.h describes. */
#include "clone/overlap.h"
#include "kernel/base/hash.h"

enum {
    /* Looks are on average so many events apart, or fewer if they take this long. The number
     * varies, so as not to fall in step with a family. */
    LOOK_EVENTS = 64,
    LOOK_NANOSECONDS = 20000,
    LEAST_SAMPLES = 32,
    /* A window takes many times as long as a restart, and as a review. */
    LEAST_WINDOW = 16384,
    MOST_WINDOW = 1 << 20,
    /* Each option's first events are often its own, and say nothing of those that follow. Growth
     * cannot wait for as many. */
    EVENTS_PER_OPTION = 64,
    /* A cut costs about so many events for each that is pending. */
    CUT_EVENTS = 2,
    /* Memory that has grown by half, and by this much, ends a window early. A cut that is made then
     * is still mostly shared, so it is cheap to load many times. During init, a burst of clones
     * says little about the run, so it takes more. */
    GROWTH_BYTES = 512 << 10,
    INIT_GROWTH_BYTES = 32 << 20,
    SMALL_CUT_BYTES = 2 << 20,
    VETO_ROUNDS = 16,                 /* without an event, after which a rank has no opinion */
    EFFICIENCY_NANOSECONDS = 1000000, /* over which it is measured; some dozens of steps */
    /* Where ranks wait, a window ends after the time of a few restarts, and of a few cuts. */
    TEAM_WINDOW_NANOSECONDS = 2000000,
    NANOSECONDS_PER_CUT_EVENT = 200
};

/* Shares of the events that both halves would run: one that counts as none, and the most that is
 * worth it where ranks wait or stand idle. */
static const double LEAST_OVERLAP = 0.02, MOST_OVERLAP = 0.5;
/* An event among clones takes at least so many times as long as a plain one. */
static const double CLONING_COST = 1.5;
/* A split must leave its larger half less than this share of the memory, or of the events. */
static const double MOST_IN_HALF = 0.9;
/* A cut is worth loading for many slices if a half keeps this much of it, so an eighth is shared.
 */
static const double LEAN_CUT = 0.56;

/* The LPs and their events, which a batch has to load. */
static size_t state_bytes(const struct engine *engine)
{
    return engine->pending.count * sizeof(struct event) + engine->pool->used +
           directory_bytes(&engine->directory);
}

/* The history is left out, since the memory guard can take that away. */
static size_t lasting_bytes(const struct engine *engine)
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
    if (!engine_can_start_again(engine))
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
    splitting->opened_at = engine->time->now;
    splitting->look_events =
        (uint32_t)MIN(1 + LOOK_NANOSECONDS / engine->throttle.event_nanoseconds, LOOK_EVENTS);
    splitting->countdown = splitting->look_events;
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

/* Two teams that each take a half must gain more than they then run twice. */
static double overlap_for_teams(const struct splitting *splitting)
{
    const struct assignment *assignment = splitting->cloner->engine->assignment;
    double waste = assignment->order.flexible ? 1 / splitting->efficiency - 1 : 0;
    return MIN(MAX(waste, assignment->requests.idle_share), MOST_OVERLAP);
}

/* Halving alone makes an event little cheaper. The gain comes with slices that share nothing. */
static bool sharing_pays(struct splitting *splitting, struct sample_of_sets sample,
                         struct overlap best)
{
    struct cloner *cloner = splitting->cloner;
    struct range range = best.variable->range;
    uint64_t per_option = splitting->is_due ? EVENTS_PER_OPTION / 4 : EVENTS_PER_OPTION;
    if (cloner->engine->assignment->order.trusted ||
        splitting->noted < per_option * (range.end - range.first))
        return true;
    return best.both > LEAST_OVERLAP &&
           overlap_slice_width(cloner, sample, best.variable, CLONING_COST) > 1;
}

/* A short window may have run only one half's events, while the other's are pending. */
static bool has_two_halves(struct cloner *cloner, struct overlap events)
{
    set_id sets[SPLITTING_SAMPLES];
    return events.larger < MOST_IN_HALF ||
           overlap_at(cloner, overlap_sample_memory(cloner, sets, SPLITTING_SAMPLES),
                      events.variable)
                   .larger < MOST_IN_HALF;
}

/* Going back is quicker than halving again and again, but the slices need not outnumber the ranks.
 */
static uint32_t width_for_teams(struct splitting *splitting, struct sample_of_sets sample,
                                const struct variable *variable)
{
    int ranks = splitting->cloner->engine->assignment->order.team.size;
    if (ranks <= 2 || !may_go_back(splitting))
        return 0;
    uint32_t width = overlap_slice_width(splitting->cloner, sample, variable, 1 + MOST_OVERLAP);
    return MAX(width, (uint32_t)1 << MAX(variable->bits - bit_width((uint64_t)ranks - 1), 0));
}

static bool is_due_for_teams(const struct splitting *splitting)
{
    const struct engine *engine = splitting->cloner->engine;
    uint64_t open = engine->time->now - splitting->opened_at;
    return open >= MAX(TEAM_WINDOW_NANOSECONDS, (engine->time->now - engine->time->started) / 8) &&
           splitting->count >= LEAST_SAMPLES && overlap_for_teams(splitting) > 0 &&
           (double)open >= cut_events(engine) * NANOSECONDS_PER_CUT_EVENT;
}

/* A window that was cut short for the teams' sake says too little about sharing. */
static void review_events(struct splitting *splitting, bool is_whole)
{
    struct cloner *cloner = splitting->cloner;
    double events = (double)(cloner->engine->counts.executed - splitting->executed_before);
    double plain = MAX(events - (double)splitting->looks * splitting->look_events, 0);
    struct sample_of_sets sample = {splitting->samples, splitting->count,
                                    plain / splitting->look_events / splitting->stride};
    struct overlap best = overlap_least(cloner, sample);
    splitting->shared += best.both * events;
    splitting->opinion = CONTENT;
    if (is_whole && best.variable && !sharing_pays(splitting, sample, best))
        propose(splitting, best.variable,
                may_go_back(splitting)
                    ? overlap_slice_width(cloner, sample, best.variable, CLONING_COST)
                    : 0,
                false);
    else if (best.variable && best.both < overlap_for_teams(splitting) &&
             has_two_halves(cloner, best))
        propose(splitting, best.variable, width_for_teams(splitting, sample, best.variable), false);
    open_window(splitting);
}

/* The memory is reviewed halfway between its lowest use since the last review and its limit. */
static size_t next_memory_review(const struct engine *engine)
{
    size_t bytes = lasting_bytes(engine), cap = engine->memory.cap;
    return bytes + MAX((cap - MIN(bytes, cap)) / 2, cap / 16);
}

static void review_memory(struct splitting *splitting)
{
    struct cloner *cloner = splitting->cloner;
    const struct engine *engine = cloner->engine;
    set_id sets[SPLITTING_SAMPLES];
    struct overlap best =
        overlap_least(cloner, overlap_sample_memory(cloner, sets, SPLITTING_SAMPLES));
    splitting->memory_bytes = next_memory_review(engine);
    if (best.variable && best.larger <= MOST_IN_HALF)
        propose(splitting, best.variable,
                engine->time->phase == PHASE_RUN ? 0 : range_half(best.variable->range), true);
}

/* For --split-every: any decision, in any of the ways that a review might choose. */
static void propose_at_random(struct splitting *splitting)
{
    struct cloner *cloner = splitting->cloner;
    const struct engine *engine = cloner->engine;
    ramify_stream random =
        ramify_seed_stream(cloner->model->settings.seed, engine->assignment->order.serial);
    size_t level = ramify_below(&random, cloner->levels.count);
    while (level_is_of_split(cloner, level))
        level = (level + 1) % cloner->levels.count;
    const struct variable *variable = &cloner->variables.items[cloner->levels.items[level]];
    bool goes_back = engine->time->phase != PHASE_RUN ||
                     (engine_can_start_again(engine) && ramify_chance(&random, 0.3));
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
    return cloner->options.split_every && cloner->decision_levels &&
           cloner->engine->counts.executed + cloner->active >= cloner->options.split_every;
}

static void review(struct splitting *splitting)
{
    const struct engine *engine = splitting->cloner->engine;
    splitting->memory_bytes = MIN(splitting->memory_bytes, next_memory_review(engine));
    if (is_forced(splitting))
        propose_at_random(splitting);
    else if (lasting_bytes(engine) > splitting->memory_bytes)
        review_memory(splitting);
    else if (splitting->is_due ||
             engine->counts.executed - splitting->executed_before >= splitting->window)
        review_events(splitting, true);
    else if (engine->time->phase == PHASE_RUN && is_due_for_teams(splitting))
        review_events(splitting, false);
}

void splitting_look(struct splitting *splitting, set_id set)
{
    struct engine *engine = splitting->cloner->engine;
    uint32_t apart = splitting->look_events;
    splitting->countdown =
        apart - apart / 2 + (uint32_t)(hash_word(++splitting->looks) % (apart | 1));
    splitting->noted += apart;
    if (lasting_bytes(engine) > MIN(splitting->memory_bytes, engine->memory.cap))
        engine_interrupt(engine);
    if (is_settled(splitting) || splitting->looks % splitting->stride)
        return;
    if (splitting->count == SPLITTING_SAMPLES) {
        splitting->count /= 2;
        splitting->stride *= 2;
        for (size_t i = 0; i < splitting->count; i++)
            splitting->samples[i] = splitting->samples[2 * i];
    }
    splitting->samples[splitting->count++] = set;
    splitting->is_due |=
        state_bytes(engine) > splitting->most_bytes && splitting->count >= LEAST_SAMPLES;
    if (splitting->is_due ||
        engine->counts.executed - splitting->executed_before >= splitting->window)
        engine_interrupt(engine);
}

bool splitting_is_crowded(void *owner)
{
    struct splitting *splitting = &((struct cloner *)owner)->splitting;
    if (!splitting->allowed || !splitting->cloner->decision_levels)
        return false;
    review(splitting);
    /* This rank will have no LPs to go on with, so nobody may veto. */
    splitting->proposal.for_memory |= splitting->opinion == PROPOSING;
    if (splitting->opinion == PROPOSING && !splitting->proposal.width)
        splitting->proposal.width = range_half(splitting->proposal.range);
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
    *splitting = (struct splitting){cloner, !cloner->model->irreversible,
                                    .memory_bytes = engine->memory.cap / 2, .efficiency = 1,
                                    .proposer = INT32_MAX};
    splitting->note = round_add_note(rounds, read_proposal, splitting);
    splitting->useful_field = round_add_field(rounds, FIELD_SUM);
    splitting->veto_flag = round_add_flag(rounds);
    open_window(splitting);
}
