#include "tests/differential/lines.h"

#include <inttypes.h>
#include <string.h>

#include "tests/network/files.h"
#include "tests/network/must.h"

/* Each is a string of its own, without its line feed. */
struct lines {
    char **items;
    size_t count;
};

static void add_line(struct lines *lines, char *line)
{
    if (!(lines->count & (lines->count + 1))) {
        lines->items = (char **)realloc((void *)lines->items, 2 * (lines->count + 1) * sizeof line);
        MUST(lines->items);
    }
    lines->items[lines->count++] = line;
}

static void release(struct lines *lines)
{
    for (size_t i = 0; i < lines->count; i++) {
        free(lines->items[i]);
    }
    free((void *)lines->items);
}

/* Text after the last line feed becomes a line that equals no other. */
static void add_text(struct lines *lines, const char *text)
{
    while (*text) {
        int length = (int)strcspn(text, "\n");
        add_line(lines, text_of("%.*s%s", length, text, text[length] ? "" : " (unfinished)"));
        text += length + (text[length] != 0);
    }
}

static struct lines lines_of(const char *text)
{
    struct lines lines = {0};
    add_text(&lines, text);
    return lines;
}

static int compare_strings(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static void sort(struct lines *lines)
{
    if (lines->count) {
        qsort((void *)lines->items, lines->count, sizeof *lines->items, compare_strings);
    }
}

/* Releases both. */
static char *compare(const char *what, struct lines actual, struct lines expected)
{
    char *difference = NULL;
    for (size_t i = 0; !difference && (i < actual.count || i < expected.count); i++) {
        const char *is = i < actual.count ? actual.items[i] : "(the end)";
        const char *should = i < expected.count ? expected.items[i] : "(the end)";
        if (strcmp(is, should) != 0) {
            difference = text_of("line %zu of %s is \"%s\", not \"%s\"", i + 1, what, is, should);
        }
    }
    release(&actual);
    release(&expected);
    return difference;
}

/* Whether a scenario's name has this answer. */
static bool has_answer(const char *name, const char *answer)
{
    char *within = text_of("/%s/", name);
    char *wanted = text_of("/%s/", answer);
    bool found = strstr(within, wanted);
    free(within);
    free(wanted);
    return found;
}

static uint64_t seed_of(const struct leaf *leaf, const struct blueprint *blueprint)
{
    const char *seed = strstr(leaf->name, "seed=");
    return seed ? strtoull(seed + strlen("seed="), NULL, 10) : blueprint->recipe.seed;
}

static bool is_baseline(const struct leaf *leaf, const struct blueprint *blueprint)
{
    bool is_first = true;
    for (int i = 0; i < blueprint->variable_count; i++) {
        const struct variable *variable = &blueprint->variables[i];
        for (int choice = __builtin_ctz(variable->allowed) + 1; choice < variable->count;
             choice++) {
            char *answer = text_of("%s=%s", variable->name, variable->labels[choice]);
            is_first &= !has_answer(leaf->name, answer);
            free(answer);
        }
    }
    return is_first;
}

static void add_changes(struct lines *rows, const struct leaf *leaf, const struct leaf *baseline,
                        int table)
{
    struct lines own = lines_of(leaf->outputs[table]);
    struct lines base = lines_of(baseline->outputs[table]);
    sort(&own);
    sort(&base);
    for (size_t i = 0, j = 0; i < own.count || j < base.count;) {
        int order = j == base.count ? -1 : 1;
        if (i < own.count && j < base.count) {
            order = strcmp(own.items[i], base.items[j]);
        }
        if (order) {
            add_line(rows, text_of("%s,%s,%s", leaf->name, order < 0 ? own.items[i] : base.items[j],
                                   order < 0 ? "added" : "removed"));
        }
        i += order <= 0;
        j += order >= 0;
    }
    release(&own);
    release(&base);
}

static const struct leaf *baseline_of(const struct leaf *leaf, const struct blueprint *blueprint,
                                      struct tree tree)
{
    const struct leaf *other = tree.leaves;
    while (seed_of(other, blueprint) != seed_of(leaf, blueprint) ||
           !is_baseline(other, blueprint)) {
        other++;
        MUST(other < tree.leaves + tree.count);
    }
    return other;
}

static struct lines expected_rows(const struct blueprint *blueprint, struct tree tree, int table,
                                  bool changes)
{
    struct lines rows = {0};
    for (const struct leaf *leaf = tree.leaves; leaf < tree.leaves + tree.count; leaf++) {
        if (changes && !is_baseline(leaf, blueprint)) {
            add_changes(&rows, leaf, baseline_of(leaf, blueprint, tree), table);
            continue;
        }
        struct lines own = lines_of(leaf->outputs[table]);
        for (size_t i = 0; i < own.count; i++) {
            add_line(&rows, text_of("%s,%s%s", leaf->name, own.items[i], changes ? "," : ""));
        }
        release(&own);
    }
    return rows;
}

/* Adds the rows of all the table's files. A partial one may be missing. */
static char *read_rows(const struct written *written, int table, const char *suffix,
                       struct lines *rows)
{
    const ramify_table *declared = &behaviour_tables[table];
    bool parts = written->layout == LAYOUT_PARTS;
    char *heading = text_of("scenario,time,lp,%s%s\n", declared->columns,
                            written->layout == LAYOUT_CHANGES ? ",change" : "");
    char *fault = NULL;
    for (int part = 0; !fault && part <= (parts ? written->ranks : 0); part++) {
        char *name = parts ? text_of("%s.part-%d.csv%s", declared->name, part, suffix)
                           : text_of("%s.csv%s", declared->name, suffix);
        char *text = file_read(written->folder, name);
        if (parts && part == written->ranks) {
            fault = text ? text_of("%s is left from an earlier run", name) : NULL;
        } else if (text && strncmp(text, heading, strlen(heading)) == 0) {
            add_text(rows, text + strlen(heading));
        } else if (text || !*suffix) {
            fault = text_of("%s is missing, or has no heading", name);
        }
        free(name);
        free(text);
    }
    free(heading);
    return fault;
}

/* Only the usual layout promises the order of all rows. */
static char *compare_table(const struct written *written, const struct blueprint *blueprint,
                           struct tree tree, int table)
{
    struct lines actual = {0};
    char *fault = read_rows(written, table, "", &actual);
    if (fault) {
        release(&actual);
        return fault;
    }
    struct lines expected =
        expected_rows(blueprint, tree, table, written->layout == LAYOUT_CHANGES);
    if (written->layout != LAYOUT_ALL) {
        sort(&actual);
        sort(&expected);
    }
    return compare(behaviour_tables[table].name, actual, expected);
}

static struct lines logged_lines(const char *out, bool keeps_names)
{
    struct lines all = lines_of(out);
    struct lines logged = {0};
    for (size_t i = 0; i < all.count; i++) {
        const char *line = all.items[i];
        if (strstr(line, ": note ")) {
            add_line(&logged, text_of("%s", keeps_names ? line : strchr(line, '[')));
        }
    }
    release(&all);
    return logged;
}

/* The lines that the last leg has left out must be just those that the earlier ones have printed.
 * After a rewind, they need only be among those. */
static char *compare_earlier_log(const struct written *written, const struct leaf *leaf,
                                 size_t left_out)
{
    struct lines printed = logged_lines(written->earlier_out, false);
    struct lines due = lines_of(leaf->outputs[LOG]);
    while (due.count > left_out) {
        free(due.items[--due.count]);
    }
    if (!written->rewound) {
        return compare("the earlier legs' log", printed, due);
    }
    char *difference = NULL;
    for (size_t i = 0; !difference && i < due.count; i++) {
        if (!strstr(written->earlier_out, due.items[i])) {
            difference = text_of("no leg has printed \"%s\"", due.items[i]);
        }
    }
    release(&printed);
    release(&due);
    return difference;
}

static char *compare_log(const struct written *written, const struct blueprint *blueprint,
                         struct tree tree)
{
    /* A line that is streamed bears the name that --choose suggests, which may not come true. */
    bool keeps_names = tree.count > 1 || !blueprint->variable_count;
    struct lines actual = logged_lines(written->out, keeps_names);
    const struct leaf *first = NULL;
    size_t all = 0;
    size_t sharing = 0;
    for (const struct leaf *leaf = tree.leaves; leaf < tree.leaves + tree.count; leaf++) {
        for (const char *c = leaf->outputs[LOG]; *c; c++) {
            all += *c == '\n';
        }
        if (seed_of(leaf, blueprint) == blueprint->recipe.seed) {
            first = leaf;
            sharing++;
        }
    }
    size_t left_out = all > actual.count && sharing ? (all - actual.count) / sharing : 0;
    struct lines expected = {0};
    for (const struct leaf *leaf = tree.leaves; leaf < tree.leaves + tree.count; leaf++) {
        struct lines own = lines_of(leaf->outputs[LOG]);
        bool named = keeps_names && strcmp(leaf->name, "base") != 0;
        size_t i = seed_of(leaf, blueprint) == blueprint->recipe.seed ? left_out : 0;
        for (; i < own.count; i++) {
            add_line(&expected,
                     text_of("%s%s%s", named ? leaf->name : "", named ? " " : "", own.items[i]));
        }
        release(&own);
    }
    char *difference = compare("the log", actual, expected);
    return difference || !first ? difference : compare_earlier_log(written, first, left_out);
}

static bool has_line(const struct lines *lines, const char *line)
{
    for (size_t i = 0; i < lines->count; i++) {
        if (strcmp(lines->items[i], line) == 0) {
            return true;
        }
    }
    return false;
}

/* Nobody knows what a lost rank 0 printed last, so that may come twice. No line may be missing, and
 * none may be wrong. */
static char *compare_log_with_repeats(const struct written *written, struct tree tree)
{
    char *out = text_of("%s%s", written->earlier_out, written->out);
    struct lines printed = logged_lines(out, false);
    struct lines last = logged_lines(written->out, false);
    struct lines due = {0};
    char *difference = NULL;
    for (const struct leaf *leaf = tree.leaves; leaf < tree.leaves + tree.count; leaf++) {
        struct lines own = lines_of(leaf->outputs[LOG]);
        for (size_t i = 0; i < own.count; i++) {
            add_line(&due, text_of("%s", own.items[i]));
        }
        release(&own);
    }
    for (size_t i = 0; !difference && i < due.count + last.count; i++) {
        bool is_due = i < due.count;
        const char *line = is_due ? due.items[i] : last.items[i - due.count];
        if (!has_line(is_due ? &printed : &due, line)) {
            difference = text_of("the log %s \"%s\"", is_due ? "lacks" : "should not have", line);
        }
    }
    release(&printed);
    release(&last);
    release(&due);
    free(out);
    return difference;
}

char *compare_lines(const struct written *written, const struct blueprint *blueprint,
                    struct tree expected)
{
    char *difference = NULL;
    for (int table = 0; !difference && written->folder && table < TABLES; table++) {
        difference = compare_table(written, blueprint, expected, table);
    }
    if (!difference && written->lost_printer) {
        return compare_log_with_repeats(written, expected);
    }
    return difference ? difference : compare_log(written, blueprint, expected);
}

/* Shortens `rows` to as many as `actual` has. With `skips`, it first drops those that that lacks.
 */
static void keep_as_far_as(struct lines *rows, const struct lines *actual, bool skips)
{
    size_t kept = 0;
    for (size_t i = 0; i < rows->count; i++) {
        if (kept < actual->count && (!skips || strcmp(rows->items[i], actual->items[kept]) == 0)) {
            rows->items[kept++] = rows->items[i];
        } else {
            free(rows->items[i]);
        }
    }
    rows->count = kept;
}

char *compare_partial_tables(const struct written *written, const struct blueprint *blueprint,
                             struct tree expected)
{
    char *difference = NULL;
    for (int table = 0; !difference && written->folder && table < TABLES; table++) {
        struct lines actual = {0};
        struct lines rows =
            expected_rows(blueprint, expected, table, written->layout == LAYOUT_CHANGES);
        char *fault = read_rows(written, table, ".partial", &actual);
        if (written->layout == LAYOUT_PARTS) {
            sort(&actual);
            sort(&rows);
        }
        keep_as_far_as(&rows, &actual, written->layout == LAYOUT_PARTS);
        difference = compare("a partial table", actual, rows);
        if (fault) {
            free(difference);
            difference = fault;
        }
    }
    return difference;
}
