/* The reference finds the scenario tree by running one leaf after another, like an odometer. */
#include <inttypes.h>
#include <string.h>

#include "tests/differential/reference/world.h"

static bool next_path(const struct blueprint *blueprint, struct path *path)
{
    for (; path->length > 0; path->length--) {
        struct answer *last = &path->answers[path->length - 1];
        const struct variable *variable = &blueprint->variables[last->variable];
        while (++last->choice < variable->count) {
            if (variable->allowed >> (unsigned)last->choice & 1U) {
                return true;
            }
        }
    }
    return false;
}

struct named_answer {
    const char *decision, *choice;
};

static int by_decision(const void *a, const void *b)
{
    return strcmp(((const struct named_answer *)a)->decision,
                  ((const struct named_answer *)b)->decision);
}

static void name_leaf(const struct blueprint *blueprint, const struct path *path, const char *seed,
                      struct leaf *leaf)
{
    struct named_answer answers[MOST_VARIABLES + 1];
    int length = path->length + (seed != NULL);
    answers[path->length] = (struct named_answer){"seed", seed};
    for (int i = 0; i < path->length; i++) {
        const struct variable *variable = &blueprint->variables[path->answers[i].variable];
        answers[i].decision = variable->name;
        answers[i].choice = variable->labels[path->answers[i].choice];
    }
    qsort(answers, (size_t)length, sizeof *answers, by_decision);
    (void)snprintf(leaf->name, sizeof leaf->name, "base");
    size_t used = 0;
    for (int i = 0; i < length; i++) {
        used += (size_t)snprintf(leaf->name + used, sizeof leaf->name - used, "%s%s=%s",
                                 i ? "/" : "", answers[i].decision, answers[i].choice);
    }
}

static double weigh(const struct blueprint *blueprint, const struct path *path)
{
    double weight = 1;
    for (const struct answer *answer = path->answers; answer < path->answers + path->length;
         answer++) {
        const struct variable *variable = &blueprint->variables[answer->variable];
        double allowed = 0;
        for (int choice = 0; choice < variable->count; choice++) {
            allowed += variable->allowed >> (unsigned)choice & 1U ? variable->chances[choice] : 0;
        }
        weight *= allowed > 0 ? variable->chances[answer->choice] / allowed : 1;
    }
    return weight;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct leaf *)a)->name, ((const struct leaf *)b)->name);
}

static void add_leaves(struct tree *tree, const struct blueprint *blueprint,
                       struct question question, uint64_t seed)
{
    struct path path = {0};
    char seed_text[sizeof "18446744073709551615"];
    (void)snprintf(seed_text, sizeof seed_text, "%" PRIu64, seed);
    do {
        struct leaf *grown = realloc(tree->leaves, (tree->count + 1) * sizeof *grown);
        MUST(grown);
        tree->leaves = grown;
        struct leaf *leaf = &tree->leaves[tree->count++];
        *leaf = (struct leaf){0};
        world_run(blueprint, question, seed, &path, leaf);
        leaf->weight = weigh(blueprint, &path);
        name_leaf(blueprint, &path, question.replications ? seed_text : NULL, leaf);
    } while (next_path(blueprint, &path));
}

struct tree reference_run(const struct blueprint *blueprint, struct question question)
{
    struct tree tree = {0};
    for (int i = 0; i == 0 || i < question.replications; i++) {
        add_leaves(&tree, blueprint, question, blueprint->recipe.seed + (uint64_t)i);
    }
    qsort(tree.leaves, tree.count, sizeof *tree.leaves, by_name);
    return tree;
}

void reference_release(struct tree *tree)
{
    for (size_t i = 0; i < tree->count; i++) {
        for (int output = 0; output < OUTPUTS; output++) {
            free(tree->leaves[i].outputs[output]);
        }
    }
    free(tree->leaves);
}
