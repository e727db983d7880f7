/* The scenario tree, from the committed questions.
 *
 * All scenarios below a node run alike until the earliest question that the node leaves open. So
 * any one of them shows which question that is; the one used takes the first option of whatever is
 * open. Each node keeps only the questions and endings that its answers have not ruled out, so the
 * walk costs about what those are, times the depth. */
#include <stdlib.h>
#include <string.h>

#include "clone/cloner.h"
#include "kernel/model/sets.h"

struct question {
    struct effect *effect; /* a copy of its header */
    uint32_t variable;
    uint64_t key; /* the variable's */
};

/* A question or an ending that may concern the scenarios below a node. */
struct lead {
    uint32_t index; /* in the questions, or beyond them in the endings */
    set_id rest;    /* what is left of its set, given the answers so far */
};

/* A node's leads, as places in the walk's stack of them. */
struct leads {
    size_t first, end;
};

struct walk {
    struct cloner *cloner;
    enum tree_state { TREE_GROWING, TREE_SAVED, TREE_COMPLETE } state;
    ramify_time known; /* later questions are left out, unless the tree is complete */
    size_t most_leaves;
    struct scenario_list *leaves; /* NULL to count them only */

    struct question *questions; /* in the order of the output */
    size_t count;
    struct effect *headers;
    struct {
        struct lead *items;
        size_t count, capacity;
    } stack;
    struct endings endings; /* those among the leads */
    struct partial_answer {
        int option;     /* -1 while open */
        uint32_t level; /* the first of its levels that has no answer yet */
    } * answers;        /* by variable */
    uint32_t *path;     /* variables */
    struct answer *texts;
    size_t depth, words;
    struct scenario probe;
    size_t owed; /* the batch's ranges that start above 0, and that the path has not asked about */
    uint64_t halves[2], others; /* leaves */
};

const struct variable *tree_variable_asked(struct cloner *cloner, const struct effect *question)
{
    uint64_t key;
    memcpy(&key, question->bytes, sizeof key);
    return variable_find(cloner, key);
}

/* Copies may ask different decisions at one place, and ranks number the variables differently. */
static int compare_questions(const void *left, const void *right)
{
    const struct question *a = left, *b = right;
    int order = question_compare(a->effect, b->effect);
    return order ? order : (a->key > b->key) - (a->key < b->key);
}

