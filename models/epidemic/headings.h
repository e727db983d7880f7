/* What the words in an edge list's header say about its columns. */
#ifndef MODELS_EPIDEMIC_HEADINGS_H
#define MODELS_EPIDEMIC_HEADINGS_H

#include <ramify.h>

/* Whether the row has headings that can only mean an edge's two ends, such as `source` and
 * `target`. If so, stores their columns. */
bool headings_name_nodes(const ramify_row *row, size_t columns[2]);
/* Whether the row is a header because it names notes, a time or a weight, and is unlikely to be
 * an edge between nodes of those names. `next` is the row below it, or NULL. */
bool headings_name_others(const ramify_row *row, const ramify_row *next);
/* Picks the columns of nodes from a row that is known to be a header. Returns false if it offers no
 * better choice than the first two, and refuses it if it offers several. */
bool headings_pick(ramify_text *text, const ramify_row *header, size_t columns[2]);

#endif
