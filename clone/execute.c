/* Running the events of one key at an LP that has, or may get, clones.
 *
 * Invariant: the members' sets are disjoint and cover all scenarios, and in each scenario that has
 * not failed, the member that holds it has the state that a plain run would have. An event
 * therefore runs on a member only if it belongs to all such scenarios of the member; if it belongs
 * to some, the member is split first. */
#include "clone/cloner.h"
#include "kernel/engine/emit.h"
#include "kernel/engine/undo.h"
#include "kernel/lp/timers.h"
#include "kernel/model/sets.h"

/* Sends wait for their copies from other members only while they fit in the cache. */
enum { MOST_SENDS_KEPT = 2048 };

/* Fails the scenarios of `set`, while the virtual LP goes on serving its others. */
static void fail_part(struct engine *engine, const struct virtual_lp *self, set_id set,
                      const char *message)
{
    handler_narrow(&engine->handler, set);
    handler_note_failure(&engine->handler, self, message);
    engine_emit(engine);
}

/* Where the state before the event goes, if it may be needed. */
static struct buffer *choose_journal(struct cloner *cloner, const struct physical_lp *lp,
                                     bool settled)
{
    if (cloner->engine->handler.speculative) {
        snapshots_count(&cloner->engine->snapshots);
        return &cloner->engine->history.log;
    }
    if (settled && !(lp->detour & LP_DECIDES))
        return NULL;
    struct buffer *scratch = &cloner->scratch;
    scratch->size = 0;
    return scratch;
}

/* Depth first: the next run is for the scenarios that the latest answer excluded. Starting from all
 * that are left would give the same clones, but every earlier question would make new sets on the
 * way. */
static set_id next_to_try(struct cloner *cloner, set_id left)
{
    struct set_list *untried = &cloner->untried;
    while (untried->count) {
        set_id set = set_intersect(cloner->model, left, untried->items[--untried->count]);
        if (set != SET_NONE)
            return set;
    }
    return left;
}

/* Runs the handler once. Returns false if a question narrowed its set: then what it did has gone to
 * a new member, and the old one is as before, with the scenarios that are left. */
static bool run_once(struct cloner *cloner, struct physical_lp *lp, uint32_t index)
{
    ramify_lp *handler = &cloner->engine->handler;
    struct member member = lp->family->members[index];
    const double *numbers = handler->role == ROLE_FINISH
                                ? NULL
                                : questions_settled(cloner, member.set, handler->event.time);
    struct buffer *journal = choose_journal(cloner, lp, numbers);
    size_t start = journal ? journal->size : 0;
    if (journal)
        journal_bytes(journal, virtual_snapshot(member.self),
                      SNAPSHOT_HEAD + cloner->model->types[lp->type].state_bytes);
    handler_narrow(handler, journal ? next_to_try(cloner, member.set) : member.set);
    handler_use_numbers(handler, numbers);
    handler_call(handler, member.self, journal);
    if (UNLIKELY(member.self->splits == RETIRED)) {
        virtual_clear(cloner->model, member.self);
        timers_clear(handler, member.self, journal);
    }
    handler_use_numbers(handler, cloner->engine->numbers);
    bool whole = !journal || handler->set == member.set;
    if (!whole) {
        struct virtual_lp *after = virtual_copy(cloner->model, cloner->engine->pool, member.self);
        undo_since(cloner->engine, lp, journal, start);
        set_id rest = diagram_subtract(&cloner->diagrams, member.set, handler->set);
        index = members_split(cloner, lp, index, rest, handler->set, after);
        cloner->active++;
        if (cloner->options.entire)
            members_learn_split(cloner, handler->set);
    } else if (journal && !handler->speculative) {
        commit_steps(cloner->engine, journal->data, journal->data + journal->size);
    }
    member_refresh(cloner->model, &lp->family->members[index]);
    family_note_due(lp->family, index);
    list_push(&cloner->touched, index);
    splitting_note(&cloner->splitting, handler->set);
    if (handler->role == ROLE_EVENT)
        engine_count_event(cloner->engine);
    if (cloner->sends.count + handler->head.sends <= MOST_SENDS_KEPT)
        engine_take_sends(cloner->engine, &cloner->sends);
    engine_emit(cloner->engine);
    return whole;
}

/* Returns whether the event has run in all the member's scenarios. */
static bool run_member(struct cloner *cloner, struct physical_lp *lp, uint32_t index)
{
    cloner->attempts++;
    cloner->untried.count = 0;
    for (uint32_t runs = 0; !run_once(cloner, lp, index);)
        /* If this event is committed, the tree is too large, and says which decision did it.
         * Only the runs for a first copy are sure to be in different scenarios. */
        if (set_of_first_copy(cloner->model, cloner->engine->handler.set) != SET_NONE &&
            ++runs > cloner->options.max_scenarios) {
            struct member member = lp->family->members[index];
            fail_part(cloner->engine, member.self, member.set,
                      "too many scenarios; raise --max-scenarios");
            return false;
        }
    return true;
}

static bool takes(const struct engine *engine, const struct virtual_lp *self)
{
    const struct event *event = &engine->handler.event;
    return !self->failed && self->splits != RETIRED &&
           (!(event->form & FORM_PUBLISHED) ||
            engine->hooks.publications.hears(engine->model, self, event));
}

/* What happens in a scenario after it has failed matters to nobody, so it needs no clone. Returns
 * whether the event has run in just the member's `part`, and not in its `rest`. */
