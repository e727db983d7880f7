/* The protocol that branches.h describes. */
#include <stdlib.h>

#include "clone/cloner.h"
#include "kernel/engine/rollback.h"
#include "kernel/engine/streaming.h"
#include "kernel/output/figures.h"

static const char REASON[] = "a --vary in one branch";

static struct answered *find_answered(const struct branches *branches, uint64_t key)
{
    for (size_t i = 0; i < branches->answered.count; i++)
        if (branches->answered.items[i].key == key)
            return &branches->answered.items[i];
    return NULL;
}

static size_t entries_until(const struct answered *answered, ramify_time time)
{
    size_t count = answered->count;
    while (count && answered->items[count - 1].time > time)
        count--;
    return count;
}

static set_id answered_by(const struct answered *answered, ramify_time time)
{
    size_t count = entries_until(answered, time);
    return count ? answered->items[count - 1].set : SET_NONE;
}

static void add_answered(struct cloner *cloner, uint64_t key, ramify_time time, set_id set)
{
    struct answered *answered = find_answered(&cloner->branches, key);
    set_id before = answered ? answered_by(answered, time) : SET_ALL;
    if (set_within(cloner->model, set, before))
        return;
    size_t at = entries_until(answered, time), later = answered->count - at;
    APPEND(answered);
    memmove(answered->items + at + 1, answered->items + at, later * sizeof *answered->items);
    answered->items[at] = (struct answered_by){time, before};
    for (; at < answered->count; at++)
        answered->items[at].set = set_unite(cloner->model, answered->items[at].set, set);
    cloner->branches.next_drop = 0;
}

/* It goes by blocks, since a span may have thousands of options. */
static set_id set_of_span(struct cloner *cloner, const struct variable *variable, struct range span)
{
    set_id set = SET_NONE;
    uint32_t end = MIN(span.end, variable->range.end);
    for (uint32_t first = MAX(span.first, variable->range.first); first < end;) {
        int bits = 0;
        while (first % (2U << bits) == 0 &&
               first + (2U << bits) <= MIN(end, (uint32_t)variable->count - 1))
            bits++;
        set = set_unite(cloner->model, set,
                        bits ? variable_block(cloner, variable, first, bits)
                             : variable_literal(cloner, variable, (int)first));
        first += 1U << bits;
    }
    return set;
}

/* The scenarios that would give the clause's answer if they were asked. */
static set_id set_of_clause(struct cloner *cloner, const struct clause *clause)
{
    uint32_t replication = cloner->engine->assignment->order.replication;
    set_id set = SET_NONE;
    for (const struct range *span = clause->spans; span < clause->spans + clause->count; span++)
        if (clause->key != KEY_OF_REPLICATIONS)
            set = set_unite(cloner->model, set,
                            set_of_span(cloner, variable_find(cloner, clause->key), *span));
        else if (replication >= span->first && replication < span->end)
            set = SET_ALL;
    return set;
}

static set_id set_of_clauses(struct cloner *cloner, struct clauses clauses)
{
    set_id set = SET_ALL;
    for (int i = 0; i < clauses.count && set != SET_NONE; i++)
        set = set_intersect(cloner->model, set, set_of_clause(cloner, &clauses.items[i]));
    return set;
}

/* Narrows the set to the scenarios that have answered all the clauses by this time. */
static set_id narrow_to_answered(struct cloner *cloner, struct clauses clauses, set_id set,
                                 ramify_time time)
{
    for (int i = 0; i < clauses.count && set != SET_NONE; i++)
        if (clauses.items[i].key != KEY_OF_REPLICATIONS)
            set = set_intersect(
                cloner->model, set,
                answered_by(find_answered(&cloner->branches, clauses.items[i].key), time));
    return set;
}

/* The number of the --vary that a clause names, or -1. */
static int variation_of(const struct cloner *cloner, const struct clause *clause)
{
    for (int i = 0; clause->count && i < cloner->options.variation_count; i++)
        if (clause->key == variable_key(cloner->model->decision_count + i, false, 0))
            return i;
    return -1;
}

