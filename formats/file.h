/* Paths, files and folders, on GLib. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/strings.h"
#include "formats/disk.h"

/* The caller frees these paths. */
char *path_join(const char *folder, const char *name);     /* an absolute `name` stays as it is */
char *path_typed(const char *folder, const char *name);    /* the same, with Windows' backslashes turned */
char *path_folder(const char *path);                       /* "." where it names none */
char *path_relative(const char *folder, const char *path); /* from there; NULL if either is missing */

const char *path_name(const char *path);
bool path_has_extension(const char *path, const char *extension); /* such as ".sofa", in any case */
bool path_exists(const char *path);
bool path_is_taken(const char *path); /* also by a link that leads nowhere */
bool path_is_folder(const char *path);

/* The size of a readable, regular file. Anything else is refused, since a pipe or a device could hang us. */
bool file_size(const char *path, size_t *size, Error *error);

typedef struct {
    size_t size;
    char *data; /* followed by a zero byte */
} Bytes;

bool file_read(const char *path, size_t limit_bytes, Bytes *bytes, Error *error);
void bytes_free(Bytes *bytes);

/* A file that takes its name only when it is whole and on the disk: begin, write `draft_path`, commit.
 * Freeing it without a commit removes the draft. */
typedef struct {
    char *path, *draft_path;
} AtomicFile;

bool atomic_file_begin(AtomicFile *file, const char *path, Error *error);
bool atomic_file_commit(AtomicFile *file, Error *error);
void atomic_file_free(AtomicFile *file);

bool file_write(const char *path, const void *data, size_t size, Error *error);  /* atomically */
bool file_append(const char *path, const void *data, size_t size, Error *error); /* and syncs */
bool file_copy(const char *from, const char *to, Error *error);                  /* atomically */

/* The CRC-32 of a file of any size. Unless `to` is NULL it is also copied there, not atomically, and is
 * on the disk after file_sync(). */
bool file_stream(const char *from, const char *to, uint32_t *checksum, Error *error);
bool file_sync(const char *path, Error *error);

/* Makes a new name last through a power cut. Some file systems cannot, and that is no failure. */
void sync_folder_of(const char *path);

bool folder_create(const char *path, Error *error);                  /* with its parents; it may exist */
bool folder_list(const char *path, StringList *names, Error *error); /* sorted, without hidden files */

/* Keeps a second run out of a folder, and settles the set of files that a killed one left (file_set.h). The
 * system drops the lock when the process ends, however it ends. */
typedef struct {
    bool held;
    int descriptor;
} FolderLock;

bool folder_lock(const char *path, FolderLock *lock, Error *error);
void folder_unlock(FolderLock *lock);
