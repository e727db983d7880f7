/* File operations that either do the whole job or return false with errno set. */
#ifndef KERNEL_BASE_FILES_H
#define KERNEL_BASE_FILES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool file_write(int file, const void *data, size_t size);
bool file_read_at(int file, void *data, size_t size, uint64_t offset);
/* The descriptor of a new file in `folder` that vanishes when it is closed, or -1. */
int file_temporary(const char *folder);

/* Makes the folder and its parents if need be, and checks that files can be made in it. */
bool folder_prepare(const char *path);
/* Waits until the folder's entries are on disk. */
bool folder_sync(const char *path);
/* Removes a folder that holds files only. */
bool folder_delete(const char *path);

#endif
