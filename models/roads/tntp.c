#include "models/roads/tntp.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* A double holds every whole number up to this. */
#define LARGEST_COUNT 9e15

static const char *const tag_names[TAGS] = {
    [TAG_ZONES] = "NUMBER OF ZONES",      [TAG_NODES] = "NUMBER OF NODES",
    [TAG_FIRST_THRU] = "FIRST THRU NODE", [TAG_LINKS] = "NUMBER OF LINKS",
    [TAG_TOTAL_FLOW] = "TOTAL OD FLOW",
};

/* Makes each run of gaps one space, and removes those at the ends. */
static void tidy_name(char *name)
{
    char *to = name;
    for (const char *from = name + strspn(name, TNTP_GAPS); *from;) {
        size_t gap = strspn(from, TNTP_GAPS);
        from += gap;
        if (gap && *from)
            *to++ = ' ';
        else if (!gap)
            *to++ = *from++;
    }
    *to = '\0';
}

static void read_value(struct tntp *file, enum tntp_tag tag, char *cursor)
{
    struct tntp_metadata *metadata = &file->metadata[tag];
    if (metadata->line)
        ramify_text_refuse(file->text, 0, "<%s> was already given on line %ld; delete one of them",
                           tag_names[tag], metadata->line);
    cursor[strcspn(cursor, "~")] = '\0';
    bool whole = tag != TAG_TOTAL_FLOW;
    double value = 0;
    if (!ramify_text_real(ramify_text_field(&cursor), &value) || ramify_text_field(&cursor) ||
        value < 0 || (whole && (value != floor(value) || value > LARGEST_COUNT)))
        ramify_text_refuse(file->text, 0,
                           "<%s> needs one %s, 0 or more; write it with no commas or spaces, or "
                           "delete the line",
                           tag_names[tag], whole ? "whole number" : "number");
    *metadata = (struct tntp_metadata){ramify_text_position(file->text), value};
}

/* Other names, such as <END OF METADATA> and <SCENARIO>, say nothing that the model needs. */
static void read_metadata(struct tntp *file, char *name)
{
    char *rest = strchr(name, '>');
    if (!rest)
        ramify_text_refuse(file->text, 0,
                           "the metadata has no closing >; write it as <NAME> VALUE");
    *rest++ = '\0';
    tidy_name(name);
    if (strcasecmp(name, "ORIGINAL HEADER") == 0)
        file->original_header = rest;
    for (int tag = 0; tag < TAGS; tag++)
        if (strcasecmp(name, tag_names[tag]) == 0)
            read_value(file, tag, rest);
}

char *tntp_row(struct tntp *file)
{
    for (char *line; (line = ramify_text_line(file->text));) {
        /* A spreadsheet may quote any part of a line, and no field of these files needs quotes. */
        for (char *quote = line; (quote = strchr(quote, '"'));)
            *quote = ' ';
        char *start = line + strspn(line, TNTP_GAPS);
        if (*start == '<') {
            read_metadata(file, start + 1);
        } else if (*start == '~') {
            start += strspn(start, "~");
            start[strcspn(start, "~")] = '\0';
            if (strcasestr(start, "init_node"))
                file->heading = start;
        } else if (*start) {
            line[strcspn(line, "~")] = '\0';
            return line;
        }
    }
    return NULL;
}

int64_t tntp_node(const struct tntp *file, const char *field, const char *what)
{
    int64_t number = 0;
    if (!ramify_text_integer(field, &number) || number < 0)
        ramify_text_refuse(file->text, 0,
                           "the %s is \"%s\"; give a node's number, or start the line with ~ if it "
                           "is a comment",
                           what, field ? field : "");
    return number;
}

double tntp_amount(const struct tntp *file, const char *field, const char *what)
{
    double amount = 0;
    if (!ramify_text_real(field, &amount) || amount < 0)
        ramify_text_refuse(file->text, 0, "the %s is \"%s\"; give a finite number, 0 or more", what,
                           field);
    return amount;
}
