/* Reads the command line and config files into settings. */
#include <string.h>

#include "kernel/base/setup.h"
#include "kernel/run/options_parser.h"
#include "kernel/text/config.h"
#include "kernel/text/text.h"

static bool is_flag(const struct argp_option *option)
{
    return !option->arg || option->flags & OPTION_ARG_OPTIONAL;
}

static RAMIFY_NORETURN void refuse_missing_value(const struct option_parser *parser, int option)
{
    const struct argp_option *entry = &parser->table[option];
    option_refuse(parser, "--%s needs a value; write %s%s%s%s", entry->name,
                  parser->file ? "" : "--", entry->name, parser->file ? " = " : "=", entry->arg);
}

static void add_setting(struct option_parser *parser, int option, const char *word,
                        const char *value)
{
    if (!value && is_flag(&parser->table[option]))
        value = "yes";
    if (!value || !*value)
        refuse_missing_value(parser, option);
    if (parser->setting_count == parser->setting_capacity) {
        parser->setting_capacity = 2 * parser->setting_capacity + 16;
        parser->settings = ramify_setup_array(parser->setup, parser->settings,
                                              parser->setting_capacity, sizeof *parser->settings);
    }
    parser->settings[parser->setting_count++] =
        (struct setting){option, value, word, parser->file, parser->line};
}

/* ---- The command line ----------------------------------------------------------------------- */

/* What argp found, kept for later: a refusal from inside its callback would leak its memory. */
struct found {
    const char *word, *value;
};

struct scan {
    struct found *found;
    int count;
    int next; /* the first word not yet understood */
};

static error_t note_option(int key, char *value, struct argp_state *state)
{
    struct scan *scan = state->input;
    if (key < OPTION_KEY || key >= ARGP_KEY_END)
        return ARGP_ERR_UNKNOWN;
    scan->found[scan->count++] = (struct found){state->argv[scan->next], value};
    scan->next = state->next;
    return 0;
}

/* Looks the word up again because argp takes abbreviations, whose meaning a new option changes. */
static int find_word(const struct option_parser *parser, const char *word)
{
    return option_find(parser,
                       setup_format(parser->setup, "%.*s", (int)strcspn(word + 2, "="), word + 2));
}

static RAMIFY_NORETURN void refuse_word(const struct option_parser *parser, const char *word)
{
    const char *typed = text_excerpt(parser->setup, word);
    if (strncmp(word, "--", 2) == 0 && word[2]) {
        int option = find_word(parser, word);
        if (parser->table[option].arg)
            refuse_missing_value(parser, option);
        option_refuse(parser, "'%s' takes no value; write --%s alone", typed,
                      parser->table[option].name);
    }
    struct suggestion suggestion = {.typed = word + strspn(word, "-")};
    for (int option = 0; option < parser->option_count; option++)
        suggestion_consider(&suggestion, parser->table[option].name);
    if (suggestion.name)
        option_refuse(parser, "unexpected argument '%s'; did you mean '--%s'?", typed,
                      suggestion.name);
    option_refuse(parser,
                  "unexpected argument '%s'; write options as --name=value (--help lists them)",
                  typed);
}

void option_read_arguments(struct option_parser *parser, int argc, char **argv)
{
    if (argc < 2)
        return;
    struct scan scan = {.next = 1};
    scan.found = ramify_setup_array(parser->setup, NULL, (size_t)argc, sizeof *scan.found);
    struct argp argp = {.options = parser->table, .parser = note_option};
    /* In order, argp leaves argv as it is. It stops at the first word that it cannot take. */
    argp_parse(&argp, argc, argv, ARGP_SILENT | ARGP_IN_ORDER, NULL, &scan);
    for (int i = 0; i < scan.count; i++) {
        const struct found *found = &scan.found[i];
        int option = find_word(parser, found->word);
        if (found->value && !strchr(found->word, '=') && strncmp(found->value, "--", 2) == 0)
            refuse_missing_value(parser, option);
        add_setting(parser, option, found->word, found->value);
    }
    if (scan.next < argc)
        refuse_word(parser, argv[scan.next]);
}

/* ---- Config files --------------------------------------------------------------------------- */

/* In a file, unlike on the command line, the later of two values is as likely to be the slip. */
static void refuse_repeat(const struct option_parser *parser, int option, long *lines)
{
    if (lines[option] && option != OPTION_CHOOSE && option != OPTION_VARY)
        option_refuse(parser, "%s was already set on line %ld; remove one of the two",
                      parser->table[option].name, lines[option]);
    lines[option] = parser->line;
}

void option_read_config(struct option_parser *parser, const char *path)
{
    long *lines = ramify_setup_array(parser->setup, NULL, parser->option_count, sizeof *lines);
    parser->file = ramify_text_open(parser->setup, option_input(parser, "config", path));
    struct config config = config_read(parser->file);
    for (size_t i = 0; i < config.count; i++) {
        parser->line = config.entries[i].line;
        int option = option_find(parser, config.entries[i].name);
        if (option == OPTION_CONFIG || !parser->table[option].arg)
            option_refuse(parser, "--%s does not work in a config file; put it on the command line",
                          parser->table[option].name);
        refuse_repeat(parser, option, lines);
        add_setting(parser, option, NULL, config.entries[i].value);
    }
    parser->file = NULL;
}
