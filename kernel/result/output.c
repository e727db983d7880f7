#include "kernel/result/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/files.h"
#include "kernel/result/collate.h"
#include "kernel/run/kernel.h"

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

static void protect_inputs(struct rank *rank, const char *option, const char *path)
{
    struct stat output, input;
    if (stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return;
    for (int i = 0; i < rank->options.input_count; i++)
        if (stat(rank->options.inputs[i].path, &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            ramify_refuse(&rank->setup,
                          "%s: %s is the input of --%s, and would be lost; write somewhere else",
                          option, path, rank->options.inputs[i].option);
}

void output_prepare(struct rank *rank)
{
    const struct options *options = &rank->options;
    if (options->output && !folder_prepare(options->output))
        ramify_refuse(&rank->setup, "--output: cannot write in %s: %s; name a writable folder",
                      options->output, strerror(errno));
    for (int i = 0; options->output && i < rank->plan.table_count; i++) {
        const char *path = setup_format(&rank->setup, "%s/%s.csv", options->output,
                                        rank->plan.model->tables[i].name);
        protect_inputs(rank, "--output", path);
        if (!can_write(path))
            ramify_refuse(&rank->setup, "--output: cannot write %s: %s; name another folder", path,
                          strerror(errno));
    }
    if (options->stats)
        protect_inputs(rank, "--stats", options->stats);
    if (options->stats && !can_write(options->stats))
        ramify_refuse(&rank->setup,
                      "--stats: cannot write %s: %s; name a file in a folder that exists and is "
                      "writable",
                      options->stats, strerror(errno));
}

static void fail_to_write(struct rank *rank, const char *path)
{
    rank_abort(rank, STATUS_FAILED, "cannot write %s: %s; make room, or name another place", path,
               strerror(errno));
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

static void open_table(struct rank *rank, struct table_file *table, const ramify_table *declared)
{
    table->path = memory_format("%s/%s.csv", rank->options.output, declared->name);
    table->partial = memory_format("%s.partial", table->path);
    table->file = fopen(table->partial, "we");
    if (!table->file || !write_header(table->file, declared->columns))
        fail_to_write(rank, table->path);
}

static void close_table(struct rank *rank, struct table_file *table)
{
    if (table->file && fclose(table->file) != 0)
        fail_to_write(rank, table->path);
    if (!rank->trouble && rename(table->partial, table->path) != 0)
        fail_to_write(rank, table->path);
    if (rank->trouble)
        unlink(table->partial);
    free(table->path);
    free(table->partial);
}

static void write_effect(struct rank *rank, void *context, const struct scenario *scenario,
                         const struct effect *effect)
{
    const struct table_file *tables = context;
    struct time_text time = plan_time_text(&rank->plan, effect->place.time);
    if (effect->kind == EFFECT_LOG) {
        bool named = json_array_size(scenario->path);
        fprintf(rank->out, "%s%s[%s] lp %u: %s\n", named ? scenario->name : "", named ? " " : "",
                time.text, effect->place.lp, effect->bytes);
    } else if (tables[effect->detail].file &&
               fprintf(tables[effect->detail].file, "%s,%s,%u,%s\n", scenario->name, time.text,
                       effect->place.lp, effect->bytes) < 0) {
        fail_to_write(rank, tables[effect->detail].path);
    }
}

void output_write(struct rank *rank, const struct scenario_list *scenarios)
{
    int count = rank->options.output ? rank->plan.table_count : 0;
    struct table_file *tables = memory_zeroed((size_t)rank->plan.table_count, sizeof *tables);
    for (int i = 0; i < count; i++)
        open_table(rank, &tables[i], &rank->plan.model->tables[i]);
    if (count || rank->spool.has_logs)
        collate(rank, scenarios, write_effect, tables);
    for (int i = 0; i < count; i++)
        close_table(rank, &tables[i]);
    free(tables);
}

void output_write_statistics(struct rank *rank, const char *text)
{
    const char *path = rank->options.stats;
    if (!path)
        return;
    fflush(rank->out);
    FILE *file = fopen(path, "we");
    bool written = file && fprintf(file, "%s\n", text) >= 0;
    if ((file && fclose(file) != 0) || !written)
        fail_to_write(rank, path);
}
