#include "kernel/checkpoint/manifest.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/base/hash.h"
#include "kernel/checkpoint/folder.h"
#include "kernel/output/figures.h"

enum { HASHED_AT_ONCE = 1 << 16, MOST_MANIFEST_BYTES = 64 << 20, MOST_PARTS = 1 << 24 };

const char *manifest_hash_file(ramify_setup *setup, const char *option, const char *path)
{
    struct stat status;
    bool found = stat(path, &status) == 0;
    FILE *file = found && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        ramify_refuse(setup,
                      "--%s: a checkpoint needs to read %s again, but %s; give the "
                      "path of an ordinary file with that content",
                      option, path,
                      found && !S_ISREG(status.st_mode) ? "it is not a file" : strerror(errno));
    char *bytes = memory_resize(NULL, HASHED_AT_ONCE);
    uint64_t hash = 0;
    for (size_t size; (size = fread(bytes, 1, HASHED_AT_ONCE, file));)
        hash = hash_bytes(bytes, size, hash);
    int error = ferror(file) ? errno : 0;
    free(bytes);
    fclose(file);
    if (error)
        ramify_refuse(setup,
                      "--%s: a checkpoint needs to read %s again, but that failed (%s); check the "
                      "file system, or give the path of a copy",
                      option, path, strerror(error));
    return setup_format(setup, "%016" PRIx64, hash);
}

json_t *manifest_describe_model(const struct model *model)
{
    json_t *types = json_array(), *tables = json_array(), *decisions = json_array();
    for (int i = 0; i < model->type_count; i++)
        json_array_append_new(types,
                              json_pack("{ss sI}", "name", model->declared->types[i].name, "bytes",
                                        (json_int_t)model->declared->types[i].state_size));
    for (int i = 0; i < model->table_count; i++)
        json_array_append_new(tables, json_pack("{ss ss}", "name", model->declared->tables[i].name,
                                                "columns", model->declared->tables[i].columns));
    for (int i = 0; i < model->decision_count; i++)
        json_array_append_new(
            decisions,
            json_pack("{ss so}", "name", model->decisions[i].name, "choices",
                      json_texts(model->decisions[i].choices, model->decisions[i].count)));
    return json_pack("{so sI sI sI si so so}", "state layout", types, "number of LPs",
                     (json_int_t)model->lps, "ticks per unit", (json_int_t)model->ticks_per_unit,
                     "stop notice", (json_int_t)model->notice, "dimensions", model->dimensions,
                     "tables", tables, "decisions", decisions);
}

/* A value need not be UTF-8, so its other bytes, and the percent sign, are written as in a URL. */
static json_t *escaped(const char *text)
{
    struct buffer result = {0};
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        char piece[4] = {(char)*c};
        if (*c == '%' || *c > 127)
            snprintf(piece, sizeof piece, "%%%02X", *c);
        buffer_append(&result, piece, strlen(piece));
    }
    json_t *string = json_stringn(result.size ? result.data : "", result.size);
    buffer_release(&result);
    return string;
}

static json_t *describe_parameter(const struct parameter_value *value, const char *hash)
{
    char *path = hash ? realpath(value->text, NULL) : NULL;
    json_t *result = json_pack("{so sb ss*}", "value",
                               value->text ? escaped(path ? path : value->text) : json_null(),
                               "given", value->given, "hash", hash);
    free(path);
    return result;
}

json_t *manifest_describe(const struct model *model, struct feature *features)
{
    const struct model_settings *settings = &model->settings;
    const ramify_parameter *declared = model->declared->parameters;
    /* All files are hashed before any JSON is made, since a refusal would leak that. */
    const char **hashes = ramify_setup_array(model->setup, NULL,
                                             (size_t)settings->parameter_count + 1, sizeof *hashes);
    for (int i = 0; i < settings->parameter_count; i++)
        if (declared[i].kind == RAMIFY_FILE && settings->parameters[i].text)
            hashes[i] =
                manifest_hash_file(model->setup, declared[i].name, settings->parameters[i].text);
    json_t *parameters = json_object();
    for (int i = 0; i < settings->parameter_count; i++)
        json_object_set_new(parameters, declared[i].name,
                            describe_parameter(&settings->parameters[i], hashes[i]));
    json_t *manifest =
        json_pack("{si sI so sI sI so s[] s{} so}", "format", CHECKPOINT_FORMAT, "max-depth",
                  (json_int_t)settings->max_depth, "model", escaped(model->declared->name), "seed",
                  (json_int_t)settings->seed, "end", (json_int_t)model->end, "parameters",
                  parameters, "vary", "choose", "shape", manifest_describe_model(model));
    json_object_set_new(manifest, "warmup", json_integer(model->warmup));
    figures_set(manifest, "replications", settings->replications);
    json_object_set_new(manifest, "end-given",
                        json_boolean(settings->end > 0 || settings->saved_end));
    EACH_FEATURE (feature, features, save_options)
        feature->type->save_options(feature, manifest);
    return manifest;
}

