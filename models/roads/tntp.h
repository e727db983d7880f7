/* What TNTP's network and trips files have in common: `<NAME> value` lines of metadata, comments
 * from `~`, and rows of numbers. */
#ifndef MODELS_ROADS_TNTP_H
#define MODELS_ROADS_TNTP_H

#include <ramify.h>

/* Blanks, and what a spreadsheet puts between its cells. */
#define TNTP_GAPS " \t,;"

enum tntp_tag { TAG_ZONES, TAG_NODES, TAG_FIRST_THRU, TAG_LINKS, TAG_TOTAL_FLOW, TAGS };

struct tntp_metadata {
    long line; /* 0 if the file does not give it */
    double value;
};

struct tntp {
    ramify_text *text;
    struct tntp_metadata metadata[TAGS]; /* so far */
    char *original_header;               /* the author's names for the columns, or NULL */
    char *heading;                       /* the last comment that names `init_node`, or NULL */
};

/* The next row that is neither metadata nor a comment, or NULL at the end. It holds no quotes. */
char *tntp_row(struct tntp *file);

/* These convert a field of the row last read, or refuse it under the name `what`. */
int64_t tntp_node(const struct tntp *file, const char *field, const char *what);
double tntp_amount(const struct tntp *file, const char *field, const char *what);

#endif