static bool run_part(struct cloner *cloner, struct physical_lp *lp, uint32_t index, set_id rest,
                     set_id part, set_id failed)
{
    struct diagrams *diagrams = &cloner->diagrams;
    struct member member = lp->family->members[index];
    if (failed != SET_NONE && diagram_within(diagrams, part, failed)) {
        if (part == member.set && cloner->engine->handler.role == ROLE_EVENT)
            list_push(&cloner->ended, index);
        return false;
    }
    if (!takes(cloner->engine, member.self))
        return false;
    if (rest == SET_NONE || (failed != SET_NONE && diagram_within(diagrams, rest, failed)))
        return run_member(cloner, lp, index) && rest == SET_NONE;
    if (lp->caution == CAUTION_IRREVERSIBLE) {
        fail_part(cloner->engine, member.self, part,
                  "an irreversible LP cannot be cloned, but its scenarios differ here; fix the "
                  "decisions with --choose");
        return false;
    }
    totals_prefetch(&cloner->engine->output->totals, part);
    index = members_split(cloner, lp, index, rest, part,
                          virtual_copy(cloner->model, cloner->engine->pool, member.self));
    cloner->passive++;
    return run_member(cloner, lp, index);
}

/* A member's scenarios that an event lacks, as the low side, and those that it has. */
HOT struct sides match(struct diagrams *diagrams, set_id member, set_id event)
{
    const struct node *own = &diagrams->nodes.items[member], *other = &diagrams->nodes.items[event];
    if (event == member || event == SET_ALL || outlines_are_within(own, other))
        return (struct sides){SET_NONE, member};
    return outlines_are_apart(own, other) ? (struct sides){member, SET_NONE}
                                          : diagram_split(diagrams, member, event);
}

static void deliver(struct cloner *cloner, struct physical_lp *lp, set_id set, set_id failed)
{
    uint32_t count = lp->family->count, exact = member_with_set(cloner, lp, set);
    size_t earlier_runs = cloner->touched.count;
    bool covered = true;
    for (uint32_t i = exact < count ? exact : 0; i < count; i++) {
        struct sides sides = match(&cloner->diagrams, lp->family->members[i].set, set);
        if (sides.high != SET_NONE)
            covered &= run_part(cloner, lp, i, sides.low, sides.high, failed);
        if (sides.high == set)
            break;
    }
    share_sends(cloner, cloner->touched.count - earlier_runs, covered ? set : SET_NONE);
}

static void prepare_family(struct cloner *cloner, struct physical_lp *lp, const set_id *sets,
                           size_t count)
{
    const struct family *family = family_open(cloner->model, cloner->engine->pool, lp);
    if (!cloner->options.entire) {
        if (cloner->engine->handler.event.time > family->merge_after)
            merge_all(cloner, lp);
    } else if (cloner->engine->handler.role != ROLE_FINISH) {
        for (size_t i = 0; i < count; i++)
            members_learn_split(cloner, sets[i]);
        members_split_entirely(cloner, lp);
    }
}

/* The fast path detects a straggler by the clock of an LP's only member, so that advances even if
 * this event skipped it. */
static void close_family(struct cloner *cloner, struct physical_lp *lp)
{
    struct virtual_lp *self = lp->family->members[0].self;
    if (cloner->engine->handler.speculative && self->clock < cloner->engine->handler.event.time) {
        journal_bytes(&cloner->engine->history.log, virtual_snapshot(self), SNAPSHOT_HEAD);
        virtual_advance(self, cloner->engine->handler.event.time);
    }
    family_close(cloner->engine->pool, lp);
}

void execute_events(void *owner, struct physical_lp *lp, const struct event *events, size_t count)
{
    struct cloner *cloner = owner;
    ramify_lp *handler = &cloner->engine->handler;
    struct cutoff ended = {0, SET_NONE, SET_NONE};
    /* A finish handler ignores the failures of other finish handlers, whose order is not fixed. */
    if (UNLIKELY(cloner->engine->output->endings.cutoffs.count) && handler->role == ROLE_EVENT)
        ended = endings_at(&cloner->engine->output->endings, events->time);
    else if (handler->role == ROLE_FINISH)
        ended.failed =
            set_intersect(cloner->model, cloner->engine->failed_before_finish,
                          endings_at(&cloner->engine->output->endings, events->time).failed);
    const set_id *sets =
        count == 1 ? &events->set : share_arrivals(cloner, events, (uint32_t)count);
    uint64_t active = cloner->active;
    handler_take(handler, events, SET_ALL);
    prepare_family(cloner, lp, sets, count);
    for (size_t i = 0; i < count && !cloner->engine->console->error; i++) {
        set_id set = set_subtract(cloner->model, sets[i], ended.stopped);
        if (set != SET_NONE) {
            handler_take(handler, &events[i], set);
            deliver(cloner, lp, set, ended.failed);
        }
    }
    merge_touched(cloner, lp);
    /* With more members than --max-scenarios, the run is most likely past its limit. It waits until
     * all earlier endings are known, so that the leaves can be counted. */
    if (lp->family->count > cloner->options.max_scenarios && active != cloner->active &&
        !cloner->model->has_copies)
        engine_await_endings(cloner->engine, lp, events->time);
    if (lp->family->count == 1)
        close_family(cloner, lp);
    /* A drop in init or finish is not known until every LP has had its turn. */
    if (UNLIKELY(active != cloner->active) && handler->role == ROLE_EVENT)
        limit_check(cloner);
}
