#include "formats/file_set.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "formats/file.h"

#define DRAFT ".hrtfrig-draft"
#define READY ".hrtfrig-ready"
#define OLD ".hrtfrig-old"

/* A link is never followed, since it may lead to somebody's files. */
static bool is_true_folder(const char *path)
{
    return path_is_folder(path) && !g_file_test(path, G_FILE_TEST_IS_SYMLINK);
}

static void remove_within(const char *folder, const char *name)
{
    OWNED char *path = path_join(folder, name);
    g_autoptr(GDir) entries = is_true_folder(path) ? g_dir_open(path, 0, NULL) : NULL;
    for (const char *entry; entries && (entry = g_dir_read_name(entries));)
        remove_within(path, entry);
    g_remove(path);
}

/* Passes over names that are not there. */
static bool move(const char *from_folder, const char *name, const char *to_folder, Error *error)
{
    OWNED char *from = path_join(from_folder, name);
    OWNED char *to = path_join(to_folder, name);
    return !path_is_taken(from) || !g_rename(from, to) ||
           FAIL(error, "cannot move %s to %s: %s; check the folder and its permissions", from, to,
                strerror(errno));
}

/* Empties one of our hidden folders into the one above. After a failure its files are all back in it. */
static bool move_out(const char *folder, const char *hidden_name, Error *error)
{
    OWNED char *hidden = path_join(folder, hidden_name);
    SCOPED(string_list_free) StringList names = {0};
    if (!is_true_folder(hidden))
        return true;
    if (!folder_list(hidden, &names, error))
        return false;
    for (size_t i = 0; i < names.count; i++)
        if (!move(hidden, names.items[i], folder, error)) {
            while (i--)
                move(folder, names.items[i], hidden, &(Error){0});
            return false;
        }
    disk_sync(folder);
    return true;
}

static bool is_within(const char *folder, const char *name)
{
    OWNED char *path = path_join(folder, name);
    return is_true_folder(path);
}

/* The old files go before the mark that they are no longer wanted. */
static bool settle(const char *folder, Error *error)
{
    if (!move_out(folder, is_within(folder, READY) ? READY : OLD, error))
        return false;
    remove_within(folder, OLD);
    if (!is_within(folder, OLD))
        remove_within(folder, READY);
    remove_within(folder, DRAFT);
    return true;
}

bool folder_lock(const char *path, FolderLock *lock, Error *error)
{
    const int descriptor = disk_lock(path);
    if (descriptor < 0 && errno == EWOULDBLOCK)
        return FAIL(error, "%s is in use by another hrtfrig; wait until that one has ended", path);
    if (descriptor < 0)
        return REFUSE(error, "cannot open the folder %s: %s; check the path", path, strerror(errno));
    *lock = (FolderLock){true, descriptor};
    return settle(path, error);
}

void folder_unlock(FolderLock *lock)
{
    if (lock->held)
        g_close(lock->descriptor, NULL);
    *lock = (FolderLock){0};
}

void file_set_settle(const char *folder)
{
    SCOPED(folder_unlock) FolderLock lock = {0};
    if (is_within(folder, OLD) || is_within(folder, READY))
        folder_lock(folder, &lock, &(Error){0});
}

bool file_set_begin(FileSet *set, const char *folder, const char *const *names, Error *error)
{
    *set = (FileSet){string_copy(folder), path_join(folder, DRAFT), names};
    for (; *names; names++) {
        OWNED char *path = path_join(folder, *names);
        if (path_is_folder(path))
            return REFUSE(error, "cannot write %s: it is a folder; move it away", path);
    }
    return folder_create(set->draft_folder, error);
}

char *file_set_draft(const FileSet *set, const char *name)
{
    return path_join(set->draft_folder, name);
}

bool file_set_commit(FileSet *set, Error *error)
{
    OWNED char *old = path_join(set->folder, OLD);
    OWNED char *ready = path_join(set->folder, READY);
    disk_hold_signals(true);
    bool done = folder_create(old, error);
    for (const char *const *name = set->names; done && *name; name++)
        done = move(set->folder, *name, old, error);
    done = done && (!g_rename(set->draft_folder, ready) ||
                    FAIL(error, "cannot write %s: %s; check the disk", ready, strerror(errno)));
    disk_sync(set->folder);
    if (done && !settle(set->folder, error)) {
        g_rename(ready, set->draft_folder);
        done = false;
    }
    if (!done)
        settle(set->folder, &(Error){0});
    disk_hold_signals(false);
    return done;
}

void file_set_free(FileSet *set)
{
    if (set->folder)
        remove_within(set->folder, DRAFT);
    free(set->folder);
    free(set->draft_folder);
    *set = (FileSet){0};
}
