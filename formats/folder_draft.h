/* A new folder that is filled out of sight, so that a failure leaves nothing half made: begin, write, commit.
 */
#pragma once

#include "formats/file.h"
#include "formats/file_set.h"

typedef struct {
    FileSet files;
    const char *draft_path;
    bool created;
    FolderLock lock;
} FolderDraft;

/* Refuses a folder that holds anything. */
bool folder_check_empty(const char *path, Error *error);

bool folder_draft_begin(FolderDraft *draft, const char *path, Error *error);
bool folder_draft_commit(FolderDraft *draft, Error *error); /* the folder stays locked */
void folder_draft_free(FolderDraft *draft);
