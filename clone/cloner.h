/* The state that the files of this folder share.
 *
 * A family is the clones of one LP, and each of its members serves a set of scenarios. A question
 * is one call of ramify_decide(). An option is one of a decision's choices that --choose leaves
 * open.
 *
 * A set of scenarios is a set of answers to every conceivable decision, asked or not, kept as a
 * binary decision diagram. So a decision needs no announcement, no global numbering and no barrier,
 * and undoing one leaves only an unused set to be freed. Which decisions were really asked is known
 * from the committed questions alone. */
#ifndef CLONE_CLONER_H
#define CLONE_CLONER_H

#include "clone/algebra.h"
#include "clone/branches.h"
#include "clone/chains.h"
#include "clone/options.h"
#include "clone/splitter.h"
#include "kernel/engine/feature.h"

/* A decision with its index, if it has one; or a split into copies, which has only a number of
 * options, and no name or choices. */
struct variable {
    uint64_t key;
    char *name;
    const char *const *labels; /* of all the declared choices */
    int *choices;              /* those that --choose leaves open */
    int count;
    const double *chances; /* of all the declared choices, or NULL */
    double open_chance;    /* that of the options together */
    struct range range;    /* the options in this batch */
    /* Their numbers share `fixed` leading bits. The other `bits` are written on consecutive levels,
     * high bit first. Numbers beyond the last option mean the last. */
    uint32_t level;
    int fixed, bits;
    uint64_t asked_by; /* the attempt that last logged a question, and its scenarios */
    set_id asked_in;
};

struct varied {
    ramify_time from;
    uint32_t variable;
    set_id branch; /* the scenarios that it applies to; none until it is settled */
    bool is_settled;
};

/* Where the scenarios of a variation's branch are taken to ask for it: before its tick's events. */
static inline struct place place_of_variation(ramify_time from)
{
    return (struct place){.time = from, .priority = INT32_MIN, .sent = 1};
}

/* The name of a rank's figure about one type or one option. */
struct figure_name {
    char text[32];
};

static inline struct figure_name figure_name(const char *name, int number)
{
    struct figure_name result;
    snprintf(result.text, sizeof result.text, "%s.%d", name, number);
    return result;
}

/* Of sets, or of the indices of members. */
struct set_list {
    set_id *items;
    size_t count, capacity;
};

/* APPEND() alone would cost a call for every event. */
HOT void list_push(struct set_list *list, set_id item)
{
    if (UNLIKELY(list->count == list->capacity))
        *APPEND(list) = item;
    else
        list->items[list->count++] = item;
}

/* Every rank counts the leaves of the tree that it knows, now and then. Without other ranks'
 * questions that may look larger than it is. So only a count of twice the limit ends the run at
 * once; rank 0 checks a smaller excess again when it has heard all. */
struct scenario_limit {
    size_t questions_seen;
    ramify_time last_asked; /* the time of the latest of them */
    /* At the last count: the questions, the wall clock, the time before which all endings were
     * known, and `last_asked`. */
    size_t questions_counted;
    uint64_t counted_at;
    ramify_time counted_until, asked_by_count;
    ramify_time heard;      /* rank 0 has every question and ending before this */
    ramify_time heard_next; /* and will have them before this one */
    uint64_t heard_next_epoch;
    ramify_time recheck_before; /* the tree before this looked too large; 0 if it did not */
    bool is_runaway; /* if the other batches are like this one, there are too many scenarios */
};

/* With more members, going through them all costs more than an event for a few of them. */
enum { LARGE_FAMILY = 96 };

struct cloner {
    struct feature feature;
    struct clone_options options;
    struct engine *engine;
    const struct model *model;

    struct diagrams diagrams; /* this and all below belong to one run */
    struct {
        struct variable *items;
        size_t count, capacity;
    } variables;
    struct {
        uint32_t *items; /* each level's variable */
        size_t count, capacity;
    } levels;
    size_t decision_levels;     /* those that are not of splits into copies */
    struct map whole_scenarios; /* copies.c's results by set, until sets are freed */
    struct {
        struct share *items;
        size_t count, capacity;
    } shares;              /* of the set that it is weighing */
    struct map places;     /* of the variables, by key */
    struct varied *varied; /* by --vary */
    /* The parameters' values by set, valid between two variations. NULL: not worked out yet.
     * `&unsettled`: the set has several values. */
    double **settled, unsettled;
    size_t settled_count;
    ramify_time settled_from, settled_until;
    double combinations;        /* of all variables so far */
    size_t questions_forwarded; /* to rank 0 */
    double *numbers;            /* the parameters' values on the fast path */
    struct splitting splitting;
    struct branches branches;
    struct scenario_limit limit;
    struct set_list cells; /* entire cloning: the finest split that this rank knows of */
    struct map refined;    /* the sets that have cut the cells */

