#include "tests/differential/recipe.h"

#include <stdlib.h>
#include <string.h>

static const char *const names[FEATURE_COUNT] = {
    "cmb",     "window",  "timewarp",   "hybrid",    "partition", "memory",       "check",
    "zero",    "heap",    "large",      "payload",   "links",     "irreversible", "stop",
    "fail",    "endless", "decide",     "vary",      "choose",    "entire",       "drop",
    "shuffle", "balance", "checkpoint", "resume",    "replica",   "space",        "patim",
    "chain",   "squeeze", "finish",     "revary",    "costly",    "camps",        "lengthy",
    "chosen",  "collect", "measures",   "warmup",    "split",     "replicate",    "teams",
    "copies",  "chances", "timers",     "processes", "trace",     "records",      "crash",
    "steer",   "survive", "doom"};

#define ALL (WITH(COUNT) - 1 - WITH(DOOM))
#define CORE ((WITH(DECIDE) - 1) | WITH(LENGTHY))
#define CLONE (WITH(SHUFFLE) - WITH(DECIDE))
#define HARSH (WITH(LENGTHY) - WITH(CHAIN))
#define STUDY (WITH(SPLIT) | WITH(REPLICATE) | WITH(TEAMS))

const char *feature_name(enum feature feature)
{
    return names[feature];
}

static bool is_word(const char *text, size_t length, const char *word)
{
    return strlen(word) == length && strncmp(text, word, length) == 0;
}

static uint64_t look_up(const char *text, size_t length)
{
    static const struct {
        const char *name;
        uint64_t features;
    } groups[] = {
        {"all", ALL}, {"core", CORE}, {"clone", CLONE}, {"harsh", HARSH}, {"study", STUDY}};
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++) {
        if (is_word(text, length, groups[i].name)) {
            return groups[i].features;
        }
    }
    for (unsigned i = 0; i < FEATURE_COUNT; i++) {
        if (is_word(text, length, names[i])) {
            return UINT64_C(1) << i;
        }
        if (length && *text == '<' && is_word(text + 1, length - 1, names[i])) {
            return ((UINT64_C(1) << i) - 1) & ALL;
        }
    }
    return 0;
}

bool features_parse(const char *list, uint64_t *features)
{
    char *end = NULL;
    *features = strtoull(list, &end, 0);
    if (end != list) {
        return !*end && *features < WITH(COUNT);
    }
    *features = CORE;
    while (*list) {
        bool without = *list == '-';
        list += without;
        size_t length = strcspn(list, ",");
        uint64_t named = look_up(list, length);
        if (is_word(list, length, "none")) {
            *features = 0;
        } else if (!named) {
            return false;
        }
        *features = without ? *features & ~named : *features | named;
        list += length + (list[length] == ',');
    }
    return true;
}

bool recipe_allows(struct recipe recipe, enum feature feature)
{
    return recipe.features >> feature & 1U;
}

bool recipe_uses(struct recipe recipe, enum feature feature, double probability,
                 ramify_stream *random)
{
    *random = ramify_seed_stream(recipe.seed, 1000 + (uint64_t)feature);
    return ramify_chance(random, probability) && recipe_allows(recipe, feature);
}
