/* --vary and --choose. */
#include <string.h>

#include "kernel/base/setup.h"
#include "kernel/run/options_parser.h"
#include "kernel/text/text.h"

/* Entries are checked against each other, and the limit keeps that quick. */
enum { LONGEST_LIST = 65536 };

struct list {
    int count;
    const char **items;
};

/* Cuts `*text` at the first `mark`, and returns what stood before it. `*text` becomes what follows,
 * or NULL if there is no mark. */
static char *cut(char **text, const char *mark)
{
    return text_trim(strsep(text, mark), TEXT_BLANKS);
}

/* The list is empty if any item is. */
static struct list split_list(const struct option_parser *parser, const char *name, char *text)
{
    size_t count = 1;
    for (const char *at = text; *at; at++)
        count += *at == ',';
    if (count > LONGEST_LIST)
        option_refuse(parser, "--%s lists %zu values; give at most %d", name, count, LONGEST_LIST);
    struct list list = {0, ramify_setup_array(parser->setup, NULL, count, sizeof *list.items)};
    while (text) {
        const char *item = cut(&text, ",");
        if (!*item)
            return (struct list){0, NULL};
        list.items[list.count++] = item;
    }
    return list;
}

static int find_varied(const struct option_parser *parser, const char *name)
{
    const ramify_parameter *parameters = parser->model->parameters;
    struct suggestion suggestion = {.typed = name};
    for (int i = 0; i < parser->options->parameter_count; i++) {
        bool numeric = parameters[i].kind != RAMIFY_TEXT && parameters[i].kind != RAMIFY_FILE;
        if (strcmp(name, parameters[i].name) == 0) {
            if (!numeric)
                option_refuse(parser,
                              "cannot vary '%s', which is not a number; make a run for each value",
                              name);
            return i;
        }
        if (numeric)
            suggestion_consider(&suggestion, parameters[i].name);
    }
    const char *remedy = suggestion.name
                             ? setup_format(parser->setup, "did you mean '%s'?", suggestion.name)
                             : "--help lists them under the model's options";
    option_refuse(parser, "cannot vary '%s', which is not a parameter of the model; %s",
                  text_excerpt(parser->setup, name), remedy);
}

static double *parse_values(const struct option_parser *parser, int parameter, struct list labels)
{
    double *values = ramify_setup_array(parser->setup, NULL, labels.count, sizeof *values);
    for (int i = 0; i < labels.count; i++) {
        values[i] = option_parameter(parser, parameter, labels.items[i]);
        for (int earlier = 0; earlier < i; earlier++)
            if (values[earlier] == values[i])
                option_refuse(parser, "--vary gives %s the value %s twice; list each value once",
                              parser->model->parameters[parameter].name,
                              text_excerpt(parser->setup, labels.items[i]));
    }
    return values;
}

static bool same_variation(const struct variation *a, const struct variation *b)
{
    bool same = a->count == b->count && strcmp(a->name, b->name) == 0;
    for (int i = 0; same && i < a->count; i++)
        same = strcmp(a->labels[i], b->labels[i]) == 0;
    return same;
}

/* A resumed run gets its variations from the checkpoint, and often from the command line again. */
static void add_variation(const struct option_parser *parser, const char *name, struct list labels,
                          const char *time)
{
    struct options *options = parser->options;
    struct variation added = {.parameter = find_varied(parser, name),
                              .name = setup_format(parser->setup, "%s@%s", name, time),
                              .count = labels.count,
                              .labels = labels.items};
    if (!ramify_text_real(time, &added.from) || added.from < 0)
        option_refuse(parser,
                      "cannot vary %s from the time '%s'; put a number of at least 0 after @", name,
                      text_excerpt(parser->setup, time));
    added.values = parse_values(parser, added.parameter, labels);
    for (int i = 0; i < options->variation_count; i++) {
        const struct variation *earlier = &options->variations[i];
        if (same_variation(earlier, &added))
            return;
        if (earlier->parameter == added.parameter && earlier->from == added.from)
            option_refuse(parser,
                          "%s is varied twice at time %s; list all its values in one --vary", name,
                          text_excerpt(parser->setup, time));
    }
    options->variations = ramify_setup_array(parser->setup, options->variations,
                                             options->variation_count + 1, sizeof added);
    options->variations[options->variation_count++] = added;
}

void option_vary(const struct option_parser *parser, const char *text)
{
    char *rest = setup_format(parser->setup, "%s", text);
    const char *name = cut(&rest, "=");
    struct list labels = {0, NULL};
    if (rest)
        labels = split_list(parser, "vary", cut(&rest, "@"));
    if (!labels.count || !rest)
        option_refuse(parser,
                      "--vary cannot be '%s'; give a parameter, its values and a time, as in "
                      "--vary=rate=0.1,0.5@20",
                      text_excerpt(parser->setup, text));
    add_variation(parser, name, labels, text_trim(rest, TEXT_BLANKS));
}

static struct restriction *find_restriction(const struct option_parser *parser,
                                            const char *decision)
{
    struct options *options = parser->options;
    for (int i = 0; i < options->restriction_count; i++)
        if (strcmp(options->restrictions[i].decision, decision) == 0)
            return &options->restrictions[i];
    options->restrictions =
        ramify_setup_array(parser->setup, options->restrictions, options->restriction_count + 1,
                           sizeof *options->restrictions);
    options->restrictions[options->restriction_count].decision = decision;
    return &options->restrictions[options->restriction_count++];
}

/* Choices of one decision add up, so that each decision has one restriction, without repeats. */
static void add_choices(ramify_setup *setup, struct restriction *restriction, struct list choices)
{
    restriction->choices = ramify_setup_array(setup, restriction->choices,
                                              restriction->count + choices.count, sizeof(char *));
    for (int i = 0; i < choices.count; i++) {
        int at = 0;
        while (at < restriction->count && strcmp(restriction->choices[at], choices.items[i]) != 0)
            at++;
        if (at == restriction->count)
            restriction->choices[restriction->count++] = choices.items[i];
    }
}

void option_choose(const struct option_parser *parser, const char *text)
{
    if (strcmp(text, "base") == 0)
        return;
    for (char *rest = setup_format(parser->setup, "%s", text); rest;) {
        char *answer = cut(&rest, "/");
        const char *decision = cut(&answer, "=");
        struct list choices = {0, NULL};
        if (answer && !strchr(answer, '='))
            choices = split_list(parser, "choose", answer);
        if (!*decision || !choices.count)
            option_refuse(parser,
                          "--choose cannot be '%s'; give DECISION=CHOICE[,CHOICE...], or a "
                          "scenario's name such as policy=overtime/route=north",
                          text_excerpt(parser->setup, text));
        add_choices(parser->setup, find_restriction(parser, decision), choices);
    }
}

static bool is_varied(const struct options *options, const char *name)
{
    for (int i = 0; i < options->variation_count; i++)
        if (strcmp(options->variations[i].name, name) == 0)
            return true;
    return false;
}

void option_imply_variations(const struct option_parser *parser)
{
    for (int i = 0; i < parser->options->restriction_count; i++) {
        const struct restriction *restriction = &parser->options->restrictions[i];
        char *time = setup_format(parser->setup, "%s", restriction->decision);
        const char *name = cut(&time, "@");
        if (time && !is_varied(parser->options, restriction->decision))
            add_variation(parser, name, (struct list){restriction->count, restriction->choices},
                          time);
    }
}
