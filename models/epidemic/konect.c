#include "models/epidemic/konect.h"

#include <string.h>

#include "models/common/arrays.h"
#include "models/epidemic/graph.h"

#define WEIGHTS                                                                                    \
    "unweighted positive posweighted signed multisigned weighted multiweighted dynamic "           \
    "multiposweighted"

struct konect konect_banner(ramify_setup *setup, const char *comment)
{
    char *cursor = string_copy(setup, comment + strspn(comment, GRAPH_COMMENT));
    const char *structure = ramify_text_field(&cursor);
    const char *weights = ramify_text_field(&cursor);
    if (!structure || !ramify_csv_is_heading(structure, "sym asym bip") ||
        (weights && *comment != '%' && !ramify_csv_is_heading(weights, WEIGHTS)))
        return (struct konect){0};
    return (struct konect){.present = true,
                           .bipartite = ramify_csv_is_heading(structure, "bip"),
                           .dynamic = weights && ramify_csv_is_heading(weights, "dynamic")};
}

struct konect konect_read(ramify_setup *setup, const ramify_csv *csv)
{
    struct konect konect = {0};
    size_t next = 0;
    while (next < csv->comment_count && !konect.present)
        konect = konect_banner(setup, csv->comments[next++]);
    if (next < csv->comment_count) {
        char *cursor = string_copy(setup, csv->comments[next] + 1);
        if (ramify_text_integer(ramify_text_field(&cursor), &konect.edges))
            ramify_text_integer(ramify_text_field(&cursor), &konect.left_nodes);
    }
    return konect;
}
