/* Scratch files and formatted strings for the differential test. The caller frees each string. */
#ifndef TESTS_NETWORK_FILES_H
#define TESTS_NETWORK_FILES_H

#include <stdio.h>

#include "kernel/ramify.h"

char *text_of(const char *format, ...) RAMIFY_PRINTF(1, 2);
/* A new folder under TMPDIR, or else in memory if the system allows it. */
char *folder_create(void);
void folder_remove(const char *folder);
FILE *file_create(const char *folder, const char *name);
/* NULL if there is no such file. */
char *file_read(const char *folder, const char *name);

#endif
