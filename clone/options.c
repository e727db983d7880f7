#include "clone/options.h"

#include <string.h>

#include "kernel/options/values.h"
#include "kernel/text/text.h"

/* Entries are checked against each other, and the limit keeps that quick. */
enum { LONGEST_LIST = 65536 };
enum { DEFAULT_MAX_SCENARIOS = 1 << 20 };

static const struct branch EVERY_SCENARIO = {"base", 0, NULL};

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
static struct list split_list(struct options *parser, const char *name, char *text)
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

static int find_varied(struct options *parser, const char *name)
{
    const ramify_parameter *parameters = parser->model->parameters;
    struct suggestion suggestion = {.typed = name};
    for (int i = 0; i < parser->parameter_count; i++) {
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

static double *parse_values(struct options *parser, int parameter, struct list labels)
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
    bool same = a->count == b->count && strcmp(a->name, b->name) == 0 &&
                strcmp(a->branch.name, b->branch.name) == 0;
    for (int i = 0; same && i < a->count; i++)
        same = strcmp(a->labels[i], b->labels[i]) == 0;
    return same;
}

/* A resumed run gets its variations from the checkpoint, and often from the command line again. */
static void add_variation(struct options *parser, struct clone_options *options, const char *name,
                          struct list labels, const char *time, struct branch branch)
{
    struct variation added = {.parameter = find_varied(parser, name),
                              .name = setup_format(parser->setup, "%s@%s", name, time),
                              .count = labels.count,
                              .labels = labels.items,
                              .branch = branch};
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
                          "%s is varied twice at time %s; list all its values in one --vary%s",
                          name, text_excerpt(parser->setup, time),
                          branch.count || earlier->branch.count ? ", or give another time" : "");
    }
    options->variations = ramify_setup_array(parser->setup, options->variations,
                                             options->variation_count + 1, sizeof added);
    options->variations[options->variation_count++] = added;
}

struct branch clone_read_branch(struct options *parser, const char *option, const char *text)
{
    char *rest = setup_format(parser->setup, "%s", text);
    struct branch branch = {setup_format(parser->setup, "%s", text), 0, NULL};
    while (rest && strcmp(text, "base") != 0) {
        char *answer = cut(&rest, "/");
        const char *decision = cut(&answer, "=");
        struct list choices = {0, NULL};
        if (answer && !strchr(answer, '='))
            choices = split_list(parser, option, answer);
        if (!*decision || !choices.count)
            option_refuse(parser,
                          "--%s cannot be '%s'; give DECISION=CHOICE[,CHOICE...], or a "
                          "scenario's name such as policy=overtime/route=north",
                          option, text_excerpt(parser->setup, text));
        *SETUP_APPEND(parser->setup, branch.answers, branch.count) =
            (struct restriction){decision, choices.count, choices.items};
    }
    return branch;
}

/* The @ of a decision such as rate@20 has a choice after it. */
const char *clone_cut_time(char *text)
{
    char *at = strrchr(text, '@');
    if (!at || strchr(at, '='))
        return NULL;
    *at = 0;
    return text_trim(at + 1, TEXT_BLANKS);
}

void clone_read_drop(struct options *parser, const char *option, const char *text, void *field)
{
    struct clone_options *options = field;
    char *name = setup_format(parser->setup, "%s", text);
    const char *time = clone_cut_time(name);
    struct drop added = {.text = setup_format(parser->setup, "%s", text)};
    if (!time || !ramify_text_real(time, &added.at) || added.at < 0)
        option_refuse(parser,
                      "--%s cannot be '%s'; give a scenario's name and a time of at least 0, as in "
                      "--%s=policy=overtime@20",
                      option, text_excerpt(parser->setup, text), option);
    added.branch = clone_read_branch(parser, option, text_trim(name, TEXT_BLANKS));
    for (int i = 0; i < options->drop_count; i++)
        if (options->drops[i].at == added.at &&
            strcmp(options->drops[i].branch.name, added.branch.name) == 0)
            return;
    *SETUP_APPEND(parser->setup, options->drops, options->drop_count) = added;
}