static void add_question(struct walk *walk, const struct effect *effect, uint32_t variable)
{
    struct effect *header = &walk->headers[walk->count];
    *header = *effect;
    walk->questions[walk->count++] =
        (struct question){header, variable, walk->cloner->variables.items[variable].key};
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

/* A --vary stands for a question of size 0, which the scenarios of its branch ask at its time. */
static void gather_questions(struct walk *walk)
{
    struct cloner *cloner = walk->cloner;
    const struct effect_list *asked = &cloner->engine->output->totals.questions;
    size_t variations = (size_t)cloner->options.variation_count;
    bool over = walk->state == TREE_COMPLETE;
    ramify_time passed =
        walk->state == TREE_SAVED ? cloner->engine->time->gvt.time : cloner->limit.last_asked;
    walk->questions = memory_zeroed(asked->count + variations, sizeof *walk->questions);
    walk->headers = memory_zeroed(asked->count + variations, sizeof *walk->headers);
    for (size_t i = 0; i < variations; i++) {
        struct effect effect = {.place = place_of_variation(cloner->varied[i].from),
                                .set = cloner->varied[i].branch,
                                .kind = EFFECT_QUESTION,
                                .detail = (uint16_t)i};
        /* Until the run has got there, any scenario may still end before it. */
        if (over || effect.place.time <= MIN(passed, walk->known))
            add_question(walk, &effect, cloner->varied[i].variable);
    }
    for (size_t i = 0; i < asked->count; i++) {
        const struct variable *variable = tree_variable_asked(cloner, asked->items[i]);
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

static void set_bit(struct walk *walk, uint32_t level, bool bit)
{
    uint64_t *word = &walk->probe.answers[level / 64];
    *word = (*word & ~((uint64_t)1 << level % 64)) | (uint64_t)bit << level % 64;
}

/* Follows the set through the levels that have answers, as far as the first that has none. */
static set_id follow_answers(const struct walk *walk, set_id set)
{
    struct cloner *cloner = walk->cloner;
    while (set > SET_NONE) {
        uint32_t level = diagram_level(&cloner->diagrams, set);
        uint32_t open = walk->answers[cloner->levels.items[level]].level;
        if (level >= open)
            break;
        set = diagram_given(&cloner->diagrams, set, walk->probe.answers, open);
    }
    return set;
}

/* Pushes the leads that the answers so far leave. Endings matter only for questions. */
static struct leads narrow(struct walk *walk, struct leads from)
{
    size_t first = walk->stack.count;
    for (size_t i = from.first; i < from.end; i++) {
        struct lead lead = walk->stack.items[i];
        if (lead.index >= walk->count && walk->stack.count == first)
            break;
        if (lead.index < walk->count &&
            walk->answers[walk->questions[lead.index].variable].option >= 0)
            continue;
        if ((lead.rest = follow_answers(walk, lead.rest)) != SET_NONE)
            *APPEND(&walk->stack) = lead;
    }
    return (struct leads){first, walk->stack.count};
}

static void add_leaf(struct walk *walk)
{
    for (size_t i = 0; i < walk->depth; i++)
        walk->texts[i] =
            variable_answer(variable_at(walk, walk->path[i]), walk->answers[walk->path[i]].option);
    scenarios_add(walk->leaves, walk->texts, walk->depth, walk->probe.answers, walk->words);
}

/* Returns false if it is one too many. */
static bool reach_leaf(struct walk *walk)
{
    struct cloner *cloner = walk->cloner;
    const struct range *split = &cloner->engine->assignment->verdict.split.range;
    /* Such a leaf is another batch's, but too many of them are too many there. */
    if (walk->owed)
        return ++walk->others <= cloner->options.max_scenarios * (uint64_t)2;
    size_t place =
        split->end && walk->state == TREE_SAVED ? map_get(&cloner->places, split->key) : 0;
    int middle = place ? (int)split->first + (1 << range_bits(*split)) / 2 : INT32_MAX;
    walk->halves[place && walk->answers[place - 1].option >= middle]++;
    if (walk->leaves)
        add_leaf(walk);
    return walk->halves[0] + walk->halves[1] <= walk->most_leaves;
}

static void find_ending(struct walk *walk, struct leads leads)
{
    const struct effect_list *known = &walk->cloner->engine->output->endings.known;
    walk->endings.known.count = 0;
    for (size_t i = leads.end; i > leads.first && walk->stack.items[i - 1].index >= walk->count;
         i--)
        *APPEND(&walk->endings.known) = known->items[walk->stack.items[i - 1].index - walk->count];
    scenario_find_ending(&walk->endings, &walk->probe);
}

static bool descend(struct walk *walk, struct leads leads);

/* Goes through the options from `first` that differ in their last `bits` bits. */
static bool branch(struct walk *walk, uint32_t index, uint32_t first, int bits, struct leads leads)
{
    const struct variable *variable = variable_at(walk, index);
    if (!bits) {
        walk->answers[index].option = (int)first;
        return descend(walk, leads);
    }
    uint32_t level = walk->answers[index].level++;
    bool fits = true;
    for (uint32_t bit = 0; fits && bit < 2 && first + (bit << (bits - 1)) < variable->range.end;
         bit++) {
        set_bit(walk, level, bit);
        struct leads left = narrow(walk, leads);
        fits = branch(walk, index, first + (bit << (bits - 1)), bits - 1, left);
        walk->stack.count = left.first;
    }
    set_bit(walk, level, false);
    walk->answers[index].level--;
    return fits;
}

static bool is_glimpse(const struct walk *walk)
{
    return walk->leaves && walk->leaves->most;
}

static void refuse(struct walk *walk, struct question question)
{
    struct cloner *cloner = walk->cloner;
    console_abort(cloner->engine->console, STATUS_FAILED,
                  "the decision %s, asked at time %s, takes the run past the limit of %u "
                  "scenarios; narrow it with --choose, or raise --max-scenarios",
                  variable_at(walk, question.variable)->name,
                  model_time_text(cloner->model, question.effect->place.time).text,
                  cloner->options.max_scenarios);
}

/* A decision with one option in the batch does not branch, so a row of them needs no recursion. */
static bool descend(struct walk *walk, struct leads leads)
{
    size_t depth = walk->depth, owed = walk->owed;
    bool ending_found = false;
    struct question *branching = NULL, *forked = NULL;
    for (; !branching && leads.first < leads.end &&
           walk->stack.items[leads.first].index < walk->count;
         leads.first++) {
        struct lead lead = walk->stack.items[leads.first];
        struct question *question = &walk->questions[lead.index];
        const struct variable *variable = variable_at(walk, question->variable);
        bool varies = question->effect->size == 0;
        if (walk->answers[question->variable].option >= 0 ||
            !scenario_is_in(walk->cloner->model, &walk->probe, lead.rest))
            continue;
        if (!ending_found)
            find_ending(walk, leads);
        ending_found = true;
        if ((varies && question->effect->place.time >= walk->probe.stop) ||
            !scenario_reaches(&walk->probe, question->effect))
            continue;
        walk->path[walk->depth++] = question->variable;
        walk->answers[question->variable].option = (int)variable->range.first;
        walk->owed -= variable->range.first > 0;
        branching = variable->bits ? question : NULL;
        forked = variable->count > 1 ? question : forked;
    }
    const struct variable *variable = branching ? variable_at(walk, branching->variable) : NULL;
    bool fits =
        variable ? branch(walk, branching->variable, variable->range.first, variable->bits, leads)
                 : reach_leaf(walk);
    if (!fits && forked && !is_glimpse(walk))
        refuse(walk, *forked);
    while (walk->depth > depth)
        walk->answers[walk->path[--walk->depth]].option = -1;
    walk->owed = owed;
    return fits;
}

/* The caller sets the walk's first members. Returns false after console_abort(). */
static bool walk_tree(struct walk *walk)
{
    struct cloner *cloner = walk->cloner;
    const struct assignment *assignment = cloner->engine->assignment;
    const struct effect_list *endings = &cloner->engine->output->endings.known;
    gather_questions(walk);
    size_t variables = cloner->variables.count;
    walk->most_leaves -= MIN(walk->most_leaves, assignment->order.others);
    if (is_glimpse(walk))
        walk->most_leaves = walk->leaves->most - 1;
    walk->words = cloner->levels.count / 64 + 1;
    walk->probe.answers = memory_zeroed(walk->words, sizeof(uint64_t));
    walk->path = memory_zeroed(variables, sizeof *walk->path);
    walk->texts = memory_zeroed(variables, sizeof *walk->texts);
    walk->answers = memory_zeroed(variables, sizeof *walk->answers);
    walk->endings.model = cloner->model;
    for (size_t i = 0; i < variables; i++)
        walk->answers[i] = (struct partial_answer){-1, cloner->variables.items[i].level};
    for (size_t i = 0; i < assignment->batch.count; i++)
        walk->owed += assignment->batch.items[i].first > 0;
    for (uint32_t i = 0; i < walk->count + endings->count; i++)
        *APPEND(&walk->stack) =
            (struct lead){i, i < walk->count ? walk->questions[i].effect->set
                                             : endings->items[i - walk->count]->set};
    bool fits = descend(walk, (struct leads){0, walk->stack.count});
    free(walk->questions);
    free(walk->headers);
    free(walk->stack.items);
    free(walk->endings.known.items);
    free(walk->probe.answers);
    free(walk->path);
    free(walk->texts);
    free(walk->answers);
    return fits;
}

void tree_list(void *owner, struct scenario_list *scenarios, bool saved)
{
    struct cloner *cloner = owner;
    struct walk walk = {cloner, saved ? TREE_SAVED : TREE_COMPLETE, cloner->engine->time->informed,
                        cloner->options.max_scenarios, .leaves = scenarios};
    if (!saved)
        branches_complete(cloner);
    walk_tree(&walk);
    /* A saved tree may hold leaves that news from other ranks would still take away. */
    if (!saved)
        assignment_count_scenarios(cloner->engine->assignment, walk.halves,
                                   cloner->options.max_scenarios);
}

void tree_count_halves(struct cloner *cloner)
{
    const struct engine *engine = cloner->engine;
    ramify_time gvt = engine->assignment->verdict.cut.gvt;
    struct walk walk = {cloner, TREE_SAVED,
                        engine->wire->transport->size == 1 ? gvt : MIN(gvt, cloner->limit.heard),
                        .most_leaves = SIZE_MAX};
    walk_tree(&walk);
    assignment_count_scenarios(engine->assignment, walk.halves, cloner->options.max_scenarios);
}

size_t tree_count(struct cloner *cloner, ramify_time known, size_t most)
{
    struct walk walk = {cloner, TREE_GROWING, known, .most_leaves = most};
    if (!walk_tree(&walk))
        engine_interrupt(cloner->engine);
    return walk.halves[0];
}
