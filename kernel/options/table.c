#include "kernel/options/table.h"

#include <argp.h>
#include <string.h>

#include "kernel/options/values.h"
#include "kernel/text/text.h"

static const char *const headings[] = {
    [SECTION_MODEL] = "Model options:",
    [SECTION_RUN] = "Kernel options:",
    [SECTION_RESULTS] = "Results:",
    [SECTION_SCENARIOS] = "Scenarios:",
    [SECTION_TUNING] = "Migration, clusters and replicas:",
    [SECTION_CHECKPOINTS] = "Checkpoints:",
    [SECTION_DEBUGGING] = "Finding faults:",
    [SECTION_ABOUT] = "About this program:",
};

void table_add_parameter(struct options *options, const ramify_parameter *parameter,
                         option_reader *read, void *field)
{
    static const char *const values[] = {[RAMIFY_REAL] = "X",
                                         [RAMIFY_INTEGER] = "N",
                                         [RAMIFY_FLAG] = NULL,
                                         [RAMIFY_TEXT] = "TEXT",
                                         [RAMIFY_FILE] = "FILE"};
    const char *name = parameter->name, *help = parameter->help ? parameter->help : "";
    if (!setup_allows_name(name))
        option_refuse(options,
                      "the model's parameter '%s' cannot be an option; name it with letters, "
                      "digits, - and _, and no leading -",
                      name);
    for (struct option_entry *other = options->entries;
         other < options->entries + options->entry_count; other++) {
        if (strcmp(name, other->row.name) != 0)
            continue;
        if (!other->long_name || other->row.flags & OPTION_RESERVED)
            option_refuse(options, "the model's parameter '%s' clashes with %s --%s; rename it",
                          name, other->long_name ? "the kernel's option" : "its earlier", name);
        other->row.name = other->long_name;
    }
    if ((unsigned)parameter->kind > RAMIFY_FILE || !(parameter->least <= parameter->most))
        option_refuse(options,
                      "the model's parameter '%s' has an unknown kind or an empty range; give it a "
                      "ramify_kind, and a least value no greater than its most",
                      name);
    if (parameter->preset)
        help = setup_format(options->setup, "%s%s(default: %s)", help, *help ? " " : "",
                            parameter->preset);
    *SETUP_APPEND(options->setup, options->entries, options->entry_count) = (struct option_entry){
        {SECTION_MODEL, name, values[parameter->kind], read, 0, 0, help}, field, NULL};
}

const char *table_suggest(const struct options *options, const char *typed)
{
    struct suggestion suggestion = {.typed = typed};
    for (int i = 0; i < options->entry_count; i++)
        suggestion_consider(&suggestion, options->entries[i].row.name);
    return suggestion.name;
}

/* The search goes backwards, so that a parameter wins over any of the kernel's names. */
static const struct option_entry *look_up(const struct options *options, const char *name,
                                          int (*compare)(const char *, const char *))
{
    for (int i = options->entry_count; i--;) {
        const struct option_entry *entry = &options->entries[i];
        if (compare(name, entry->row.name) == 0 ||
            (entry->long_name && compare(name, entry->long_name) == 0))
            return entry;
    }
    return NULL;
}

const struct option_entry *table_find(const struct options *options, const char *name)
{
    const struct option_entry *entry = look_up(options, name, strcmp);
    if (entry || (options->file && (entry = look_up(options, name, strcasecmp))))
        return entry;
    const char *dashes = options->file ? "" : "--", *meant = table_suggest(options, name);
    const char *typed = text_excerpt(options->setup, name);
    if (meant)
        option_refuse(options, "unknown option '%s%s'; did you mean '%s%s'?", dashes, typed, dashes,
                      meant);
    option_refuse(options, "unknown option '%s%s'; --help lists the options", dashes, typed);
}

/* argp prints the group -1 last. */
static int group_of(enum option_section section)
{
    return section == SECTION_ABOUT ? -1 : (int)section;
}

void table_print_help(const struct options *options, FILE *out)
{
    enum { FIRST_LONG_KEY = 256 }; /* argp takes a lower key for a short option */
    const ramify_model *model = options->model;
    size_t rows = (size_t)options->entry_count + SECTION_ABOUT + 1;
    struct argp_option *table = ramify_setup_array(options->setup, NULL, rows, sizeof *table);
    struct argp_option *next = table;
    for (int i = 0; i < options->entry_count; i++) {
        const struct option_row *row = &options->entries[i].row;
        bool flag = !row->value && row->section != SECTION_ABOUT;
        *next++ = (struct argp_option){row->name,
                                       FIRST_LONG_KEY + i,
                                       flag ? "yes|no" : row->value,
                                       flag ? OPTION_ARG_OPTIONAL : 0,
                                       row->help,
                                       group_of(row->section)};
    }
    for (int section = options->parameter_count ? SECTION_MODEL : SECTION_RUN;
         section <= SECTION_ABOUT; section++)
        *next++ = (struct argp_option){.doc = headings[section], .group = group_of(section)};
    const char *text = setup_format(
        options->setup,
        "%s\vRuns alone, or under mpirun or srun. Both --name value and --name=value work, and "
        "every option but the model's also answers to --ramify-name.\n\n"
        "Exit status: 0 done, 1 the run failed, 2 bad usage or input, 75 saved and stopped.",
        model->summary ? model->summary : "A Ramify model.");
    struct argp argp = {.options = table, .doc = text};
    argp_help(&argp, out, ARGP_HELP_SHORT_USAGE | ARGP_HELP_LONG | ARGP_HELP_DOC,
              setup_format(options->setup, "ramify-%s", model->name));
}