void clone_read_variation(struct options *parser, const char *option, const char *text, void *field)
{
    char *rest = setup_format(parser->setup, "%s", text), *slash = strrchr(rest, '/');
    struct branch branch = EVERY_SCENARIO;
    if (slash && strchr(slash, '=')) {
        *slash = 0;
        branch = clone_read_branch(parser, option, rest);
        rest = slash + 1;
    }
    const char *name = cut(&rest, "=");
    struct list labels = {0, NULL};
    if (rest)
        labels = split_list(parser, option, cut(&rest, "@"));
    if (!labels.count || !rest)
        option_refuse(parser,
                      "--vary cannot be '%s'; give a parameter, its values and a time, as in "
                      "--vary=rate=0.1,0.5@20",
                      text_excerpt(parser->setup, text));
    add_variation(parser, field, name, labels, text_trim(rest, TEXT_BLANKS), branch);
}

void clone_read_argument(struct options *parser, struct clone_options *options,
                         const char *argument)
{
    bool varies = strncmp(argument, "--vary=", strlen("--vary=")) == 0;
    (varies ? clone_read_variation : clone_read_drop)(parser, varies ? "vary" : "drop",
                                                      strchr(argument, '=') + 1, options);
}

static struct restriction *find_restriction(struct options *parser, struct clone_options *options,
                                            const char *decision)
{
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

static void read_choices(struct options *parser, const char *option, const char *text, void *field)
{
    struct branch branch = clone_read_branch(parser, option, text);
    for (int i = 0; i < branch.count; i++)
        add_choices(parser->setup, find_restriction(parser, field, branch.answers[i].decision),
                    (struct list){branch.answers[i].count, branch.answers[i].choices});
}

static bool is_varied(const struct clone_options *options, const char *name)
{
    for (int i = 0; i < options->variation_count; i++)
        if (strcmp(options->variations[i].name, name) == 0)
            return true;
    return false;
}

void clone_complete_options(struct options *parser, struct clone_options *options)
{
    if (!options->max_scenarios)
        options->max_scenarios = DEFAULT_MAX_SCENARIOS;
    /* On resuming, the variation that a choice names may be in the checkpoint. */
    for (int i = 0; !parser->restoring && i < options->restriction_count; i++) {
        const struct restriction *restriction = &options->restrictions[i];
        char *time = setup_format(parser->setup, "%s", restriction->decision);
        const char *name = cut(&time, "@");
        if (time && !is_varied(options, restriction->decision))
            add_variation(parser, options, name,
                          (struct list){restriction->count, restriction->choices}, time,
                          EVERY_SCENARIO);
    }
}

static void read_cloning(struct options *parser, const char *option, const char *text, void *field)
{
    *(bool *)field =
        option_word(parser, option, text, (const char *[]){"incremental", "entire", NULL});
}

const struct option_row clone_option_table[] = {
    {SECTION_SCENARIOS, "choose", "D=C[,C...]", read_choices, 0, OPTION_RESERVED | OPTION_REPEATS,
     "Explore only these choices of decision D; a scenario's name works too; repeatable"},
    {SECTION_SCENARIOS, "vary", "P=V[,V...]@T", clone_read_variation, 0,
     OPTION_RESERVED | OPTION_REPEATS,
     "From time T, branch over these values of model parameter P; NAME/ before P limits that to "
     "the scenarios of that name; repeatable"},
    {SECTION_SCENARIOS, "drop", "NAME@T", clone_read_drop, 0, OPTION_REPEATS,
     "At time T, abandon the scenarios that have the answers of this name; repeatable"},
    {SECTION_SCENARIOS, "cloning", "HOW", read_cloning, offsetof(struct clone_options, entire),
     OPTION_RESERVED,
     "What a decision clones: incremental (only the LPs that differ) or entire (default: "
     "incremental)"},
    {SECTION_SCENARIOS, "max-scenarios", "N", option_count,
     offsetof(struct clone_options, max_scenarios), OPTION_RESERVED,
     "The most scenarios for one seed (default: 1048576)"},
    {SECTION_DEBUGGING, "split-every", "N", option_count,
     offsetof(struct clone_options, split_every), OPTION_NOT_IN_RERUN,
     "Test batches by splitting each at a random decision after N events on a rank"},
    {SECTION_DEBUGGING, "collect-every", "N", option_count,
     offsetof(struct clone_options, collect_every), 0,
     "Test the freeing of unused sets of scenarios by doing it after every N steps"},
    {0}};
