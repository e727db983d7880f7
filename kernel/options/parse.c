#include "kernel/options/parse.h"

#include <string.h>

#include "kernel/options/input.h"
#include "kernel/options/table.h"
#include "kernel/options/values.h"

/* The parser acts on these itself, so they have no reader. */
static const struct option_row own_options[] = {
    {SECTION_RUN, "config", "FILE", NULL, 0, OPTION_RESERVED,
     "Read options from lines of the form name = value; the command line wins"},
    {SECTION_ABOUT, "help", NULL, NULL, 0, OPTION_RESERVED, "Print this help and exit"},
    {SECTION_ABOUT, "version", NULL, NULL, 0, OPTION_RESERVED, "Print the version and exit"},
    {0}};

void options_add(struct options *options, const struct option_row *table, void *values)
{
    for (; table && table->name; table++)
        *SETUP_APPEND(options->setup, options->entries, options->entry_count) =
            (struct option_entry){*table, (char *)values + table->offset,
                                  setup_format(options->setup, "ramify-%s", table->name)};
}

void options_expect_restore(struct options *options)
{
    options->restoring = true;
}

void options_set_parameter(struct options *options, int parameter, const char *text, bool given)
{
    options->parameters[parameter] =
        (struct parameter_value){text ? setup_format(options->setup, "%s", text) : NULL,
                                 text ? option_parameter(options, parameter, text) : 0, given};
}

static void read_parameter(struct options *options, const char *name, const char *text, void *field)
{
    (void)name;
    options_set_parameter(options, (int)((struct parameter_value *)field - options->parameters),
                          text, true);
}

static void add_parameters(struct options *options)
{
    const ramify_parameter *declared = options->model->parameters;
    while (declared && declared[options->parameter_count].name)
        options->parameter_count++;
    options->parameters = ramify_setup_array(options->setup, NULL, options->parameter_count,
                                             sizeof *options->parameters);
    for (int i = 0; declared && i < options->parameter_count; i++) {
        table_add_parameter(options, &declared[i], read_parameter, &options->parameters[i]);
        options_set_parameter(options, i, declared[i].preset, false);
    }
}

/* Writes the setting as one or two arguments, and returns the place after them. */
static const char **spell(const struct options *options, const struct setting *setting,
                          const char **next)
{
    const struct option_row *row = &setting->option->row;
    *next++ = setting->word ? setting->word
                            : setup_format(options->setup, "--%s=%s", row->name, setting->value);
    if (setting->word && !strchr(setting->word, '=') && row->value)
        *next++ = setting->value;
    return next;
}

/* Only the strongest source of an option counts, also for those that can be repeated. The settings
 * of the command line come first in the list, and then those of the files, strongest first. */
static void apply_settings(struct options *options)
{
    const struct setting **strongest =
        ramify_setup_array(options->setup, NULL, options->entry_count, sizeof(struct setting *));
    const char **rerun = options->rerun =
        ramify_setup_array(options->setup, NULL, 2 * options->setting_count + 1, sizeof *rerun);
    for (size_t i = 0; i < options->setting_count; i++) {
        const struct setting *setting = &options->settings[i];
        const struct option_entry *option = setting->option;
        if (!strongest[option - options->entries])
            strongest[option - options->entries] = setting;
        options->file = setting->file;
        options->line = setting->line;
        if (setting->file != strongest[option - options->entries]->file || !option->row.read)
            continue;
        option->row.read(options, option->row.name, setting->value, option->field);
        if (!(option->row.flags & OPTION_NOT_IN_RERUN))
            rerun = spell(options, setting, rerun);
    }
    options->file = NULL;
}

static bool answer_question(const struct options *options, FILE *out)
{
    for (size_t i = 0; i < options->setting_count; i++) {
        const struct option_row *row = &options->settings[i].option->row;
        if (row->section != SECTION_ABOUT)
            continue;
        if (out && strcmp(row->name, "help") == 0)
            table_print_help(options, out);
        else if (out)
            fprintf(out, "ramify-%s (Ramify) %s\n", options->model->name, RAMIFY_VERSION);
        return true;
    }
    return false;
}

bool options_parse(struct options *options, int argc, char **argv, FILE *out)
{
    options_add(options, own_options, options);
    add_parameters(options);
    input_read_arguments(options, argc, argv);
    if (answer_question(options, out))
        return false;
    for (size_t i = options->setting_count; i-- > 0;)
        if (!options->settings[i].option->row.read)
            input_read_config(options, options->settings[i].value);
    apply_settings(options);
    return true;
}