/* Whether a variation's branch can be told, if all questions before `known` are. */
static bool can_settle(struct cloner *cloner, int number, ramify_time known)
{
    struct clauses clauses = cloner->branches.of_variation[number];
    bool can = true;
    for (int i = 0; i < clauses.count; i++) {
        int other = variation_of(cloner, &clauses.items[i]);
        can &=
            clauses.items[i].key == KEY_OF_REPLICATIONS ||
            (other >= 0 ? cloner->varied[other].is_settled : cloner->varied[number].from <= known);
    }
    return can || set_of_clauses(cloner, clauses) == SET_NONE;
}

/* A variation's branch names only variations that come before it. */
static void settle_variations(struct cloner *cloner, ramify_time known)
{
    struct branches *branches = &cloner->branches;
    branches->barrier = TIME_NEVER;
    for (int i = 0; i < cloner->options.variation_count; i++) {
        struct varied *varied = &cloner->varied[i];
        struct clauses clauses = branches->of_variation[i];
        bool is_beyond_end = clauses.count && varied->from >= cloner->model->end;
        if (varied->is_settled || !(is_beyond_end || can_settle(cloner, i, known))) {
            branches->barrier =
                MIN(branches->barrier, varied->is_settled ? TIME_NEVER : varied->from);
            continue;
        }
        varied->is_settled = true;
        if (!is_beyond_end)
            varied->branch =
                narrow_to_answered(cloner, clauses, set_of_clauses(cloner, clauses), varied->from);
        add_answered(cloner, cloner->variables.items[varied->variable].key, varied->from,
                     varied->branch);
    }
    questions_forget(cloner);
    if (known || branches->barrier != TIME_NEVER)
        time_hold(cloner->engine->time, REASON, branches->barrier);
}

/* Another seed's clock may be too short for it. */
static ramify_time time_of_drop(const struct cloner *cloner, int number)
{
    ramify_time time =
        ticks_from_units(cloner->model->ticks_per_unit, cloner->options.drops[number].at);
    return time < 0 ? TIME_NEVER : time;
}

/* A drop comes before the variations of its time, unless it names one of them. A scenario that has
 * stopped by then keeps its result. */
static void drop_at(struct cloner *cloner, int number, set_id set, ramify_time time)
{
    struct clauses clauses = cloner->branches.of_drops[number];
    const struct endings *endings = &cloner->engine->output->endings;
    struct effect drop = {.place = {.time = time, .priority = INT32_MIN}, .kind = EFFECT_DROP};
    for (int i = 0; i < clauses.count; i++) {
        int variation = variation_of(cloner, &clauses.items[i]);
        if (variation >= 0 && cloner->varied[variation].from == time)
            drop.place = place_of_variation(time);
    }
    drop.set = set_subtract(cloner->model, set, endings_at(endings, time).stopped);
    cloner->branches.drop_has_met[number] |= drop.set != SET_NONE;
    if (!set_within(cloner->model, drop.set, endings_at(endings, time).failed))
        rollback_for_ending(cloner->engine, &drop);
}

/* The next time after this one at which more scenarios have answered one of the clauses. */
static ramify_time next_answer(const struct branches *branches, struct clauses clauses,
                               ramify_time time)
{
    ramify_time next = TIME_NEVER;
    for (int i = 0; i < clauses.count; i++) {
        const struct answered *answered = find_answered(branches, clauses.items[i].key);
        size_t at = answered ? entries_until(answered, time) : 0;
        if (answered && at < answered->count)
            next = MIN(next, answered->items[at].time);
    }
    return next;
}

/* Every stop up to `known` must be known. */
static void apply_drops(struct cloner *cloner, ramify_time known)
{
    struct branches *branches = &cloner->branches;
    branches->next_drop = TIME_NEVER;
    for (int i = 0; i < cloner->options.drop_count; i++) {
        struct clauses clauses = branches->of_drops[i];
        set_id named = set_of_clauses(cloner, clauses);
        ramify_time time = time_of_drop(cloner, i);
        if (named == SET_NONE)
            continue;
        for (; time <= known && time < cloner->model->end;
             time = next_answer(branches, clauses, time))
            drop_at(cloner, i, narrow_to_answered(cloner, clauses, named, time), time);
        if (time < cloner->model->end)
            branches->next_drop = MIN(branches->next_drop, time);
    }
}

static uint64_t key_of(const struct effect *question)
{
    uint64_t key;
    memcpy(&key, question->bytes, sizeof key);
    return key;
}

