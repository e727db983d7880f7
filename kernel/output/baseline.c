#include "kernel/output/baseline.h"

#include "kernel/options/values.h"
#include "kernel/text/text.h"

void baseline_read(struct options *options, const char *name, const char *text, void *field)
{
    struct baseline *baseline = field;
    *baseline = (struct baseline){0};
    if (strcmp(text, "base") == 0)
        return;
    for (char *rest = setup_format(options->setup, "%s", text); rest;) {
        char *choice = strsep(&rest, "/");
        struct answer answer = {.decision = text_trim(strsep(&choice, "="), TEXT_BLANKS)};
        answer.choice = choice ? text_trim(choice, TEXT_BLANKS) : "";
        if (!*answer.decision || !*answer.choice || strpbrk(answer.choice, "=,"))
            option_refuse(options,
                          "--%s cannot be '%s'; give one scenario's name, such as "
                          "policy=overtime/route=north",
                          name, text_excerpt(options->setup, text));
        for (int i = 0; i < baseline->count; i++)
            if (strcmp(baseline->answers[i].decision, answer.decision) == 0)
                option_refuse(options, "--%s answers the decision %s twice; give it one choice",
                              name, text_excerpt(options->setup, answer.decision));
        baseline->answers = ramify_setup_array(options->setup, baseline->answers,
                                               (size_t)baseline->count + 1, sizeof answer);
        baseline->answers[baseline->count++] = answer;
    }
}

const struct answer *baseline_answer(const struct baseline *baseline, const char *decision)
{
    const struct answer *general = NULL;
    for (int i = 0; i < baseline->count; i++) {
        const struct answer *given = &baseline->answers[i];
        size_t length = strlen(given->decision);
        if (strncmp(given->decision, decision, length) != 0)
            continue;
        if (!decision[length])
            return given;
        /* A varied parameter has no index, and the point in "rate@1.5" is that of its time. */
        if (decision[length] == '.' && !strchr(decision, '@'))
            general = given;
    }
    return general;
}

bool baseline_allows(const struct baseline *baseline, const struct answer *answer)
{
    if (answer->option == OPTION_OF_SEED || answer->option == OPTION_OF_MEAN)
        return true;
    const struct answer *given = baseline_answer(baseline, answer->decision);
    return given ? strcmp(given->choice, answer->choice) == 0 : answer->option == 0;
}

bool baseline_fits(const struct baseline *baseline, const struct answer_table *answers,
                   struct path path)
{
    size_t depth = 0;
    while (depth < path.depth &&
           baseline_allows(baseline, &answers->items[path.by_name[depth]].answer))
        depth++;
    return depth == path.depth;
}
