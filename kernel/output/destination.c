#include "kernel/output/destination.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/paths.h"
#include "kernel/options/values.h"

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

void destination_read_records(struct options *options, const char *name, const char *text,
                              void *field)
{
    static const char *const words[] = {"all", "changes", "parts", NULL};
    *(enum records *)field = (enum records)option_word(options, name, text, words);
}

unsigned destination_gathered_kinds(const struct destination *to)
{
    return to->folder && to->records != RECORDS_PARTS ? ALL_LINES : ALL_BUT_RECORDS;
}

enum { WHOLE_TABLE = -1, NO_TABLE = -2 }; /* in place of a part's number */

/* No table's own name has a point. */
static struct result_file table_file(const struct destination *to, struct claims *claims,
                                     const char *table, long part)
{
    ramify_setup *setup = claims->setup;
    const char *name = part == WHOLE_TABLE ? setup_format(setup, "%s.csv", table)
                                           : setup_format(setup, "%s.part-%ld.csv", table, part);
    return (struct result_file){claims, CLAIM_OUTPUT,
                                setup_format(setup, "%s/%s", to->folder, name),
                                .path = setup_format(setup, "%s/%s", to->place, name)};
}

/* The part of the table that a file in the folder is, or is a partial or an earlier version of. */
static long part_named(const char *entry, const char *table)
{
    enum { MOST_DIGITS = 9 };
    size_t length = strlen(table);
    if (strncmp(entry, table, length) != 0)
        return NO_TABLE;
    const char *rest = entry + length;
    long part = WHOLE_TABLE;
    if (strncmp(rest, ".part-", strlen(".part-")) == 0) {
        rest += strlen(".part-");
        size_t digits = strspn(rest, "0123456789");
        if (!digits || digits > MOST_DIGITS || (digits > 1 && *rest == '0'))
            return NO_TABLE;
        part = strtol(rest, NULL, 10);
        rest += digits;
    }
    bool fits = strcmp(rest, ".csv") == 0 || strcmp(rest, ".csv.partial") == 0 ||
                strcmp(rest, ".csv.earlier-1") == 0;
    return fits ? part : NO_TABLE;
}

/* A reader takes all the parts that it finds, so none from an earlier run may stay. */
static void find_relics(struct destination *to, struct claims *claims, const char *table, long own)
{
    DIR *folder = opendir(to->place);
    struct map found = {0};
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        long part = part_named(entry->d_name, table);
        if (part == NO_TABLE || part == own || map_get(&found, (uint64_t)(part - WHOLE_TABLE)))
            continue;
        map_set(&found, (uint64_t)(part - WHOLE_TABLE), 1);
        *SETUP_APPEND(claims->setup, to->relics, to->relic_count) =
            (struct relic){table_file(to, claims, table, part), part > 0 && part < to->parts};
    }
    map_release(&found);
    if (folder)
        closedir(folder);
}

static void refuse_column_of_changes(ramify_setup *setup, const ramify_table *table)
{
    if (strstr(setup_format(setup, ",%s,", table->columns), ",change,"))
        ramify_refuse(setup,
                      "--records changes adds a column `change`, which the table %s has already; "
                      "rename that column, or use --records all",
                      table->name);
}

static void make_room_for_tables(struct destination *to, const struct output *output)
{
    to->tables = ramify_setup_array(output->claims.setup, to->tables,
                                    (size_t)output->model->table_count, sizeof *to->tables);
}

void destination_name_part(struct destination *to, struct output *output, int part)
{
    if (!to->place)
        to->place = keep(output->claims.setup, path_absolute(to->folder));
    make_room_for_tables(to, output);
    for (; to->table_count < output->model->table_count; to->table_count++) {
        const char *table = output->model->declared->tables[to->table_count].name;
        to->tables[to->table_count] = table_file(to, &output->claims, table, part);
        to->tables[to->table_count].kind = CLAIM_KINDS;
    }
}

static void prepare_tables(struct destination *to, struct output *output,
                           const struct options *options)
{
    const struct model *model = output->model;
    ramify_setup *setup = options->setup;
    if (!claim_is_held(&output->claims, CLAIM_OUTPUT))
        claim_folder(&output->claims, CLAIM_OUTPUT, to->folder);
    if (!to->place && !(to->place = keep(setup, realpath(to->folder, NULL))))
        refuse_table(setup, to->folder);
    to->parts = to->records == RECORDS_PARTS ? options->ranks : 0;
    long own = to->parts ? 0 : WHOLE_TABLE;
    make_room_for_tables(to, output);
    for (int i = to->table_count; i < model->table_count; i++) {
        const ramify_table *table = &model->declared->tables[i];
        struct result_file file = table_file(to, &output->claims, table->name, own);
        if (to->records == RECORDS_CHANGES)
            refuse_column_of_changes(setup, table);
        protect_inputs(options, "--output", file.name);
        if (!can_write(file.name))
            refuse_table(setup, file.name);
        to->tables[to->table_count++] = file;
        find_relics(to, &output->claims, table->name, own);
    }
    for (int i = 0; i < to->relic_count; i++)
        protect_inputs(options, "--output", to->relics[i].file.name);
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
    for (int i = 0; i < to->relic_count && !output->console->error; i++)
        if (!result_file_set_aside(&to->relics[i].file))
            refuse_table(output->claims.setup, to->relics[i].file.name);
    for (int i = 0; i < SINGLE_FILES; i++)
        clear_single(&to->singles[i], output);
}

void destination_remove_partials(const struct destination *to)
{
    for (int i = 0; i < to->relic_count; i++) {
        struct result_file file = to->relics[i].file;
        result_file_adopt(&file);
        if (!to->relics[i].is_replaced)
            result_file_discard(&file);
    }
}

void destination_publish_parts(const struct destination *to, const struct model *model)
{
    for (int i = 0; i < to->table_count; i++)
        for (int part = 1; part < to->parts; part++) {
            struct result_file file =
                table_file(to, to->tables[i].claims, model->declared->tables[i].name, part);
            result_file_adopt(&file);
            if (!result_file_publish(&file)) {
                result_file_fail(&file);
                return;
            }
        }
}

void destination_restore(struct destination *to)
{
    for (int i = 0; i < to->table_count; i++)
        result_file_put_back(&to->tables[i]);
    for (int i = 0; i < to->relic_count; i++)
        result_file_put_back(&to->relics[i].file);
    for (int i = 0; i < SINGLE_FILES; i++)
        result_file_put_back(&to->singles[i].file);
}

void destination_conclude(const struct destination *to)
{
    for (int i = 0; i < to->table_count; i++)
        result_file_remove_earlier(&to->tables[i]);
    for (int i = 0; i < to->relic_count; i++)
        result_file_remove_earlier(&to->relics[i].file);
    for (int i = 0; i < SINGLE_FILES; i++)
        if (to->singles[i].file.path)
            result_file_remove_earlier(&to->singles[i].file);
}