static void watch_new_questions(struct cloner *cloner)
{
    struct branches *branches = &cloner->branches;
    const struct effect_list *questions = &cloner->engine->output->totals.questions;
    for (size_t *seen = &branches->questions_seen; *seen < questions->count; ++*seen)
        if (find_answered(branches, key_of(questions->items[*seen])))
            *APPEND(&branches->watched) = (struct watched){*seen, TIME_NEVER};
}

/* An answer counts from the tick after its question, whose place may still move to an earlier one.
 */
static void tell_questions(struct cloner *cloner)
{
    struct branches *branches = &cloner->branches;
    struct rounds *rounds = &cloner->engine->time->rounds;
    struct buffer *note = NULL;
    watch_new_questions(cloner);
    for (size_t i = 0; i < branches->watched.count; i++) {
        struct watched *watched = &branches->watched.items[i];
        const struct effect *question =
            cloner->engine->output->totals.questions.items[watched->question];
        ramify_time time = time_add(question->place.time, 1);
        if (time >= watched->told)
            continue;
        watched->told = time;
        if (set_within(cloner->model, question->set,
                       answered_by(find_answered(branches, key_of(question)), time)))
            continue;
        note = note ? note : round_begin_note(rounds, branches->note);
        buffer_put_word(note, key_of(question));
        buffer_put_word(note, (uint64_t)time);
        exchange_write_set(cloner, note, question->set);
    }
    if (note)
        round_end_note(rounds);
}

static void read_questions(void *owner, int from, struct reader *note)
{
    (void)from;
    while (note->left) {
        uint64_t key = reader_word(note);
        ramify_time time = (ramify_time)reader_word(note);
        add_answered(owner, key, time, exchange_read_set(owner, note));
    }
}

static struct clauses watch_branch(struct cloner *cloner, struct branch branch)
{
    struct branches *branches = &cloner->branches;
    uint64_t first_seed =
        cloner->model->settings.seed - cloner->engine->assignment->order.replication;
    struct clauses clauses = clauses_of(cloner, &branches->memory, branch, first_seed);
    for (const struct clause *clause = clauses.items;
         clause && clause < clauses.items + clauses.count; clause++)
        if (clause->count && clause->key != KEY_OF_REPLICATIONS &&
            !find_answered(branches, clause->key))
            *APPEND(&branches->answered) = (struct answered){.key = clause->key};
    return clauses;
}

void branches_attach(struct cloner *cloner)
{
    struct branches *branches = &cloner->branches;
    const struct clone_options *options = &cloner->options;
    branches->of_drops = memory_zeroed((size_t)options->drop_count, sizeof(struct clauses));
    branches->drop_has_met = memory_zeroed((size_t)options->drop_count, sizeof(bool));
    branches->of_variation =
        memory_zeroed((size_t)options->variation_count, sizeof(struct clauses));
    for (int i = 0; i < options->drop_count; i++) {
        branches->of_drops[i] = watch_branch(cloner, options->drops[i].branch);
        streaming_end_at(cloner->engine, time_of_drop(cloner, i));
    }
    for (int i = 0; i < options->variation_count; i++)
        branches->of_variation[i] = watch_branch(cloner, options->variations[i].branch);
    if (branches->answered.count)
        branches->note = round_add_note(&cloner->engine->time->rounds, read_questions, cloner);
    settle_variations(cloner, 0);
}

/* The run must not end, or make a cut, at the barrier. Nor may it end before a round has brought
 * its last questions, which are committed only once GVT has reached the limit. */
void branches_contribute(struct cloner *cloner, struct round *mine)
{
    const struct timekeeper *time = cloner->engine->time;
    if (!cloner->branches.answered.count || time->phase != PHASE_RUN)
        return;
    tell_questions(cloner);
    if ((cloner->branches.barrier == time->limit && time->limit != TIME_NEVER) ||
        (cloner->options.drop_count && time->gvt.time < time->limit))
        mine->flags |= ROUND_UNFINISHED;
}

void branches_conclude(struct cloner *cloner)
{
    struct branches *branches = &cloner->branches;
    struct engine *engine = cloner->engine;
    const struct timekeeper *time = engine->time;
    if (time->phase != PHASE_RUN)
        return;
    if (branches->is_at_barrier)
        settle_variations(cloner, branches->barrier);
    branches->is_at_barrier =
        branches->barrier != TIME_NEVER && time->gvt.time >= branches->barrier;
    if (branches->is_at_barrier) {
        fossils_collect(engine, VTIME_NEVER);
        time_request_round(engine->time);
    }
    /* A drop may bring the end forward, which a cut under way could not follow. */
    ramify_time known = MIN(time->informed, time->gvt.time);
    if (known >= branches->next_drop && !engine->assignment->is_cutting)
        apply_drops(cloner, known);
}

