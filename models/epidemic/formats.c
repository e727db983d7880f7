/* Tells the formats of graph files apart, and reads the parts that they have in common. */
#include "models/epidemic/formats.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { MOST_UNMENTIONED_NODES = 1000000 };

int format_sizes(ramify_text *text, int64_t sizes[MOST_SIZES])
{
    char *row = ramify_text_row(text, GRAPH_COMMENT);
    if (row && isalpha((unsigned char)row[*row == '"']))
        row = ramify_text_row(text, GRAPH_COMMENT);
    if (!row)
        return 0;
    int count = 0;
    for (char *field = ramify_text_field(&row); field; field = ramify_text_field(&row)) {
        if (count == MOST_SIZES || !ramify_text_integer(field, &sizes[count]) || sizes[count] < 0)
            return 0;
        count++;
    }
    return count;
}

uint32_t format_node(ramify_text *text, const char *field, int64_t nodes)
{
    int64_t number = 0;
    if (!field || !ramify_text_integer(field, &number) || number < 1 || number > nodes ||
        number >= RAMIFY_MAX_LPS)
        ramify_text_refuse(text, 0, "'%s' is not a node; number them from 1 to %lld",
                           field ? field : "", (long long)nodes);
    return (uint32_t)(number - 1);
}

void format_check_nodes(ramify_text *text, long line, int64_t nodes, size_t edges)
{
    if (nodes < 1 || nodes >= RAMIFY_MAX_LPS)
        ramify_text_refuse(text, line, "the file claims %lld nodes; a graph must have 1 to %d",
                           (long long)nodes, RAMIFY_MAX_LPS - 1);
    if ((uint64_t)nodes > 2 * edges + MOST_UNMENTIONED_NODES)
        ramify_text_refuse(text, line,
                           "the file claims %lld nodes, so more than %d have no edge; correct the "
                           "count, or leave those nodes out",
                           (long long)nodes, MOST_UNMENTIONED_NODES);
}

static bool has_suffix(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}

/* Whether the file opens with the banner of Matrix Market. Only a sparse matrix is a graph. */
static bool has_banner(ramify_text *text)
{
    for (char *line = ramify_text_line(text); line; line = ramify_text_line(text)) {
        line += strspn(line, "\",; \t");
        if (*line && !strchr(GRAPH_COMMENT, *line))
            return false;
        line += strspn(line, "%");
        if (strncasecmp(line, "MatrixMarket", strlen("MatrixMarket")) != 0)
            continue;
        if (strcasestr(line, "array"))
            ramify_text_refuse(text, 0, "the matrix is a dense array; save it in coordinate form");
        return true;
    }
    return false;
}

/* Whether the file adds up as an unweighted METIS graph, and could not be an edge list. */
static bool adds_up_as_metis(ramify_text *text)
{
    int64_t sizes[MOST_SIZES] = {0};
    if (format_sizes(text, sizes) < 2 || sizes[2] != 0)
        return false;
    long header = ramify_text_position(text);
    int64_t rows = 0;
    int64_t fields = 0;
    bool all_pairs = true;
    for (char *row; (row = ramify_text_row(text, GRAPH_COMMENT)); rows++) {
        int64_t node = 0;
        for (const char *field; (field = ramify_text_field(&row)); fields++)
            if (!ramify_text_integer(field, &node))
                return false;
        all_pairs = all_pairs && fields == 2 * (rows + 1);
    }
    if (rows > sizes[0] || fields % 2 || fields / 2 != sizes[1] ||
        (double)fields > (double)rows * (double)(rows - 1))
        return false;
    if (all_pairs && rows == sizes[0] && rows > 2)
        ramify_text_refuse(text, header,
                           "this may be an edge or the sizes of a METIS graph; give "
                           "--graph-format edges or --graph-format metis");
    return !all_pairs;
}

static const char *guess_format(ramify_setup *setup, const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        ramify_refuse(setup,
                      "%s is a pipe, which cannot be read twice to tell its format; give "
                      "--graph-format edges, mtx or metis",
                      path);
    if (has_banner(ramify_text_open(setup, path)) || has_suffix(path, ".mtx"))
        return "mtx";
    if (has_suffix(path, ".graph") || has_suffix(path, ".metis") ||
        adds_up_as_metis(ramify_text_open(setup, path)))
        return "metis";
    return "edges";
}

struct graph graph_read(ramify_setup *setup, const char *path, const char *format)
{
    if (!format)
        format = guess_format(setup, path);
    if (strcmp(format, "edges") == 0)
        return edge_list_read(setup, ramify_text_open(setup, path));
    if (strcmp(format, "mtx") == 0)
        return matrix_market_read(setup, ramify_text_open(setup, path));
    if (strcmp(format, "metis") == 0)
        return metis_read(setup, ramify_text_open(setup, path));
    ramify_refuse(setup, "--graph-format '%s' is unknown; use edges, mtx or metis", format);
}
