#include "kernel/options/input.h"

#include <string.h>

#include "kernel/options/table.h"
#include "kernel/options/values.h"
#include "kernel/text/config.h"
#include "kernel/text/text.h"

static void add_setting(struct options *options, const struct option_entry *option,
                        const char *word, const char *value)
{
    const struct option_row *row = &option->row;
    if (value && row->section == SECTION_ABOUT)
        option_refuse(options, "'%s' takes no value; write --%s alone",
                      text_excerpt(options->setup, word), row->name);
    if (!value && !row->value)
        value = "yes";
    if (!value || !*value)
        option_refuse(options, "--%s needs a value; write %s%s%s%s", row->name,
                      options->file ? "" : "--", row->name, options->file ? " = " : "=",
                      row->value ? row->value : "yes|no");
    *SETUP_APPEND(options->setup, options->settings, options->setting_count) =
        (struct setting){option, value, word, options->file, options->line};
}

static RAMIFY_NORETURN void refuse_word(const struct options *options, const char *word)
{
    const char *typed = text_excerpt(options->setup, word);
    const char *meant = table_suggest(options, word + strspn(word, "-"));
    if (meant)
        option_refuse(options, "unexpected argument '%s'; did you mean '--%s'?", typed, meant);
    option_refuse(options,
                  "unexpected argument '%s'; write options as --name=value (--help lists them)",
                  typed);
}

/* argp would take abbreviations, whose meaning a new option changes, so it only prints the help. */
void input_read_arguments(struct options *options, int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i], *end = strchrnul(word, '='), *value = *end ? end + 1 : NULL;
        if (strncmp(word, "--", 2) != 0 || !word[2])
            refuse_word(options, word);
        const struct option_entry *option = table_find(
            options, setup_format(options->setup, "%.*s", (int)(end - word - 2), word + 2));
        if (!value && option->row.value && i + 1 < argc && strncmp(argv[i + 1], "--", 2) != 0)
            value = argv[++i];
        add_setting(options, option, word, value);
    }
}

void input_read_config(struct options *options, const char *path)
{
    long *lines = ramify_setup_array(options->setup, NULL, options->entry_count, sizeof *lines);
    options->file = ramify_text_open(options->setup, option_input(options, "config", path));
    struct config config = config_read(options->file);
    for (size_t i = 0; i < config.count; i++) {
        options->line = config.entries[i].line;
        const struct option_entry *option = table_find(options, config.entries[i].name);
        long *earlier = &lines[option - options->entries];
        if (!option->row.read)
            option_refuse(options,
                          "--%s does not work in a config file; put it on the command line",
                          option->row.name);
        /* In a file, unlike on the command line, the later of two values is as likely to be the
         * slip. */
        if (*earlier && !(option->row.flags & OPTION_REPEATS))
            option_refuse(options, "%s was already set on line %ld; remove one of the two",
                          option->row.name, *earlier);
        *earlier = options->line;
        add_setting(options, option, NULL, config.entries[i].value);
    }
    options->file = NULL;
}
