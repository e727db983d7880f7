#include "tests/fuzz/options.h"

#include <string.h>

#include "clone/clone.h"
#include "clone/options.h"
#include "kernel/run/settings.h"

static void parse_options(ramify_setup *setup, int argc, char **argv)
{
    static const ramify_parameter parameters[] = {
        {"lps", RAMIFY_INTEGER, "8", 1, 1e6, NULL},
        {"rate", RAMIFY_REAL, "0.5", 0, 1, NULL},
        {"loud", RAMIFY_FLAG, NULL, 0, 0, NULL},
        {"label", RAMIFY_TEXT, NULL, 0, 0, NULL},
        {0},
    };
    static const ramify_model model = {.name = "fuzz", .parameters = parameters};
    struct options options = {setup, &model, .ranks = 2};
    struct settings settings;
    if (!settings_parse(&settings, &options, argc, argv, NULL))
        return;
    const struct feature *feature = settings.features;
    while (feature->type != &clone_feature)
        feature = feature->next;
    const struct clone_options *cloning = (const void *)(feature + 1);
    fuzz_require(settings.mode && !settings.mode->alone, "a parallel mode");
    fuzz_require(settings.model.end >= 0 && options.parameters[0].number >= 1,
                 "numbers lie in their ranges");
    for (int i = 0; i < cloning->variation_count; i++)
        fuzz_require(cloning->variations[i].count > 0 && cloning->variations[i].from >= 0,
                     "a variation has values and a time");
    for (int i = 0; i < cloning->restriction_count; i++)
        fuzz_require(cloning->restrictions[i].count > 0, "a restriction leaves a choice");
}

/* A word per line. Words that could make the parser open some other file are left out. */
void fuzz_read_arguments(ramify_setup *setup, const char *path)
{
    enum { MOST_WORDS = 64 };
    char *argv[MOST_WORDS + 1] = {"fuzz"};
    int argc = 1;
    ramify_text *text = ramify_text_open(setup, path);
    for (char *word; argc < MOST_WORDS && (word = ramify_text_line(text));)
        if (!strstr(word, "config"))
            argv[argc++] = word;
    parse_options(setup, argc, argv);
}

void fuzz_read_config(ramify_setup *setup, const char *path)
{
    parse_options(setup, 2, (char *[]){"fuzz", setup_format(setup, "--config=%s", path), NULL});
}