static json_t *checksum_of(const json_t *manifest)
{
    char *text = json_dumps(manifest, JSON_COMPACT | JSON_SORT_KEYS);
    json_t *checksum = json_sprintf("%016" PRIx64, hash_bytes(text, strlen(text), 0));
    free(text);
    return checksum;
}

bool manifest_write(const char *path, const json_t *description, struct edition cut)
{
    json_t *manifest = json_deep_copy(description);
    json_object_update_new(manifest, json_pack("{sI si sI sI}", "stamp", (json_int_t)cut.stamp,
                                               "parts", cut.parts, "gvt", (json_int_t)cut.gvt,
                                               "reached", (json_int_t)cut.reached));
    json_object_update_new(manifest,
                           json_pack("{sI s[III]}", "archive", (json_int_t)cut.archive, "streamed",
                                     (json_int_t)cut.written[LINES_OF_RECORDS],
                                     (json_int_t)cut.written[LINES_OF_TRACE],
                                     (json_int_t)cut.written[LINES_OF_LOG]));
    if (cut.in_batches)
        json_object_set_new(manifest, "batches", json_true());
    json_object_set_new(manifest, "checksum", checksum_of(manifest));
    char *text = json_dumps(manifest, JSON_INDENT(1));
    json_decref(manifest);
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    bool written = file >= 0 && file_write(file, text, strlen(text)) && file_write(file, "\n", 1) &&
                   fsync(file) == 0;
    int error = errno;
    if (file >= 0 && close(file) != 0 && written) {
        written = false;
        error = errno;
    }
    free(text);
    errno = error;
    return written;
}

static const char *check(json_t *manifest, struct edition *cut)
{
    json_t *stored = json_incref(json_object_get(manifest, "checksum"));
    json_object_del(manifest, "checksum");
    json_t *actual = checksum_of(manifest);
    bool intact = json_equal(stored, actual);
    json_decref(stored);
    json_decref(actual);
    if (!intact)
        return "its checksum is wrong";
    json_int_t format = json_integer_value(json_object_get(manifest, "format"));
    if (format > CHECKPOINT_FORMAT)
        return NULL;
    json_int_t stamp, parts, gvt, reached, seed, end;
    const char *model;
    if (format < 1 ||
        json_unpack(manifest, "{sI sI sI sI sI sI ss s{} s[] s{} s{}}", "stamp", &stamp, "parts",
                    &parts, "gvt", &gvt, "reached", &reached, "seed", &seed, "end", &end, "model",
                    &model, "parameters", "vary", "choose", "shape") != 0 ||
        parts < 1 || parts > MOST_PARTS || gvt < 0 || reached < 0 || end < 0)
        return "something is missing from it";
    *cut = (struct edition){
        (uint64_t)stamp, json_is_true(json_object_get(manifest, "batches")),
        (int)parts,      gvt,
        reached,         .archive = json_integer_value(json_object_get(manifest, "archive"))};
    for (size_t kind = 0; kind < LINE_KINDS; kind++)
        cut->written[kind] =
            json_integer_value(json_array_get(json_object_get(manifest, "streamed"), kind));
    return NULL;
}

json_t *manifest_read(const char *path, struct edition *cut, const char **fault)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0) {
        *fault = strerror(errno);
        return NULL;
    }
    json_t *manifest = S_ISREG(status.st_mode) && status.st_size <= MOST_MANIFEST_BYTES
                           ? json_load_file(path, 0, NULL)
                           : NULL;
    *fault = json_is_object(manifest) ? check(manifest, cut) : "it is not whole JSON";
    if (!*fault)
        return manifest;
    json_decref(manifest);
    return NULL;
}
