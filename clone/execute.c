/* Running the events of one key at an LP that has, or may get, clones.
 *
 * Invariant: the members' sets are disjoint and cover all scenarios, and in each scenario the
 * member that holds it has the state that a plain run would have. An event therefore runs on a
 * member only if it belongs to all the member's scenarios; if it belongs to some, the member is
 * split first. */
#include "clone/cloner.h"

/* With NULL, the handler has to ask for each. */
HOT void use_numbers(struct rank *rank, const double *numbers)
{
    rank->handler.head.numbers = numbers;
    rank->handler.head.number_count = numbers ? (unsigned)rank->options.parameter_count : 0;
}

static void emit(struct rank *rank)
{
    ramify_lp *handler = &rank->handler;
    if (handler->role == ROLE_EVENT) {
        totals_tally(&rank->totals, handler->set)->events++;
        rank->counters[COUNT_EXECUTED]++;
        rank->counters[COUNT_SPECULATIVE] += handler->speculative;
        if (handler->speculative)
            journal_word(&rank->history.log, DID_COUNT, handler->set);
    }
    engine_emit(rank);
}

/* Fails the scenarios of `set`, while the virtual LP goes on serving its others. */
static void fail_part(struct rank *rank, struct virtual_lp *self, set_id set, const char *message)
{
    ramify_lp *handler = &rank->handler;
    handler->self = self;
    handler->set = set;
    handler_note_failure(handler, message);
    handler->self = NULL;
    self->failed = false;
    engine_emit(rank);
}

/* Where the state before the event goes, if it may be needed. */
static struct buffer *choose_journal(struct rank *rank, const struct physical_lp *lp, bool settled)
{
    if (rank->handler.speculative) {
        snapshots_count(rank);
        return &rank->history.log;
    }
    if (settled && !(lp->detour & LP_DECIDES))
        return NULL;
    struct buffer *scratch = &cloner_of(rank)->scratch;
    scratch->size = 0;
    return scratch;
}

static void touch(struct rank *rank, struct member *member)
{
    struct cloner *cloner = cloner_of(rank);
    member->fingerprint = virtual_fingerprint(rank, member->self);
    if (UNLIKELY(cloner->touched.count == cloner->touched.capacity))
        *APPEND(&cloner->touched) = member->self;
    else
        cloner->touched.items[cloner->touched.count++] = member->self;
}

/* The scenarios that part from the last run at its latest answer. Starting from all that are left
 * would give the same clones, but every earlier question would make new sets on the way. */
static set_id next_to_try(struct rank *rank, set_id left)
{
    struct set_list *untried = &cloner_of(rank)->untried;
    while (untried->count) {
        set_id set = set_intersect(rank, left, untried->items[--untried->count]);
        if (set != SET_NONE)
            return set;
    }
    return left;
}

/* Runs the handler once. Returns false if a question narrowed its set: then what it did has gone to
 * a new member, and the old one is as before, with the scenarios that are left. */
static bool run_once(struct rank *rank, struct physical_lp *lp, uint32_t index)
{
    ramify_lp *handler = &rank->handler;
    struct member member = lp->family->members[index];
    const double *numbers = handler->role == ROLE_FINISH
                                ? NULL
                                : questions_settled(rank, member.set, handler->event.time);
    struct buffer *journal = choose_journal(rank, lp, numbers);
    size_t start = journal ? journal->size : 0;
    if (journal)
        journal_bytes(journal, virtual_snapshot(member.self),
                      SNAPSHOT_HEAD + rank->plan.types[lp->type].state_bytes);
    handler->journal = journal;
    handler->set = journal ? next_to_try(rank, member.set) : member.set;
    use_numbers(rank, numbers);
    handler_call(rank, member.self);
    use_numbers(rank, rank->plan.numbers);
    bool whole = !journal || handler->set == member.set;
    if (!whole) {
        struct virtual_lp *after = virtual_copy(rank, member.self);
        journal_undo(rank, lp, journal->data + start, journal->data + journal->size);
        journal->size = start;
        index = members_split(rank, lp, index, handler->set, after);
        cloner_of(rank)->active++;
        if (rank->options.entire)
            members_learn_split(rank, handler->set);
    } else if (journal && !handler->speculative) {
        journal_commit(rank, journal->data, journal->data + journal->size);
    }
    touch(rank, &lp->family->members[index]);
    emit(rank);
    return whole;
}

static void run_member(struct rank *rank, struct physical_lp *lp, uint32_t index)
{
    cloner_of(rank)->attempts++;
    cloner_of(rank)->untried.count = 0;
    for (uint32_t runs = 1; !run_once(rank, lp, index); runs++)
        /* If this event is committed, the tree is too large, and says which decision did it. */
        if (runs > rank->options.max_scenarios) {
            struct member member = lp->family->members[index];
            fail_part(rank, member.self, member.set, "too many scenarios; raise --max-scenarios");
            return;
        }
}

