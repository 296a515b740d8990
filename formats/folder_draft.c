#include "formats/folder_draft.h"

#include <glib/gstdio.h>

#include "core/memory.h"

bool folder_check_empty(const char *path, Error *error)
{
    SCOPED(string_list_free) StringList names = {0};
    return !path_is_taken(path) ||
           (folder_list(path, &names, error) &&
            (!names.count || REFUSE(error, "%s is not empty; choose a new folder", path)));
}

bool folder_draft_begin(FolderDraft *draft, const char *path, Error *error)
{
    static const char *const no_old_files[] = {NULL};
    *draft = (FolderDraft){.created = !path_exists(path)};
    const bool begun = folder_create(path, error) && folder_lock(path, &draft->lock, error) &&
                       folder_check_empty(path, error) &&
                       file_set_begin(&draft->files, path, no_old_files, error);
    draft->draft_path = draft->files.draft_folder;
    return begun;
}

bool folder_draft_commit(FolderDraft *draft, Error *error)
{
    return file_set_commit(&draft->files, error);
}

void folder_draft_free(FolderDraft *draft)
{
    OWNED char *created = draft->created ? g_strdup(draft->files.folder) : NULL;
    file_set_free(&draft->files);
    if (created)
        g_rmdir(created); /* unless it has been filled */
    folder_unlock(&draft->lock);
    *draft = (FolderDraft){0};
}