    struct buffer scratch;   /* the journal of a safe event that may have to run again */
    uint64_t attempts;       /* each is one event on one member, however often that has to run */
    struct set_list untried; /* what the answers of this attempt have left out, the latest last */
    struct set_list equal;   /* the sets of the events or members that are being made one */
    struct set_list wanted;  /* the set in which to run each event of one key */
    struct event_list sends; /* of the members that have run one event so far */
    struct set_list touched; /* the members on which these events have run */
    struct set_list ended;   /* those that they reached, and whose scenarios have all failed */
    /* Events or members by a hash of their bytes, and by the one that they are joining. */
    struct chains alike, groups;
    struct set_list hashes; /* of the members in `alike` */
    /* For large families: where a member was last found, by a hash of its LP and set; and the runs
     * since one was last searched for equal members. */
    uint32_t *hints;
    size_t hint_count, unmerged_runs;
    /* Where prefetching stands in the sorted run, and a bit for each of the latest events that have
     * no member with just their set. */
    struct lookout {
        const struct event *next, *run_end;
        uint32_t unmatched;
    } lookout;

    /* Clones from an LP's own question, and from an event for some of its scenarios. Those that
     * were rolled back count too. */
    uint64_t active, passive, merged;
    struct type_clones {
        uint64_t count;
        ramify_time first;
    } * by_type;
    /* The nodes that the last collection left, and how many of them were not just for peers. */
    size_t nodes_kept, nodes_needed;
    uint64_t steps, sets_freed;
    size_t bytes; /* last reported to the memory guard */
};

/* variables.c */
/* The model's decisions are numbered first, and then those of --vary. */
int decision_count(const struct cloner *cloner);
struct decision decision_at(const struct cloner *cloner, int number);
/* The number of the decision that has this name, with or without an index, or -1. */
int decision_named(const struct cloner *cloner, const char *name);
/* The --choose of just that name, or NULL. */
const struct restriction *restriction_on(const struct clone_options *options, const char *name);
bool is_among(const char *name, const char *const *names, int count);
uint64_t variable_key(int decision, bool indexed, uint32_t index);
/* That of an LP's split into 2^`bits` copies, after so many `earlier` ones. */
uint64_t variable_key_of_split(ramify_id lp, uint8_t earlier, int bits);
/* A decision's name and options, which need no run. The caller releases it. */
struct variable variable_describe(const struct cloner *cloner, uint64_t key);
void variable_release(struct variable *variable);
/* NULL if the key names no decision. The pointer lasts until the next call. */
struct variable *variable_find(struct cloner *cloner, uint64_t key);
/* A choice's place among those that --choose leaves open, or -1. */
int variable_option(const struct variable *variable, int choice);
/* An option as a part of a scenario's name. Its chance is conditional on what --choose leaves open.
 */
struct answer variable_answer(const struct variable *variable, int option);
/* The scenarios that take the option, which are none if it is outside the batch. */
set_id variable_literal(struct cloner *cloner, const struct variable *variable, int option);
/* Those that take any of the 2^`bits` options from `first`, which is a multiple of that. */
set_id variable_block(struct cloner *cloner, const struct variable *variable, uint32_t first,
                      int bits);
/* An option that some scenario of the set takes. */
int variable_pick(const struct cloner *cloner, const struct variable *variable, set_id set);

static inline bool level_is_of_split(const struct cloner *cloner, size_t level)
{
    return !cloner->variables.items[cloner->levels.items[level]].name;
}

/* copies.c: the first three are those of struct set_operations. */
set_id copies_first(void *owner, set_id set);
set_id copies_any(void *owner, set_id set);
void copies_weigh(void *owner, set_id set, weight_taker *take, void *context);
/* Moves all tallies to sets of whole scenarios. */
void copies_fold_tallies(struct cloner *cloner);

/* collect.c */
/* Frees the unused sets, if enough have been made since the last time. Only between steps. */
void collect_if_due(struct cloner *cloner);

/* fold.c */
/* Moves the tallies and aggregates of the sets that are not `kept` to a few simple sets, where it
 * can. */
void fold_totals(struct cloner *cloner, const struct set_marks *kept);

