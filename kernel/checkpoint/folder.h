/* A folder of checkpoints. Each is written as checkpoint-N.partial, and renamed once it is on disk.
 */
#ifndef KERNEL_CHECKPOINT_FOLDER_H
#define KERNEL_CHECKPOINT_FOLDER_H

#include <stdbool.h>

enum { CHECKPOINT_FORMAT = 2, MOST_CANDIDATES = 8 };

struct checkpoint_numbers {
    int count;
    long newest_first[MOST_CANDIDATES];
};

/* Returns false, with errno set, if the folder cannot be read. */
bool checkpoints_list(const char *folder, struct checkpoint_numbers *numbers);
/* To be freed. `file` may be NULL. */
char *checkpoint_path(const char *folder, long number, bool partial, const char *file);
char *checkpoint_part_path(const char *folder, long number, bool partial, int part);
/* Removes the partial checkpoints and, unless `newest` is 0, all whole ones but these two. */
void checkpoints_prune(const char *folder, long newest, long previous);
/* To be freed. archive.h says what these files are. */
char *archive_path(const char *folder, long generation, int rank, const char *extension);
/* Removes the archives of all generations but those from `oldest` to `newest`. */
void archives_prune(const char *folder, long oldest, long newest);

#endif
