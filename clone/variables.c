/* Decisions as variables of the diagrams, narrowed by --choose. */
#include <stdlib.h>
#include <string.h>

#include "clone/cloner.h"

enum { DECISION_SHIFT = 33 };
static const uint64_t INDEXED = (uint64_t)1 << 32;

/* The key of a split has this bit, and then a byte each for its bits and the earlier splits, and
 * the LP. */
static const uint64_t SPLIT = (uint64_t)1 << 62;
enum { BITS_SHIFT = 40, EARLIER_SHIFT = 32 };

uint64_t variable_key_of_split(ramify_id lp, uint8_t earlier, int bits)
{
    return SPLIT | (uint64_t)bits << BITS_SHIFT | (uint64_t)earlier << EARLIER_SHIFT | lp;
}

uint64_t variable_key(int decision, bool indexed, uint32_t index)
{
    return (uint64_t)decision << DECISION_SHIFT | (indexed ? INDEXED | index : 0);
}

int decision_count(const struct cloner *cloner)
{
    return cloner->model->decision_count + cloner->options.variation_count;
}

struct decision decision_at(const struct cloner *cloner, int number)
{
    if (number < cloner->model->decision_count)
        return cloner->model->decisions[number];
    const struct variation *variation =
        &cloner->options.variations[number - cloner->model->decision_count];
    return (struct decision){variation->name, variation->count, variation->labels, NULL};
}

/* Whether the name is the decision's own, or that with an index as the kernel writes it. */
static bool names_decision(const char *name, const char *decision, bool can_be_indexed)
{
    size_t length = strlen(decision);
    if (strncmp(name, decision, length) != 0 || !name[length])
        return strcmp(name, decision) == 0;
    const char *index = name + length + 1;
    return can_be_indexed && name[length] == '.' && *index && !index[strspn(index, "0123456789")] &&
           (*index != '0' || !index[1]);
}

int decision_named(const struct cloner *cloner, const char *name)
{
    for (int i = 0; i < decision_count(cloner); i++)
        if (names_decision(name, decision_at(cloner, i).name, i < cloner->model->decision_count))
            return i;
    return -1;
}

const struct restriction *restriction_on(const struct clone_options *options, const char *name)
{
    for (int i = 0; i < options->restriction_count; i++)
        if (strcmp(options->restrictions[i].decision, name) == 0)
            return &options->restrictions[i];
    return NULL;
}

bool is_among(const char *name, const char *const *names, int count)
{
    while (count && strcmp(names[count - 1], name) != 0)
        count--;
    return count;
}

static struct range range_in_batch(struct cloner *cloner, const struct variable *variable)
{
    struct range whole = {variable->key, 0, (uint32_t)variable->count};
    const struct range *range = batch_find(&cloner->engine->assignment->batch, variable->key);
    if (!range)
        return whole;
    uint64_t width = (uint64_t)1 << range_bits(*range);
    if (range->first % width == 0 && range->end == MIN(range->first + width, whole.end))
        return *range;
    console_abort(
        cloner->engine->console, STATUS_USAGE,
        "--resume: a saved batch does not fit the decision %s; resume with the binary that "
        "saved the checkpoint",
        variable->name);
    return whole;
}

static void add_variable(struct cloner *cloner, struct variable variable)
{
    variable.bits = range_bits(variable.range);
    variable.fixed = bit_width((uint64_t)variable.count - 1) - variable.bits;
    variable.level = diagrams_add_variable(&cloner->diagrams, variable.bits);
    for (int bit = 0; bit < variable.bits; bit++)
        *APPEND(&cloner->levels) = (uint32_t)cloner->variables.count;
    *APPEND(&cloner->variables) = variable;
    map_set(&cloner->places, variable.key, cloner->variables.count);
}

