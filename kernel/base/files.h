/* File operations that either do the whole job or return false with errno set. */
#ifndef KERNEL_BASE_FILES_H
#define KERNEL_BASE_FILES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

bool file_write(int file, const void *data, size_t size);
bool file_read_at(int file, void *data, size_t size, uint64_t offset);
/* Reads as much as fits into a string, past any copy that a network file system has cached. */
bool file_read_start(const char *path, char *text, size_t size);
/* Keeps the first `size` bytes, and goes on writing after them. */
bool file_cut_back(int file, uint64_t size);
/* Waits until the file is on disk. A pipe or a device needs no such wait. */
bool file_sync(int file);
/* For a file that has grown to `size`: now and then hands the disk what is new since `*sent`, and
 * waits for what it was handed before. So a slow disk slows the writer instead of filling the page
 * cache, and a later sync is short. */
bool file_write_back(int file, uint64_t *sent, uint64_t size);
/* Flushes, syncs and closes. The stream is closed even if that fails. */
bool stream_close_synced(FILE *stream);
/* Whether it belongs to this user, and no other may write it. */
bool file_is_private(const struct stat *status);
/* TMPDIR, or its usual value. */
const char *temporary_folder(void);
/* The descriptor of a new file in `folder` that vanishes when it is closed, or -1. */
int file_temporary(const char *folder);

/* Makes the folder and its parents if need be, and checks that files can be made in it. */
bool folder_prepare(const char *path);
/* How many of an absolute path's last components do not exist yet. */
int folder_missing_levels(const char *path);
/* Removes that many again, as far as they are empty. */
void folder_remove_levels(const char *path, int levels);
/* Waits until the folder's entries are on disk. */
bool folder_sync(const char *path);
/* The same for the folder that holds `path`, unless it may not be read. */
bool folder_sync_parent(const char *path);
/* Removes a folder that holds files only. */
bool folder_delete(const char *path);

#endif