void branches_complete(struct cloner *cloner)
{
    const struct effect_list *questions = &cloner->engine->output->totals.questions;
    if (!cloner->options.drop_count)
        return;
    for (size_t i = 0; i < questions->count; i++)
        add_answered(cloner, key_of(questions->items[i]),
                     time_add(questions->items[i]->place.time, 1), questions->items[i]->set);
    apply_drops(cloner, TIME_NEVER);
}

void branches_mark_sets(const struct cloner *cloner, struct set_marks *marks)
{
    const struct branches *branches = &cloner->branches;
    for (int i = 0; i < cloner->options.variation_count; i++)
        set_mark(marks, cloner->varied[i].branch);
    for (size_t i = 0; i < branches->answered.count; i++)
        for (size_t j = 0; j < branches->answered.items[i].count; j++)
            set_mark(marks, branches->answered.items[i].items[j].set);
}

void branches_describe(const struct cloner *cloner, json_t *figures)
{
    for (int i = 0; i < cloner->options.drop_count; i++)
        if (cloner->branches.drop_has_met[i])
            figures_set(figures, figure_name("most_met_drop", i).text, 1);
    for (int i = 0; i < cloner->options.variation_count; i++)
        if (cloner->options.variations[i].branch.count && cloner->varied[i].branch != SET_NONE)
            figures_set(figures, figure_name("most_met_vary", i).text, 1);
    for (int i = 0; i < cloner->options.variation_count; i++)
        if (handler_has_read(&cloner->engine->handler, cloner->options.variations[i].parameter,
                             cloner->varied[i].from))
            figures_set(figures, figure_name("most_read_vary", i).text, 1);
}

/* A cut does not say what its handlers have read, and a loss takes the figures with it. So there
 * is doubt about a variation from before a recovery, and one whose time a checkpoint has passed. */
static bool is_surely_unread(const struct cloner *cloner, const json_t *ranks, int variation)
{
    const struct clone_options *options = &cloner->options;
    ramify_time from =
        ticks_from_units(cloner->model->ticks_per_unit, options->variations[variation].from);
    const struct comeback *comeback = cloner->engine->assignment->survival.comeback;
    bool was_to_come = from >= options->saved_until && !(comeback && comeback->past.recoveries);
    return (variation >= options->saved_variations || was_to_come) &&
           !figures_sum(ranks, figure_name("most_read_vary", variation).text);
}

void branches_report(const struct cloner *cloner, const json_t *ranks, json_t *statistics)
{
    const struct clone_options *options = &cloner->options;
    json_t *warnings = json_object_get(statistics, "warnings");
    if (strcmp(json_text_of(json_object_get(statistics, "ended")), "checkpoint") == 0)
        return;
    for (int i = 0; i < options->drop_count; i++)
        if (!figures_sum(ranks, figure_name("most_met_drop", i).text))
            json_array_append_new(
                warnings, json_sprintf("--drop %s dropped nothing: no scenario that ran on from "
                                       "that time had those answers",
                                       options->drops[i].text));
    for (int i = 0; i < options->variation_count; i++)
        if (options->variations[i].branch.count &&
            !figures_sum(ranks, figure_name("most_met_vary", i).text))
            json_array_append_new(
                warnings,
                json_sprintf("--vary %s changed nothing: no scenario had given the "
                             "answers %s by that time",
                             options->variations[i].name, options->variations[i].branch.name));
        else if (!json_object_get(statistics, "error") && is_surely_unread(cloner, ranks, i))
            json_array_append_new(
                warnings,
                json_sprintf("--vary %s changed nothing: no handler read that parameter from that "
                             "time on; call ramify_number() where the value is used, not only in "
                             "init, or vary it from time 0",
                             options->variations[i].name));
}

void branches_release(struct branches *branches)
{
    for (size_t i = 0; i < branches->answered.count; i++)
        free(branches->answered.items[i].items);
    free(branches->answered.items);
    free(branches->watched.items);
    free(branches->of_drops);
    free(branches->of_variation);
    free(branches->drop_has_met);
    setup_release(&branches->memory);
}
