/* The scenario tree, from the committed questions.
 *
 * All scenarios below a node run alike until the earliest question that the node leaves open. So
 * any one of them shows which question that is; the one used takes the first option of whatever is
 * open. */
#include <stdlib.h>
#include <string.h>

#include "clone/cloner.h"
#include "kernel/model/sets.h"

/* Counting the leaves walks the tree, so it waits for a quarter more questions, or for this long.
 */
enum { RECOUNT_NANOSECONDS = 200000000 };

struct question {
    struct effect *effect; /* a copy of its header */
    uint32_t variable;
};

struct walk {
    struct cloner *cloner;
    struct question *questions; /* in the order of the output */
    size_t count;
    struct effect *headers;
    int *options;   /* by variable; -1 while open */
    uint32_t *path; /* variables */
    size_t depth, words;
    struct scenario probe;
    struct scenario_list *leaves; /* NULL to count them only */
    size_t leaf_count, most_leaves;
    ramify_time known; /* later questions are left out, unless the run is over */
};

static const struct variable *variable_asked(struct cloner *cloner, const struct effect *question)
{
    uint64_t key;
    memcpy(&key, question->bytes, sizeof key);
    return variable_find(cloner, key);
}

static int compare_questions(const void *left, const void *right)
{
    const struct question *a = left, *b = right;
    int order = question_compare(a->effect, b->effect);
    return order ? order : (a->variable > b->variable) - (a->variable < b->variable);
}

static void add_question(struct walk *walk, const struct effect *effect, uint32_t variable)
{
    struct effect *header = &walk->headers[walk->count];
    *header = *effect;
    walk->questions[walk->count++] = (struct question){header, variable};
}

/* Sibling clones ask the same question in many sets, and each node would have to try them all. */
static void unite_questions(struct walk *walk)
{
    size_t kept = 0;
    for (size_t i = 0; i < walk->count; i++) {
        struct question *question = &walk->questions[i];
        if (kept && compare_questions(&walk->questions[kept - 1], question) == 0) {
            struct effect *same = walk->questions[kept - 1].effect;
            same->set = set_unite(walk->cloner->model, same->set, question->effect->set);
        } else {
            walk->questions[kept++] = *question;
        }
    }
    walk->count = kept;
}

/* A --vary stands for a question of size 0, which all scenarios ask at its time. */
static void gather_questions(struct walk *walk)
{
    struct cloner *cloner = walk->cloner;
    const struct effect_list *asked = &cloner->engine->output->totals.questions;
    size_t variations = (size_t)cloner->options.variation_count;
    bool over = walk->leaves && !cloner->saved;
    ramify_time passed = cloner->saved ? cloner->engine->time->gvt.time : cloner->limit.last_asked;
    walk->questions = memory_zeroed(asked->count + variations, sizeof *walk->questions);
    walk->headers = memory_zeroed(asked->count + variations, sizeof *walk->headers);
    for (size_t i = 0; i < variations; i++) {
        struct effect effect = {.place = {.time = cloner->varied[i].from, .priority = INT32_MIN},
                                .kind = EFFECT_QUESTION,
                                .detail = (uint16_t)i};
        /* Until the run has got there, any scenario may still end before it. */
        if (over || effect.place.time <= MIN(passed, walk->known))
            add_question(walk, &effect, cloner->varied[i].variable);
    }
    for (size_t i = 0; i < asked->count; i++) {
        const struct variable *variable = variable_asked(cloner, asked->items[i]);
        if (variable && (over || asked->items[i]->place.time < walk->known))
            add_question(walk, asked->items[i], (uint32_t)(variable - cloner->variables.items));
    }
    qsort(walk->questions, walk->count, sizeof *walk->questions, compare_questions);
    unite_questions(walk);
}

static const struct variable *variable_at(const struct walk *walk, uint32_t index)
{
    return &walk->cloner->variables.items[index];
}

static void assign(struct walk *walk, uint32_t index, int option)
{
    const struct variable *variable = variable_at(walk, index);
    walk->options[index] = option;
    for (int bit = 0; bit < variable->bits; bit++) {
        uint32_t level = variable->level + (uint32_t)(variable->bits - 1 - bit);
        uint64_t *word = &walk->probe.answers[level / 64];
        *word &= ~((uint64_t)1 << level % 64);
        *word |= (uint64_t)(MAX(option, 0) >> bit & 1) << level % 64;
    }
}

static const char *label_of(const struct walk *walk, uint32_t index)
{
    const struct variable *variable = variable_at(walk, index);
    return variable->labels[variable->choices[walk->options[index]]];
}

static void add_leaf(struct walk *walk)
{
    struct answer *path = memory_zeroed(walk->depth, sizeof *path);
    for (size_t i = 0; i < walk->depth; i++)
        path[i] =
            (struct answer){variable_at(walk, walk->path[i])->name, label_of(walk, walk->path[i]),
                            (uint32_t)walk->options[walk->path[i]]};
    scenarios_add(walk->leaves, path, walk->depth, walk->probe.answers, walk->words);
    free(path);
}

static bool branch(struct walk *walk, size_t at);

