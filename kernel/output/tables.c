#include "kernel/output/tables.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/output/collate.h"

struct table_file {
    FILE *file;
    char *path, *partial;
};

/* Leaves an existing file as it is, and no new one behind. */
static bool can_write(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        errno = EISDIR;
        return !S_ISDIR(status.st_mode) && access(path, W_OK) == 0;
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
    struct stat output, input;
    if (stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return;
    for (int i = 0; i < options->input_count; i++)
        if (stat(options->inputs[i].path, &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            ramify_refuse(options->setup,
                          "%s: %s is the input of --%s, and would be lost; write somewhere else",
                          option, path, options->inputs[i].option);
}

void tables_prepare(const struct model *model, const struct options *options, struct destination to)
{
    if (to.folder && !folder_prepare(to.folder))
        ramify_refuse(options->setup, "--output: cannot write in %s: %s; name a writable folder",
                      to.folder, strerror(errno));
    for (int i = 0; to.folder && i < model->table_count; i++) {
        const char *path =
            setup_format(options->setup, "%s/%s.csv", to.folder, model->declared->tables[i].name);
        protect_inputs(options, "--output", path);
        if (!can_write(path))
            ramify_refuse(options->setup, "--output: cannot write %s: %s; name another folder",
                          path, strerror(errno));
    }
    if (to.statistics)
        protect_inputs(options, "--stats", to.statistics);
    if (to.statistics && !can_write(to.statistics))
        ramify_refuse(options->setup,
                      "--stats: cannot write %s: %s; name a file in a folder that exists and is "
                      "writable",
                      to.statistics, strerror(errno));
}

static void fail_to_write(struct console *console, const char *path)
{
    console_abort(console, STATUS_FAILED, "cannot write %s: %s; make room, or name another place",
                  path, strerror(errno));
}

static bool write_header(FILE *file, const char *columns)
{
    fputs("scenario,time,lp,", file);
    for (const char *c = columns; *c; c++) {
        if ((c == columns || c[-1] == ',') && starts_formula(*c))
            fputc('\'', file);
        fputc(*c, file);
    }
    return fputc('\n', file) != EOF && !ferror(file);
}

static void open_table(struct console *console, struct table_file *table, const char *folder,
                       const ramify_table *declared)
{
    table->path = memory_format("%s/%s.csv", folder, declared->name);
    table->partial = memory_format("%s.partial", table->path);
    table->file = fopen(table->partial, "we");
    if (!table->file || !write_header(table->file, declared->columns))
        fail_to_write(console, table->path);
}

static void close_table(struct console *console, struct table_file *table)
{
    if (table->file && fclose(table->file) != 0)
        fail_to_write(console, table->path);
    if (!console->error && rename(table->partial, table->path) != 0)
        fail_to_write(console, table->path);
    if (console->error)
        unlink(table->partial);
    free(table->path);
    free(table->partial);
}

struct writer {
    struct output *output;
    struct table_file *tables;
};

static void write_effect(void *context, const struct scenario *scenario,
                         const struct effect *effect)
{
    const struct writer *writer = context;
    const struct table_file *table = &writer->tables[effect->detail];
    struct time_text time = model_time_text(writer->output->model, effect->place.time);
    if (effect->kind == EFFECT_LOG) {
        bool named = json_array_size(scenario->path);
        fprintf(writer->output->console->out, "%s%s[%s] lp %u: %s\n", named ? scenario->name : "",
                named ? " " : "", time.text, effect->place.lp, effect->bytes);
    } else if (table->file && fprintf(table->file, "%s,%s,%u,%s\n", scenario->name, time.text,
                                      effect->place.lp, effect->bytes) < 0) {
        fail_to_write(writer->output->console, table->path);
    }
}

void tables_write(struct output *output, const struct scenario_list *scenarios,
                  struct destination to)
{
    const struct model *model = output->model;
    int count = to.folder ? model->table_count : 0;
    struct table_file *tables = memory_zeroed((size_t)model->table_count, sizeof *tables);
    for (int i = 0; i < count; i++)
        open_table(output->console, &tables[i], to.folder, &model->declared->tables[i]);
    if (count || output->spool.has_logs)
        collate(output, scenarios, write_effect, &(struct writer){output, tables});
    for (int i = 0; i < count; i++)
        close_table(output->console, &tables[i]);
    free(tables);
}

void tables_write_statistics(struct console *console, const char *text, struct destination to)
{
    if (!to.statistics)
        return;
    fflush(console->out);
    FILE *file = fopen(to.statistics, "we");
    bool written = file && fprintf(file, "%s\n", text) >= 0;
    if ((file && fclose(file) != 0) || !written)
        fail_to_write(console, to.statistics);
}
