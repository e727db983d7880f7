#include "kernel/checkpoint/restore.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/checkpoint/manifest.h"
#include "kernel/options/parse.h"
#include "kernel/output/figures.h"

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

static void restore_parameter(struct options *options, int parameter, const json_t *saved)
{
    const ramify_parameter *declared = &options->model->parameters[parameter];
    struct parameter_value now = options->parameters[parameter];
    const char *text = unescaped(options->setup, json_object_get(saved, "value"));
    bool file = text && declared->kind == RAMIFY_FILE;
    if (!saved && !now.given)
        return;
    /* An input file may have moved, as long as its content is the same. */
    if (file && now.given)
        text = now.text;
    options_set_parameter(options, parameter, text, json_is_true(json_object_get(saved, "given")));
    if (file && strcmp(manifest_hash_file(options->setup, declared->name, text),
                       json_text_of(json_object_get(saved, "hash"))) != 0)
        ramify_refuse(options->setup,
                      "--resume: the input file %s (--%s) has changed since the "
                      "checkpoint; give the original, or start a new run",
                      text, declared->name);
    bool same = declared->kind == RAMIFY_TEXT
                    ? same_text(now.text, text)
                    : now.number == options->parameters[parameter].number &&
                          (text || declared->kind == RAMIFY_FLAG);
    if (now.given && !same)
        ramify_refuse(options->setup,
                      "--resume: --%s is %s, but in the checkpoint it is %s; leave it out, or "
                      "use --vary to change it from some time on",
                      declared->name, now.text, text ? text : "not given");
}

static void restore_parameters(struct options *options, json_t *saved)
{
    const ramify_parameter *declared = options->model->parameters;
    const char *name;
    json_t *entry;
    json_object_foreach (saved, name, entry) {
        int i = 0;
        while (i < options->parameter_count && strcmp(declared[i].name, name) != 0)
            i++;
        if (i == options->parameter_count)
            ramify_refuse(options->setup,
                          "--resume: the checkpoint has the parameter --%s, which this "
                          "model lacks; resume with the binary that saved it",
                          name);
    }
    for (int i = 0; i < options->parameter_count; i++)
        restore_parameter(options, i, json_object_get(saved, declared[i].name));
}

void restore_options(const struct feature *feature, struct model *model, const json_t *manifest)
{
    const char *name = unescaped(model->setup, json_object_get(manifest, "model"));
    if (!same_text(name, model->declared->name))
        ramify_refuse(
            model->setup,
            "--resume: the checkpoint is of the model %s, not %s; resume with that model's binary",
            name, model->declared->name);
    uint64_t seed = (uint64_t)json_integer_value(json_object_get(manifest, "seed"));
    if (model->settings.seed_given && model->settings.seed != seed)
        ramify_refuse(model->setup,
                      "--resume: --seed is %llu, but in the checkpoint it is %llu; leave it out",
                      (unsigned long long)model->settings.seed, (unsigned long long)seed);
    json_int_t depth = json_integer_value(json_object_get(manifest, "max-depth"));
    json_int_t replications = json_integer_value(json_object_get(manifest, "replications"));
    if (model->settings.replications && model->settings.replications < replications)
        ramify_refuse(model->setup,
                      "--resume: --replications is %u, but the checkpoint has %lld; leave it out, "
                      "or give more",
                      model->settings.replications, (long long)replications);
    model_restore(model, seed,
                  replications > 0 && replications <= INT32_MAX ? (uint32_t)replications : 0,
                  depth > 0 && depth < UINT32_MAX ? (uint32_t)depth : 0);
    restore_parameters(feature->options, json_object_get(manifest, "parameters"));
    EACH_FEATURE (other, feature->all, restore_options)
        other->type->restore_options(other, manifest);
}

static const char *show(ramify_setup *setup, const json_t *value)
{
    char *text = value ? json_dumps(value, JSON_ENCODE_ANY) : NULL;
    const char *kept = setup_format(setup, "%.300s", text ? text : "nothing");
    free(text);
    return kept;
}

void restore_model(struct model *model, const json_t *manifest)
{
    ramify_setup *setup = model->setup;
    json_t *shape = manifest_describe_model(model), *now;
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
    ramify_time end = json_integer_value(json_object_get(manifest, "end"));
    if (json_is_true(json_object_get(manifest, "end-given")) || end != model->end)
        model_default_end(model, end);
    json_int_t warmup = json_integer_value(json_object_get(manifest, "warmup"));
    model_restore_warmup(model, MAX(warmup, 0));
}
