/* A resumed run must be the saved run. This takes over what the manifest says, and names whatever
 * the command line or the model now says otherwise. */
#include <stdlib.h>

#include "kernel/checkpoint/manifest.h"

static const char *text_of(const json_t *string)
{
    return json_is_string(string) ? json_string_value(string) : "";
}

/* NULL unless it is a string. */
static const char *unescaped(ramify_setup *setup, const json_t *string)
{
    if (!json_is_string(string))
        return NULL;
    char *text = setup_format(setup, "%s", json_string_value(string)), *to = text;
    for (const char *from = text; *from; from++, to++) {
        *to = *from;
        if (*from == '%' && from[1] && from[2]) {
            *to = (char)strtol((char[]){from[1], from[2], 0}, NULL, 16);
            from += 2;
        }
    }
    *to = 0;
    return text;
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* An input file may have moved, as long as it is the same. */
static void restore_file(struct rank *rank, int parameter, const char *path, const char *hash)
{
    struct parameter_value *value = &rank->options.parameters[parameter];
    const char *name = rank->plan.model->parameters[parameter].name;
    if (!value->given)
        options_set_parameter(&rank->options, &rank->setup, rank->plan.model, parameter, path);
    if (strcmp(manifest_hash_file(rank, name, value->text), hash) != 0)
        ramify_refuse(&rank->setup,
                      "--resume: the input file %s (--%s) has changed since the "
                      "checkpoint; give the original, or start a new run",
                      value->text, name);
}

static void restore_parameter(struct rank *rank, int parameter, const json_t *saved)
{
    const ramify_parameter *declared = &rank->plan.model->parameters[parameter];
    struct parameter_value *value = &rank->options.parameters[parameter], now = *value;
    const char *text = unescaped(&rank->setup, json_object_get(saved, "value"));
    if (!saved && !now.given)
        return;
    if (text && declared->kind == RAMIFY_FILE) {
        restore_file(rank, parameter, text, text_of(json_object_get(saved, "hash")));
    } else {
        *value = (struct parameter_value){0};
        if (text)
            options_set_parameter(&rank->options, &rank->setup, rank->plan.model, parameter, text);
        bool same = declared->kind == RAMIFY_TEXT
                        ? same_text(now.text, text)
                        : now.number == value->number && (text || declared->kind == RAMIFY_FLAG);
        if (now.given && !same)
            ramify_refuse(&rank->setup,
                          "--resume: --%s is %s, but in the checkpoint it is %s; leave it out, or "
                          "use --vary to change it from some time on",
                          declared->name, now.text, text ? text : "not given");
    }
    value->given = json_is_true(json_object_get(saved, "given"));
}

static void restore_parameters(struct rank *rank, json_t *saved)
{
    const ramify_parameter *declared = rank->plan.model->parameters;
    const char *name;
    json_t *entry;
    json_object_foreach (saved, name, entry) {
        int i = 0;
        while (i < rank->options.parameter_count && strcmp(declared[i].name, name) != 0)
            i++;
        if (i == rank->options.parameter_count)
            ramify_refuse(&rank->setup,
                          "--resume: the checkpoint has the parameter --%s, which this "
                          "model lacks; resume with the binary that saved it",
                          name);
    }
    for (int i = 0; i < rank->options.parameter_count; i++)
        restore_parameter(rank, i, json_object_get(saved, declared[i].name));
}

/* `name` is P@T. */
static void add_variation(struct rank *rank, const char *name, const char *const *labels, int count)
{
    const char *at = strchrnul(name, '@');
    struct buffer text = {0};
    buffer_append(&text, name, (size_t)(at - name));
    for (int i = 0; i < count; i++) {
        buffer_append(&text, i ? "," : "=", 1);
        buffer_append(&text, labels[i], strlen(labels[i]));
    }
    buffer_append(&text, at, strlen(at) + 1);
    const char *option = setup_format(&rank->setup, "%s", text.data);
    buffer_release(&text);
    options_add_variation(&rank->options, &rank->setup, rank->plan.model, option);
}

static const char **names_of(ramify_setup *setup, const json_t *list)
{
    const char **names = ramify_setup_array(setup, NULL, json_array_size(list) + 1, sizeof *names);
    for (size_t i = 0; i < json_array_size(list); i++)
        names[i] = setup_format(setup, "%s", text_of(json_array_get(list, i)));
    return names;
}

/* Stored sets know a variation by its number, so the saved ones come first. */
static void restore_variations(struct rank *rank, const json_t *saved)
{
    struct options *options = &rank->options;
    const struct variation *given = options->variations;
    int count = options->variation_count;
    options->variations = NULL;
    options->variation_count = 0;
    for (size_t i = 0; i < json_array_size(saved); i++) {
        const json_t *values = json_object_get(json_array_get(saved, i), "values");
        add_variation(rank, text_of(json_object_get(json_array_get(saved, i), "name")),
                      names_of(&rank->setup, values), (int)json_array_size(values));
    }
    for (int i = 0; i < count; i++)
        add_variation(rank, given[i].name, given[i].labels, given[i].count);
}

static bool same_choices(const struct restriction *given, const json_t *saved)
{
    size_t found = 0;
    for (int i = 0; i < given->count; i++)
        for (size_t j = 0; j < json_array_size(saved); j++)
            found += strcmp(given->choices[i], text_of(json_array_get(saved, j))) == 0;
    return found == (size_t)given->count && found == json_array_size(saved);
}

static void restore_restrictions(struct rank *rank, json_t *saved, int saved_variations)
{
    struct options *options = &rank->options;
    int count = 0;
    struct restriction *all = ramify_setup_array(
        &rank->setup, NULL, json_object_size(saved) + (size_t)options->restriction_count + 1,
        sizeof *all);
    for (int i = 0; i < options->restriction_count; i++) {
        const struct restriction *given = &options->restrictions[i];
        bool is_new = false;
        for (int j = saved_variations; j < options->variation_count; j++)
            is_new |= strcmp(options->variations[j].name, given->decision) == 0;
        if (is_new)
            all[count++] = *given;
        else if (!same_choices(given, json_object_get(saved, given->decision)))
            ramify_refuse(&rank->setup,
                          "--resume: --choose for %s is not as in the checkpoint, "
                          "whose scenarios are fixed; leave it out",
                          given->decision);
    }
    const char *name;
    json_t *choices;
    json_object_foreach (saved, name, choices)
        if (json_array_size(choices))
            all[count++] = (struct restriction){setup_format(&rank->setup, "%s", name),
                                                (int)json_array_size(choices),
                                                names_of(&rank->setup, choices)};
    options->restrictions = all;
    options->restriction_count = count;
}

/* A limit that the saved run had raised stays raised. */
static void keep_limit(uint32_t *limit, const json_t *saved)
{
    if (json_integer_value(saved) > *limit && json_integer_value(saved) < UINT32_MAX)
        *limit = (uint32_t)json_integer_value(saved);
}

int manifest_restore_options(struct rank *rank, const json_t *manifest)
{
    struct options *options = &rank->options;
    const char *model = unescaped(&rank->setup, json_object_get(manifest, "model"));
    if (!same_text(model, rank->plan.model->name))
        ramify_refuse(&rank->setup,
                      "--resume: the checkpoint is of the model %s, not %s; resume "
                      "with that model's binary",
                      model, rank->plan.model->name);
    uint64_t seed = (uint64_t)json_integer_value(json_object_get(manifest, "seed"));
    if (options->seed_given && options->seed != seed)
        ramify_refuse(&rank->setup,
                      "--resume: --seed is %llu, but in the checkpoint it is %llu; "
                      "leave it out",
                      (unsigned long long)options->seed, (unsigned long long)seed);
    options->seed = seed;
    keep_limit(&options->max_scenarios, json_object_get(manifest, "max-scenarios"));
    keep_limit(&options->max_depth, json_object_get(manifest, "max-depth"));
    int saved_variations = (int)json_array_size(json_object_get(manifest, "vary"));
    restore_parameters(rank, json_object_get(manifest, "parameters"));
    restore_variations(rank, json_object_get(manifest, "vary"));
    restore_restrictions(rank, json_object_get(manifest, "choose"), saved_variations);
    return saved_variations;
}

static const char *show(ramify_setup *setup, const json_t *value)
{
    char *text = value ? json_dumps(value, JSON_ENCODE_ANY) : NULL;
    const char *kept = setup_format(setup, "%.300s", text ? text : "nothing");
    free(text);
    return kept;
}

void manifest_check_model(struct rank *rank, const json_t *manifest)
{
    ramify_setup *setup = &rank->setup;
    json_t *shape = manifest_describe_model(rank), *now;
    const char *what, *message = NULL;
    json_object_foreach (shape, what, now) {
        const json_t *then = json_object_get(json_object_get(manifest, "shape"), what);
        if (message || json_equal(now, then))
            continue;
        size_t at = 0;
        while (json_equal(json_array_get(now, at), json_array_get(then, at)))
            at++;
        bool listed = json_is_array(now);
        message = setup_format(setup, "the model's %s changed from %s to %s", what,
                               show(setup, listed ? json_array_get(then, at) : then),
                               show(setup, listed ? json_array_get(now, at) : now));
    }
    json_decref(shape);
    if (message)
        ramify_refuse(setup, "--resume: %s; resume with the binary that saved the checkpoint",
                      message);
}
