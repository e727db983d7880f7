/* Taking paths apart, and finding where they lead. A `char *` that is returned is to be freed. */
#ifndef KERNEL_BASE_PATHS_H
#define KERNEL_BASE_PATHS_H

#include <stdbool.h>

/* What follows the last slash. */
const char *path_name(const char *path);
char *path_parent(const char *path);
char *path_absolute(const char *path);
/* Whether both exist, and are one file or folder. */
bool path_is_same(const char *a, const char *b);
/* The absolute path, without links, of the ordinary file that a write to `path` would make or
 * change. NULL for a pipe, a device, a descriptor such as /dev/stdout, or a missing folder. */
char *path_of_ordinary_file(const char *path);

#endif