/* misuse.c */
void misuse_check_options(struct cloner *cloner);
/* Only --vary and --drop. Their times and names need to fit only the first seed's model. */
void misuse_check_changes(struct cloner *cloner, bool is_first_seed);
void misuse_check_limit(struct cloner *cloner);
/* Returns the decision that it names. */
struct decision misuse_check_choices(struct cloner *cloner, const char *option,
                                     const struct restriction *restriction);

/* amend.c: the feature's `draft`. */
void amend_draft(void *owner, const struct model *model, struct amendment *amendment);

/* questions.c */
double questions_number(void *owner, int parameter);
const double *questions_settle(struct cloner *cloner, set_id set, ramify_time now);

/* The parameters' values, or NULL if one that varies by now has several in the set. */
HOT const double *questions_settled(struct cloner *cloner, set_id set, ramify_time now)
{
    if (!cloner->options.variation_count)
        return cloner->model->numbers;
    if (LIKELY(set < cloner->settled_count && now >= cloner->settled_from &&
               now < cloner->settled_until && cloner->settled[set]))
        return cloner->settled[set] == &cloner->unsettled ? NULL : cloner->settled[set];
    return questions_settle(cloner, set, now);
}

void questions_forget(struct cloner *cloner);

/* exchange.c */
void exchange_write_set(void *owner, struct buffer *buffer, set_id set);
set_id exchange_read_set(void *owner, struct reader *reader);

/* members.c: every change to a member is journalled if the running event is speculative. */
/* Leaves a member the `rest` of its set, and gives `part` to a new member with this virtual LP.
 * Returns the index of that one. */
uint32_t members_split(struct cloner *cloner, struct physical_lp *lp, uint32_t index, set_id rest,
                       set_id part, struct virtual_lp *self);
void members_learn_split(struct cloner *cloner, set_id set);
void members_split_entirely(struct cloner *cloner, struct physical_lp *lp);

/* merge.c: these are journalled too. */
/* Merges the members in `touched` and `ended` where it can, and empties both lists. */
void merge_touched(struct cloner *cloner, struct physical_lp *lp);
void merge_all(struct cloner *cloner, struct physical_lp *lp);

/* Whether two members have this fingerprint. */
HOT bool family_has_twin(const struct family *family, uint32_t fingerprint)
{
    uint32_t equal = 0;
    for (uint32_t i = 0; i < family->count; i++)
        equal += family->members[i].fingerprint == fingerprint;
    return equal > 1;
}

/* The index of the member with exactly this set, or UINT32_MAX. Which one it is cannot be
 * predicted, so the search does not branch on it. */
HOT uint32_t family_find_set(const struct family *family, set_id set)
{
    uint32_t found = 0;
    for (uint32_t i = 0; i < family->count; i++)
        found += (i + 1) & -(uint32_t)(family->members[i].set == set);
    return found - 1;
}

/* The same for a large family, where it usually takes no search. */
uint32_t members_find_set(struct cloner *cloner, const struct physical_lp *lp, set_id set);

HOT uint32_t member_with_set(struct cloner *cloner, const struct physical_lp *lp, set_id set)
{
    return LIKELY(lp->family->count <= LARGE_FAMILY) ? family_find_set(lp->family, set)
                                                     : members_find_set(cloner, lp, set);
}

/* share.c */
/* For each of the events of one key, the set to run it in, which is none for a copy. */
const set_id *share_arrivals(struct cloner *cloner, const struct event *events, uint32_t count);
/* Passes on `sends`, from so many runs of a handler. `covered` is the union of the sets of those
 * runs, or none if that is not known. */
void share_sends(struct cloner *cloner, size_t runs, set_id covered);

/* prefetch.c */
void prefetch_ahead(struct cloner *cloner);

/* execute.c */
void execute_events(void *owner, struct physical_lp *lp, const struct event *events, size_t count);

/* shortcut.c */
bool shortcut_run(void *owner, const struct event *first);

/* tree.c */
/* Lists the leaves, or calls console_abort() if there are too many. */
void tree_list(void *owner, struct scenario_list *scenarios, bool saved);
/* At a cut: tells the study how many scenarios each half of the batch is known to have. */
void tree_count_halves(struct cloner *cloner);
/* The batch's leaves, by the questions before `known`. It calls console_abort() if the study then
 * has more than `most`. */
size_t tree_count(struct cloner *cloner, ramify_time known, size_t most);
const struct variable *tree_variable_asked(struct cloner *cloner, const struct effect *question);

/* limit.c */
/* Ends the run if the questions that this rank knows of make too many scenarios. */
void limit_check(struct cloner *cloner);

#endif