static bool takes(struct rank *rank, const struct virtual_lp *self)
{
    const struct event *event = &rank->handler.event;
    return !self->failed &&
           (!(event->form & FORM_PUBLISHED) || rank->space->hears(rank, self, event));
}

/* What happens in a scenario after it has failed matters to nobody, so it needs no clone. */
static void run_part(struct rank *rank, struct physical_lp *lp, uint32_t index, set_id part,
                     set_id failed)
{
    struct member member = lp->family->members[index];
    if (!takes(rank, member.self) || set_within(rank, part, failed))
        return;
    if (part != member.set &&
        (failed == SET_NONE || !set_within(rank, set_subtract(rank, member.set, part), failed))) {
        if (lp->caution == CAUTION_IRREVERSIBLE) {
            fail_part(rank, member.self, part,
                      "an irreversible LP cannot be cloned, but its scenarios differ here; fix the "
                      "decisions with --choose");
            return;
        }
        index = members_split(rank, lp, index, part, virtual_copy(rank, member.self));
        cloner_of(rank)->passive++;
    }
    run_member(rank, lp, index);
}

static void deliver(struct rank *rank, struct physical_lp *lp, set_id set, set_id failed)
{
    uint32_t count = lp->family->count;
    for (uint32_t i = 0; i < count; i++)
        if (lp->family->members[i].set == set) {
            run_part(rank, lp, i, set, failed);
            return;
        }
    for (uint32_t i = 0; i < count; i++) {
        set_id part = set_intersect(rank, lp->family->members[i].set, set);
        if (part != SET_NONE)
            run_part(rank, lp, i, part, failed);
        if (part == set)
            return;
    }
}

/* Equal events from sibling clones become one. Each event gets the set to run it in, or none. */
static const set_id *share(struct rank *rank, const struct event *events, size_t count)
{
    struct set_list *wanted = &cloner_of(rank)->wanted;
    wanted->count = 0;
    for (size_t i = 0; i < count; i++) {
        size_t same = 0;
        while (same < i && !event_same_content(&events[same], &events[i]))
            same++;
        *APPEND(wanted) = SET_NONE;
        wanted->items[same] = set_unite(rank, wanted->items[same], events[i].set);
    }
    return wanted->items;
}

static void prepare_family(struct rank *rank, struct physical_lp *lp, const set_id *sets,
                           size_t count)
{
    const struct family *family = family_open(rank, lp);
    if (!rank->options.entire) {
        if (rank->handler.event.time > family->merge_after)
            members_merge_all(rank, lp);
    } else if (rank->handler.role != ROLE_FINISH) {
        for (size_t i = 0; i < count; i++)
            members_learn_split(rank, sets[i]);
        members_split_entirely(rank, lp);
    }
}

/* The shortest path knows a straggler by the clock of an LP's only member. */
static void close_family(struct rank *rank, struct physical_lp *lp)
{
    struct virtual_lp *self = lp->family->members[0].self;
    if (rank->handler.speculative && self->clock < rank->handler.event.time) {
        journal_bytes(&rank->history.log, virtual_snapshot(self), SNAPSHOT_HEAD);
        virtual_advance(self, rank->handler.event.time);
    }
    family_close(rank, lp);
}

void execute_events(struct rank *rank, struct physical_lp *lp, const struct event *events,
                    size_t count)
{
    struct cloner *cloner = cloner_of(rank);
    ramify_lp *handler = &rank->handler;
    struct cutoff ended = {0, SET_NONE, SET_NONE};
    if (UNLIKELY(rank->endings.cutoffs.count) && handler->role == ROLE_EVENT)
        ended = endings_at(&rank->endings, events->time);
    else if (handler->role == ROLE_FINISH)
        ended.failed = set_intersect(rank, rank->finish.failed,
                                     endings_at(&rank->endings, events->time).failed);
    const set_id *sets = count == 1 ? &events->set : share(rank, events, count);
    uint64_t active = cloner->active;
    handler->event = *events;
    prepare_family(rank, lp, sets, count);
    cloner->touched.count = 0;
    for (size_t i = 0; i < count && !rank->trouble; i++) {
        set_id set = set_subtract(rank, sets[i], ended.stopped);
        if (set != SET_NONE) {
            handler->event = events[i];
            deliver(rank, lp, set, ended.failed);
        }
    }
    for (size_t i = 0; !rank->options.entire && i < cloner->touched.count; i++)
        members_merge(rank, lp, cloner->touched.items[i]);
    /* Most likely the run is past its limit. It stays in this tick until a round can tell. */
    if (lp->family->count > rank->options.max_scenarios && active != cloner->active) {
        lp->caution = MAX(lp->caution, CAUTION_HOLD);
        rank->pace.barrier = events->time + 1;
        rank->engine.interrupted = rank->rounds.hurry = true;
    }
    if (lp->family->count == 1)
        close_family(rank, lp);
    /* A drop in init or finish is not known until every LP has had its turn. */
    if (UNLIKELY(active != cloner->active) && handler->role == ROLE_EVENT)
        tree_check_limit(rank);
}