/* A decision with one option does not branch, so a long row of them needs no recursion. */
static bool descend(struct walk *walk, size_t at)
{
    size_t depth = walk->depth;
    bool ending_found = false;
    for (; at < walk->count; at++) {
        /* Once every decision has its answer, the other questions need no look. */
        if (walk->depth == walk->cloner->variables.count) {
            at = walk->count;
            break;
        }
        struct question question = walk->questions[at];
        bool varies = question.effect->size == 0;
        if (walk->options[question.variable] >= 0 ||
            !scenario_is_in(walk->cloner->model, &walk->probe, question.effect->set))
            continue;
        if (!ending_found)
            scenario_find_ending(&walk->cloner->engine->output->endings, &walk->probe);
        ending_found = true;
        if ((varies && question.effect->place.time >= walk->probe.stop) ||
            !scenario_reaches(&walk->probe, question.effect))
            continue;
        walk->path[walk->depth++] = question.variable;
        assign(walk, question.variable, 0);
        if (variable_at(walk, question.variable)->count > 1)
            break;
    }
    bool fits = at == walk->count || branch(walk, at);
    if (at == walk->count && walk->leaves)
        add_leaf(walk);
    while (walk->depth > depth)
        assign(walk, walk->path[--walk->depth], -1);
    return fits;
}

static bool branch(struct walk *walk, size_t at)
{
    struct cloner *cloner = walk->cloner;
    struct question question = walk->questions[at];
    const struct variable *variable = variable_at(walk, question.variable);
    walk->leaf_count += (size_t)variable->count - 1;
    if (walk->leaf_count > walk->most_leaves) {
        console_abort(cloner->engine->console, STATUS_FAILED,
                      "the decision %s, asked at time %s, takes the run past the limit of %u "
                      "scenarios; narrow it with --choose, or raise --max-scenarios",
                      variable->name,
                      model_time_text(cloner->model, question.effect->place.time).text,
                      cloner->options.max_scenarios);
        return false;
    }
    for (int option = 0; option < variable->count; option++) {
        assign(walk, question.variable, option);
        if (!descend(walk, at + 1))
            return false;
    }
    return true;
}

/* Returns the number of leaves, or 0 after console_abort(). */
static size_t walk_tree(struct cloner *cloner, struct scenario_list *leaves, ramify_time known,
                        size_t most_leaves)
{
    struct walk walk = {.cloner = cloner,
                        .leaves = leaves,
                        .leaf_count = 1,
                        .most_leaves = most_leaves,
                        .known = known};
    gather_questions(&walk);
    walk.words = cloner->levels.count / 64 + 1;
    walk.probe.answers = memory_zeroed(walk.words, sizeof(uint64_t));
    walk.path = memory_zeroed(cloner->variables.count, sizeof *walk.path);
    walk.options = memory_zeroed(cloner->variables.count, sizeof *walk.options);
    memset(walk.options, -1, cloner->variables.count * sizeof *walk.options);
    bool fits = descend(&walk, 0);
    free(walk.questions);
    free(walk.headers);
    free(walk.probe.answers);
    free(walk.path);
    free(walk.options);
    return fits ? walk.leaf_count : 0;
}

void tree_list(void *owner, struct scenario_list *scenarios, bool saved)
{
    struct cloner *cloner = owner;
    cloner->saved = saved;
    walk_tree(cloner, scenarios, cloner->engine->time->informed, cloner->options.max_scenarios);
}

/* Without other ranks' latest questions the tree may look larger than it is. So a count that is
 * only a little over the limit is taken again, once rank 0 has heard them. */
static void count_leaves(struct cloner *cloner)
{
    size_t most = cloner->options.max_scenarios;
    /* The tick under way counts too, or zero delays could double the tree within it for ever. */
    ramify_time known = time_add(cloner->engine->time->informed, 1);
    size_t leaves =
        walk_tree(cloner, NULL, known, cloner->engine->wire->transport->size > 1 ? 2 * most : most);
    if (!leaves)
        engine_interrupt(cloner->engine);
    if (leaves > most && wire_is_first(cloner->engine->wire) && !cloner->limit.recheck_before)
        cloner->limit.recheck_before = known;
}

/* A question counts only once this rank knows that its scenarios had not ended by then. */
void tree_check_limit(struct cloner *cloner)
{
    const struct effect_list *questions = &cloner->engine->output->totals.questions;
    for (; cloner->limit.questions_seen < questions->count; cloner->limit.questions_seen++) {
        const struct effect *question = questions->items[cloner->limit.questions_seen];
        variable_asked(cloner, question);
        cloner->limit.last_asked = MAX(cloner->limit.last_asked, question->place.time);
    }
    if (cloner->combinations <= cloner->options.max_scenarios)
        return;
    if (cloner->limit.recheck_before && cloner->limit.recheck_before <= cloner->limit.heard) {
        cloner->limit.recheck_before = 0;
        walk_tree(cloner, NULL, cloner->limit.heard, cloner->options.max_scenarios);
    }
    bool overdue = cloner->engine->time->now - cloner->limit.counted_at >= RECOUNT_NANOSECONDS;
    bool grown = questions->count > cloner->limit.questions_counted +
                                        (overdue ? 0 : cloner->limit.questions_counted / 4);
    bool informed = cloner->limit.counted_until <
                        MIN(cloner->limit.asked_by_count, cloner->engine->time->informed) &&
                    (overdue || cloner->limit.asked_by_count <= cloner->engine->time->informed);
    if (!grown && !informed)
        return;
    cloner->limit.counted_at = cloner->engine->time->now;
    cloner->limit.counted_until = cloner->engine->time->informed;
    cloner->limit.asked_by_count = cloner->limit.last_asked;
    cloner->limit.questions_counted = questions->count;
    count_leaves(cloner);
}
