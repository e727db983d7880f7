/* The options of cloning in a saved run's manifest. Its scenarios are fixed, but a resumed run may
 * add variations and drops for times that it has not reached. */
#include <string.h>

#include "clone/options.h"
#include "kernel/output/figures.h"

void clone_save_options(const struct clone_options *options, json_t *manifest)
{
    json_t *variations = json_array(), *restrictions = json_object();
    for (int i = 0; i < options->variation_count; i++) {
        const struct variation *variation = &options->variations[i];
        json_array_append_new(variations,
                              json_pack("{ss so ss*}", "name", variation->name, "values",
                                        json_texts(variation->labels, variation->count), "branch",
                                        variation->branch.count ? variation->branch.name : NULL));
    }
    json_t *drops = json_array();
    for (int i = 0; i < options->drop_count; i++)
        json_array_append_new(drops, json_text(options->drops[i].text));
    json_object_set_new(manifest, "drop", drops);
    for (int i = 0; i < options->restriction_count; i++)
        json_object_set_new(
            restrictions, options->restrictions[i].decision,
            json_texts(options->restrictions[i].choices, options->restrictions[i].count));
    json_object_update_new(manifest, json_pack("{sI so so}", "max-scenarios",
                                               (json_int_t)options->max_scenarios, "vary",
                                               variations, "choose", restrictions));
}

/* `name` is P@T, and `branch` may be empty. */
static void add_variation(struct options *parser, struct clone_options *options, const char *branch,
                          const char *name, const char *const *labels, int count)
{
    const char *at = strchrnul(name, '@');
    struct buffer text = {0};
    buffer_append_text(&text, branch);
    buffer_append_text(&text, *branch ? "/" : "");
    buffer_append(&text, name, (size_t)(at - name));
    for (int i = 0; i < count; i++) {
        buffer_append(&text, i ? "," : "=", 1);
        buffer_append(&text, labels[i], strlen(labels[i]));
    }
    buffer_append(&text, at, strlen(at) + 1);
    const char *option = setup_format(parser->setup, "%s", text.data);
    buffer_release(&text);
    clone_read_variation(parser, "vary", option, options);
}

static const char **names_of(ramify_setup *setup, const json_t *list)
{
    const char **names = ramify_setup_array(setup, NULL, json_array_size(list) + 1, sizeof *names);
    for (size_t i = 0; i < json_array_size(list); i++)
        names[i] = setup_format(setup, "%s", json_text_of(json_array_get(list, i)));
    return names;
}

/* Stored sets know a variation by its number, so the saved ones come first. */
static void restore_variations(struct options *parser, struct clone_options *options,
                               const json_t *saved)
{

    const struct variation *given = options->variations;
    int count = options->variation_count;
    options->variations = NULL;
    options->variation_count = 0;
    for (size_t i = 0; i < json_array_size(saved); i++) {
        const json_t *values = json_object_get(json_array_get(saved, i), "values");
        add_variation(parser, options,
                      json_text_of(json_object_get(json_array_get(saved, i), "branch")),
                      json_text_of(json_object_get(json_array_get(saved, i), "name")),
                      names_of(parser->setup, values), (int)json_array_size(values));
    }
    for (int i = 0; i < count; i++)
        add_variation(parser, options, given[i].branch.name, given[i].name, given[i].labels,
                      given[i].count);
}

static void restore_drops(struct options *parser, struct clone_options *options,
                          const json_t *saved)
{
    const struct drop *given = options->drops;
    int count = options->drop_count;
    options->drops = NULL;
    options->drop_count = 0;
    for (size_t i = 0; i < json_array_size(saved); i++)
        clone_read_drop(parser, "drop", json_text_of(json_array_get(saved, i)), options);
    options->saved_drops = options->drop_count;
    for (int i = 0; i < count; i++)
        clone_read_drop(parser, "drop", given[i].text, options);
}

static bool same_choices(const struct restriction *given, const json_t *saved)
{
    size_t found = 0;
    for (int i = 0; i < given->count; i++)
        for (size_t j = 0; j < json_array_size(saved); j++)
            found += strcmp(given->choices[i], json_text_of(json_array_get(saved, j))) == 0;
    return found == (size_t)given->count && found == json_array_size(saved);
}

static void restore_restrictions(struct options *parser, struct clone_options *options,
                                 json_t *saved)
{

    int count = 0;
    struct restriction *all = ramify_setup_array(
        parser->setup, NULL, json_object_size(saved) + (size_t)options->restriction_count + 1,
        sizeof *all);
    for (int i = 0; i < options->restriction_count; i++) {
        const struct restriction *given = &options->restrictions[i];
        bool is_new = false;
        for (int j = options->saved_variations; j < options->variation_count; j++)
            is_new |= strcmp(options->variations[j].name, given->decision) == 0;
        if (is_new)
            all[count++] = *given;
        else if (!same_choices(given, json_object_get(saved, given->decision)))
            ramify_refuse(parser->setup,
                          "--resume: --choose for %s is not as in the checkpoint, "
                          "whose scenarios are fixed; leave it out",
                          given->decision);
    }
    const char *name;
    json_t *choices;
    json_object_foreach (saved, name, choices)
        if (json_array_size(choices))
            all[count++] = (struct restriction){setup_format(parser->setup, "%s", name),
                                                (int)json_array_size(choices),
                                                names_of(parser->setup, choices)};
    options->restrictions = all;
    options->restriction_count = count;
}

void clone_restore_options(struct options *parser, struct clone_options *options,
                           const json_t *manifest)
{
    /* The limit is never lower than the saved run's, whose scenarios go on. */
    json_int_t limit = json_integer_value(json_object_get(manifest, "max-scenarios"));
    if (limit > options->max_scenarios && limit < UINT32_MAX)
        options->max_scenarios = (uint32_t)limit;
    options->saved_variations = (int)json_array_size(json_object_get(manifest, "vary"));
    restore_variations(parser, options, json_object_get(manifest, "vary"));
    restore_drops(parser, options, json_object_get(manifest, "drop"));
    restore_restrictions(parser, options, json_object_get(manifest, "choose"));
}
