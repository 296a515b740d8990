/* Files of one folder that replace their old selves together: begin, write the drafts, commit.
 *
 * All the old files step aside before the first new one comes, so that the two never mix. Between those steps
 * one rename declares the drafts ready. Whoever locks the folder after a kill undoes the change where that
 * had not happened, and finishes it where it had. */
#pragma once

#include "core/strings.h"

typedef struct {
    char *folder, *draft_folder;
    const char *const *names;
} FileSet;

/* The caller holds the folder's lock. `names` are those of the old files; it is borrowed, and ends with NULL.
 */
bool file_set_begin(FileSet *set, const char *folder, const char *const *names, Error *error);

/* Where to write a file, with one of the atomic writers. The caller frees the path. */
char *file_set_draft(const FileSet *set, const char *name);

/* An old file for which no draft was written is removed. After a failure all are as they were. */
bool file_set_commit(FileSet *set, Error *error);

/* Removes what is left of the drafts. */
void file_set_free(FileSet *set);

/* Undoes or finishes the commit of a killed run, for a reader that does not lock the folder. */
void file_set_settle(const char *folder);
