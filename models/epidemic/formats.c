#include "models/epidemic/formats.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "models/epidemic/edge_list.h"
#include "models/epidemic/konect.h"
#include "models/epidemic/matrix_market.h"
#include "models/epidemic/metis.h"
#include "models/epidemic/sizes.h"

static bool has_suffix(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}

/* The format that a banner in the opening comments announces, or NULL. Of Matrix Market files,
 * only a sparse matrix is a graph. */
static const char *announced_format(ramify_setup *setup, ramify_text *text)
{
    for (char *line = ramify_text_line(text); line; line = ramify_text_line(text)) {
        line += strspn(line, "\",; \t");
        if (*line && !strchr(GRAPH_COMMENT, *line))
            return NULL;
        if (konect_banner(setup, line).present)
            return "edges";
        line += strspn(line, "%");
        if (strncasecmp(line, "MatrixMarket", strlen("MatrixMarket")) != 0)
            continue;
        if (strcasestr(line, "array"))
            ramify_text_refuse(text, 0, "the matrix is a dense array; save it in coordinate form");
        return "mtx";
    }
    return NULL;
}

/* Whether the file adds up as an unweighted METIS graph, and could not be an edge list. */
static bool adds_up_as_metis(ramify_text *text)
{
    int64_t sizes[MOST_SIZES] = {0};
    if (sizes_read(text, sizes) < 2 || sizes[2] != 0)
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
    const char *announced = announced_format(setup, ramify_text_open(setup, path));
    if (announced)
        return announced;
    if (has_suffix(path, ".mtx"))
        return "mtx";
    if (has_suffix(path, ".graph") || has_suffix(path, ".metis") ||
        adds_up_as_metis(ramify_text_open(setup, path)))
        return "metis";
    return "edges";
}

static struct graph read_as(ramify_setup *setup, const char *path, const char *format,
                            const char *columns)
{
    bool bipartite = strcmp(format, "bipartite") == 0;
    if (bipartite || strcmp(format, "edges") == 0)
        return edge_list_read(setup, ramify_text_open(setup, path), columns, bipartite);
    bool matrix = strcmp(format, "mtx") == 0;
    if (!matrix && strcmp(format, "metis") != 0)
        ramify_refuse(setup, "--graph-format '%s' is unknown; use edges, bipartite, mtx or metis",
                      format);
    if (columns)
        ramify_refuse(setup, "--graph-columns is for edge lists; leave it out for the format %s",
                      format);
    return (matrix ? matrix_market_read : metis_read)(setup, ramify_text_open(setup, path));
}

struct graph graph_read(ramify_setup *setup, const char *path, const char *format,
                        const char *columns)
{
    if (!format)
        format = columns && !has_suffix(path, ".mtx") ? "edges" : guess_format(setup, path);
    struct graph graph = read_as(setup, path, format, columns);
    size_t edges = graph.first[graph.nodes] / 2;
    ramify_setup_note(setup, "%s: %s: %u node%s, %zu edge%s", path, graph.origin, graph.nodes,
                      graph.nodes == 1 ? "" : "s", edges, edges == 1 ? "" : "s");
    if (graph.listed > edges)
        ramify_setup_note(setup, "%s: self-loops and repeated edges left out: %zu", path,
                          graph.listed - edges);
    return graph;
}