struct variable variable_describe(const struct cloner *cloner, uint64_t key)
{
    struct decision decision = decision_at(cloner, (int)(key >> DECISION_SHIFT));
    struct variable variable = {
        .key = key, .labels = decision.choices, .chances = decision.chances};
    variable.name = key & INDEXED ? memory_format("%s.%u", decision.name, (uint32_t)key)
                                  : memory_format("%s", decision.name);
    const struct restriction *only = restriction_on(&cloner->options, variable.name);
    if (!only)
        only = restriction_on(&cloner->options, decision.name);
    variable.choices = memory_zeroed((size_t)(only ? only->count : decision.count), sizeof(int));
    for (int choice = 0; choice < decision.count; choice++)
        if (!only || (variable.count < only->count &&
                      is_among(decision.choices[choice], only->choices, only->count)))
            variable.choices[variable.count++] = choice;
    for (int option = 0; decision.chances && option < variable.count; option++)
        variable.open_chance += decision.chances[variable.choices[option]];
    return variable;
}

void variable_release(struct variable *variable)
{
    free(variable->name);
    free(variable->choices);
}

static void add_decision(struct cloner *cloner, uint64_t key)
{
    struct variable variable = variable_describe(cloner, key);
    variable.range = range_in_batch(cloner, &variable);
    add_variable(cloner, variable);
    cloner->decision_levels += (size_t)range_bits(variable.range);
    cloner->combinations *= variable.count;
}

struct variable *variable_find(struct cloner *cloner, uint64_t key)
{
    if (!map_get(&cloner->places, key)) {
        uint64_t bits = (key ^ SPLIT) >> BITS_SHIFT;
        if (key >> DECISION_SHIFT < (uint64_t)decision_count(cloner))
            add_decision(cloner, key);
        else if (cloner->model->has_copies && bits && bits < (uint64_t)bit_width(RAMIFY_MAX_COPIES))
            add_variable(cloner,
                         (struct variable){key, .count = 1 << bits, .range = {key, 0, 1U << bits}});
        else
            return NULL;
    }
    return &cloner->variables.items[map_get(&cloner->places, key) - 1];
}

static int compare_choices(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int variable_option(const struct variable *variable, int choice)
{
    const int *found = bsearch(&choice, variable->choices, (size_t)variable->count, sizeof choice,
                               compare_choices);
    return found ? (int)(found - variable->choices) : -1;
}

struct answer variable_answer(const struct variable *variable, int option)
{
    int choice = variable->choices[option];
    struct answer answer = {variable->name, variable->labels[choice], (uint32_t)option,
                            .by_chance = variable->chances != NULL, .chance = 1};
    if (variable->chances && variable->count > 1)
        answer.chance = variable->chances[choice] / variable->open_chance;
    return answer;
}

set_id variable_literal(struct cloner *cloner, const struct variable *variable, int option)
{
    if ((uint32_t)option < variable->range.first || (uint32_t)option >= variable->range.end)
        return SET_NONE;
    if (option < variable->count - 1)
        return variable_block(cloner, variable, (uint32_t)option, 0);
    set_id set = SET_ALL;
    for (int bit = 0; bit < variable->bits; bit++) {
        uint32_t level = variable->level + (uint32_t)(variable->bits - 1 - bit);
        set = option >> bit & 1 ? diagram_node(&cloner->diagrams, level, SET_NONE, set)
                                : diagram_node(&cloner->diagrams, level, set, SET_ALL);
    }
    return set;
}

set_id variable_block(struct cloner *cloner, const struct variable *variable, uint32_t first,
                      int bits)
{
    return diagram_number(&cloner->diagrams, variable->level, MAX(variable->bits - bits, 0),
                          first >> bits, SET_ALL);
}

int variable_pick(const struct cloner *cloner, const struct variable *variable, set_id set)
{
    uint32_t end = variable->level + (uint32_t)variable->bits, option = variable->range.first;
    while (diagram_level(&cloner->diagrams, set) < end) {
        uint32_t reached, bits = diagram_descend(&cloner->diagrams, &set, &reached);
        if (reached > variable->level)
            option |= bits << (end - reached);
    }
    return MIN((int)option, variable->count - 1);
}
