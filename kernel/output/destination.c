#include "kernel/output/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/paths.h"

static const struct {
    const char *option;
    enum claim_kind claim;
} SINGLES[SINGLE_FILES] = {
    {"--stats", CLAIM_STATISTICS}, {"--summary", CLAIM_SUMMARY}, {"--trace", CLAIM_TRACE}};

/* Leaves an existing file as it is, and no new one behind. */
static bool can_write(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        errno = S_ISDIR(status.st_mode) ? EISDIR : ENXIO;
        return !S_ISDIR(status.st_mode) && !S_ISSOCK(status.st_mode) && access(path, W_OK) == 0;
    }
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0 || close(file) != 0)
        return false;
    /* If the path is a link, the new file is at its other end. */
    char *made = realpath(path, NULL);
    bool removed = made && unlink(made) == 0;
    free(made);
    return removed;
}

static void protect_inputs(const struct options *options, const char *option, const char *path)
{
    struct stat output;
    if (stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return;
    for (int i = 0; i < options->input_count; i++)
        if (path_is_same(path, options->inputs[i].path))
            ramify_refuse(options->setup,
                          "%s: %s is the input of --%s, and would be lost; write somewhere else",
                          option, path, options->inputs[i].option);
}

/* Moves `text` into memory that lasts for the run. */
static const char *keep(ramify_setup *setup, char *text)
{
    const char *kept = text ? setup_format(setup, "%s", text) : NULL;
    free(text);
    return kept;
}

static RAMIFY_NORETURN void refuse_table(ramify_setup *setup, const char *name)
{
    ramify_refuse(setup, "--output: cannot write %s: %s; name another folder", name,
                  strerror(errno));
}

static void prepare_tables(struct destination *to, struct output *output,
                           const struct options *options)
{
    const struct model *model = output->model;
    ramify_setup *setup = options->setup;
    if (!claim_is_held(&output->claims, CLAIM_OUTPUT))
        claim_folder(&output->claims, CLAIM_OUTPUT, to->folder);
    const char *folder = keep(setup, realpath(to->folder, NULL));
    if (!folder)
        refuse_table(setup, to->folder);
    to->tables =
        ramify_setup_array(setup, to->tables, (size_t)model->table_count, sizeof *to->tables);
    for (int i = to->table_count; i < model->table_count; i++) {
        const char *table = model->declared->tables[i].name;
        const char *name = setup_format(setup, "%s/%s.csv", to->folder, table);
        protect_inputs(options, "--output", name);
        if (!can_write(name))
            refuse_table(setup, name);
        to->tables[to->table_count++] =
            (struct result_file){&output->claims, CLAIM_OUTPUT, name,
                                 .path = setup_format(setup, "%s/%s.csv", folder, table)};
    }
}

static void refuse_same_place(const struct destination *to, const struct single_file *single,
                              const char *path, ramify_setup *setup)
{
    for (int i = 0; path && i < to->table_count; i++)
        if (strcmp(path, to->tables[i].path) == 0)
            ramify_refuse(setup, "%s: %s is one of the tables of --output; name another file",
                          single->option, single->name);
    for (const struct single_file *other = to->singles; path && other < single; other++)
        if (other->file.path && strcmp(path, other->file.path) == 0)
            ramify_refuse(setup, "%s: %s is the file of %s too; name another file", single->option,
                          single->name, other->option);
}

static void prepare_single(struct destination *to, int which, struct output *output,
                           const struct options *options)
{
    ramify_setup *setup = options->setup;
    struct single_file *single = &to->singles[which];
    const char *name = single->name;
    enum claim_kind kind = SINGLES[which].claim;
    single->option = SINGLES[which].option;
    single->file = (struct result_file){&output->claims, kind, .name = name};
    protect_inputs(options, single->option, name);
    if (console_stream_at(output->console, name))
        return;
    const char *path = keep(setup, path_of_ordinary_file(name));
    refuse_same_place(to, single, path, setup);
    bool claimed = path && claim_file(&output->claims, kind, path);
    if (!can_write(name))
        ramify_refuse(setup,
                      "%s: cannot write %s: %s; name a file in a folder that exists and is "
                      "writable",
                      single->option, name, strerror(errno));
    single->file.path = claimed ? path : NULL;
}

void destination_prepare(struct destination *to, struct output *output,
                         const struct options *options)
{
    if (to->folder)
        prepare_tables(to, output, options);
    for (int i = 0; i < SINGLE_FILES; i++) {
        struct single_file *single = &to->singles[i];
        if (single->file.name)
            refuse_same_place(to, single, single->file.path, options->setup);
        else if (single->name)
            prepare_single(to, i, output, options);
    }
}

static void warn_of_old_content(const struct single_file *single, struct output *output)
{
    ramify_setup *setup = output->claims.setup;
    const char *path = keep(setup, path_of_ordinary_file(single->name));
    struct stat status;
    if (path && stat(path, &status) == 0 && status.st_size &&
        !console_stream_at(output->console, path))
        ramify_setup_warn(setup,
                          "%s: %s cannot be renamed, so it keeps its old content until this run "
                          "ends; name a file in a writable folder",
                          single->option, single->name);
}

static void clear_single(struct single_file *single, struct output *output)
{
    if (!single->name || single->cleared)
        return;
    single->cleared = true;
    /* A file that is mounted into a container, for one, can be written but not renamed. */
    if (single->file.path && !result_file_set_aside(&single->file))
        single->file.path = NULL;
    if (!single->file.path)
        warn_of_old_content(single, output);
}

void destination_clear(struct destination *to, struct output *output)
{
    for (int i = 0; i < to->table_count && !output->console->error; i++)
        if (!result_file_set_aside(&to->tables[i]))
            refuse_table(output->claims.setup, to->tables[i].name);
    for (int i = 0; i < SINGLE_FILES; i++)
        clear_single(&to->singles[i], output);
}

void destination_restore(struct destination *to)
{
    for (int i = 0; i < to->table_count; i++)
        result_file_put_back(&to->tables[i]);
    for (int i = 0; i < SINGLE_FILES; i++)
        result_file_put_back(&to->singles[i].file);
}

void destination_conclude(const struct destination *to)
{
    for (int i = 0; i < to->table_count; i++)
        result_file_remove_earlier(&to->tables[i]);
    for (int i = 0; i < SINGLE_FILES; i++)
        if (to->singles[i].file.path)
            result_file_remove_earlier(&to->singles[i].file);
}
