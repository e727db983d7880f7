/* Tells from their values whether an edge list's first columns hold times and not nodes. Contact
 * lists, such as those of SocioPatterns, have rows `time node node` and often no header, and look
 * much like the rows `node node weight` of other edge lists. */
#ifndef MODELS_EPIDEMIC_TIME_COLUMNS_H
#define MODELS_EPIDEMIC_TIME_COLUMNS_H

#include <ramify.h>

/* The number of columns before the two nodes, in the rows from `first` on. It refuses the file if
 * that is in real doubt, and warns if there is only a hint of a time. */
size_t time_columns_count(ramify_setup *setup, const ramify_csv *csv, size_t first);

#endif
