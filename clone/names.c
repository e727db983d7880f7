/* Looking up the answers of a branch's name. A choice may be a range, FIRST..LAST. */
#include <stdlib.h>

#include "clone/cloner.h"

static const char THROUGH[] = "..";

static int find_choice(struct decision decision, const char *text, size_t length)
{
    for (int i = 0; i < decision.count; i++)
        if (strncmp(decision.choices[i], text, length) == 0 && !decision.choices[i][length])
            return i;
    return -1;
}

/* It is empty if the text names no choices. A varied value may itself begin or end with a point. */
static struct range choices_named(struct decision decision, const char *text)
{
    int only = find_choice(decision, text, strlen(text));
    if (only >= 0)
        return (struct range){.first = (uint32_t)only, .end = (uint32_t)only + 1};
    for (const char *mark = text; (mark = strstr(mark, THROUGH)); mark++) {
        const char *second = mark + strlen(THROUGH);
        int first = find_choice(decision, text, (size_t)(mark - text));
        int last = find_choice(decision, second, strlen(second));
        if (first >= 0 && last >= first)
            return (struct range){.first = (uint32_t)first, .end = (uint32_t)last + 1};
    }
    return (struct range){0};
}

static uint32_t options_before(const struct variable *variable, uint32_t choice)
{
    uint32_t count = 0;
    while (count < (uint32_t)variable->count && (uint32_t)variable->choices[count] < choice)
        count++;
    return count;
}

/* Returns what follows the seed, or NULL. */
static const char *read_seed(const char *text, uint64_t *seed)
{
    size_t digits = strspn(text, "0123456789");
    *seed = strtoull(text, NULL, 10);
    return digits ? text + digits : NULL;
}

static bool read_seeds(const char *text, uint64_t *first, uint64_t *last)
{
    text = read_seed(text, first);
    *last = *first;
    if (text && strncmp(text, THROUGH, strlen(THROUGH)) == 0)
        text = read_seed(text + strlen(THROUGH), last);
    return text && !*text && *first <= *last;
}

static bool names_seeds(const struct cloner *cloner, const struct restriction *answer)
{
    return cloner->model->settings.replications && strcmp(answer->decision, "seed") == 0;
}

static void add_span(struct clause *clause, uint32_t first, uint32_t end)
{
    if (first < end)
        clause->spans[clause->count++] = (struct range){clause->key, first, end};
}

static void add_seeds(struct clause *clause, const struct restriction *answer, uint64_t first_seed,
                      uint32_t replications)
{
    clause->key = KEY_OF_REPLICATIONS;
    for (int i = 0; i < answer->count; i++) {
        uint64_t first, last;
        if (read_seeds(answer->choices[i], &first, &last) && last >= first_seed)
            add_span(clause, (uint32_t)MIN(first - MIN(first, first_seed), replications),
                     (uint32_t)MIN(last - first_seed, replications - 1) + 1);
    }
}

static void add_options(const struct cloner *cloner, struct clause *clause,
                        const struct restriction *answer)
{
    int number = decision_named(cloner, answer->decision);
    if (number < 0)
        return;
    struct decision decision = decision_at(cloner, number);
    const char *suffix = answer->decision + strlen(decision.name);
    uint64_t index = *suffix ? strtoull(suffix + 1, NULL, 10) : 0;
    if (index > UINT32_MAX)
        return;
    clause->key = variable_key(number, *suffix, (uint32_t)index);
    struct variable variable = variable_describe(cloner, clause->key);
    for (int i = 0; i < answer->count; i++) {
        struct range choices = choices_named(decision, answer->choices[i]);
        add_span(clause, options_before(&variable, choices.first),
                 options_before(&variable, choices.end));
    }
    variable_release(&variable);
}

struct clauses clauses_of(const struct cloner *cloner, ramify_setup *memory, struct branch branch,
                          uint64_t first_seed)
{
    struct clauses clauses = {branch.count, ramify_setup_array(memory, NULL, (size_t)branch.count,
                                                               sizeof *clauses.items)};
    for (int i = 0; i < branch.count; i++) {
        const struct restriction *answer = &branch.answers[i];
        struct clause *clause = &clauses.items[i];
        clause->spans =
            ramify_setup_array(memory, NULL, (size_t)answer->count, sizeof *clause->spans);
        if (names_seeds(cloner, answer))
            add_seeds(clause, answer, first_seed, cloner->model->settings.replications);
        else
            add_options(cloner, clause, answer);
    }
    return clauses;
}

static void check_choice(struct cloner *cloner, const char *option,
                         const struct restriction *answer, const char *choice)
{
    uint64_t first, last;
    if (names_seeds(cloner, answer)) {
        if (!read_seeds(choice, &first, &last))
            ramify_refuse(cloner->model->setup,
                          "%s: seed=%s names no seeds; give one, or a range such as seed=3..10",
                          option, choice);
        return;
    }
    int number = decision_named(cloner, answer->decision);
    if (number < 0 || !choices_named(decision_at(cloner, number), choice).end)
        misuse_check_choices(cloner, option, &(struct restriction){answer->decision, 1, &choice});
}

void branch_check(struct cloner *cloner, const char *option, struct branch branch)
{
    for (int i = 0; i < branch.count; i++)
        for (int j = 0; j < branch.answers[i].count; j++)
            check_choice(cloner, option, &branch.answers[i], branch.answers[i].choices[j]);
}
