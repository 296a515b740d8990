#include "jobs/publish/folder.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/folder_draft.h"
#include "formats/sofa/sofa.h"
#include "formats/subject_mark.h"
#include "formats/text/text.h"
#include "report/overview.h"

#define DATABASE_FORMAT "hrtfrig database"
#define SUBJECT_FORMAT "hrtfrig published subject"
#define LISTS README_NAME " " TABLE_NAME " " CHECKSUMS_NAME " " OVERVIEW_NAME
#define DRAFTS ".*.??????.draft" /* that a killed run has left */

enum { VERSION = 1 };

/* `patterns` are parted by blanks. */
static bool remove_matching(const char *folder, const char *patterns, Error *error)
{
    g_auto(GStrv) each = g_strsplit(patterns, " ", 0);
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));)
        for (char **pattern = each; *pattern; pattern++) {
            OWNED char *path = g_pattern_match_simple(*pattern, name) ? path_join(folder, name) : NULL;
            if (path && g_unlink(path))
                return FAIL(error, "cannot remove %s: %s; check its permissions", path, strerror(errno));
        }
    return true;
}

bool database_open(const char *folder, FolderLock *lock, Error *error)
{
    OWNED char *path = path_join(folder, MARK_NAME);
    SCOPED(json_release) json_t *mark = NULL;
    if (!folder_create(folder, error) || !folder_lock(folder, lock, error))
        return false;
    if (path_exists(path))
        return json_file_read(path, &mark, error) &&
               (json_check_format(mark, DATABASE_FORMAT, VERSION, error) || FAIL_AT(error, "%s", path)) &&
               remove_matching(folder, DRAFTS, error);
    mark = json_pack("{ss si}", "format", DATABASE_FORMAT, "version", VERSION);
    return folder_check_empty(folder, error) && json_file_write(path, mark, error);
}

json_t *subject_record_new(void)
{
    return json_pack("{ss si}", "format", SUBJECT_FORMAT, "version", VERSION);
}

char *subject_record_name(const char *id)
{
    return string_format("%s/%s.json", id, id);
}

static char *record_path(const char *folder, const char *id)
{
    OWNED char *name = subject_record_name(id);
    return path_join(folder, name);
}

json_t *subject_record_read(const char *folder, const char *id)
{
    OWNED char *path = record_path(folder, id);
    SCOPED(json_release) json_t *record = NULL;
    Error ignored;
    const bool read = json_file_read(path, &record, &ignored) &&
                      json_check_format(record, SUBJECT_FORMAT, VERSION, &ignored);
    return read ? json_incref(record) : NULL;
}

bool subject_record_write(const char *folder, const char *id, const json_t *record, Error *error)
{
    OWNED char *within = path_join(folder, id);
    OWNED char *path = record_path(folder, id);
    return folder_create(within, error) && json_file_write(path, record, error);
}

static bool has_sets(const char *folder, const char *id)
{
    OWNED char *within = path_join(folder, id);
    OWNED char *pattern = string_format("%s_measured_*.sofa", id);
    SCOPED(string_list_free) StringList names = {0};
    folder_list(within, &names, &(Error){0});
    for (size_t i = 0; i < names.count; i++)
        if (g_pattern_match_simple(pattern, names.items[i]))
            return true;
    return false;
}

static bool has_head(const char *folder, const char *id)
{
    OWNED char *path = string_format("%s/%s.sofa", folder, id);
    SCOPED(attributes_free) Attributes marks = subject_marks_read(path);
    const char *day = attributes_get(&marks, "DateModified");
    return !g_strcmp0(attributes_get(&marks, NAME_ATTRIBUTE), id) &&
           !g_strcmp0(attributes_get(&marks, "ApplicationName"), "hrtfrig") && day &&
           strlen(day) == SOFA_DAY_LETTERS;
}

/* Even a subject whose record is damaged, or whose folder was deleted by hand, must go when they withdraw. */
static bool is_subject(const char *folder, const char *id)
{
    SCOPED(json_release) json_t *record = subject_record_read(folder, id);
    return !strpbrk(id, " *?.") && (record || has_sets(folder, id) || has_head(folder, id));
}

/* Of an entry of the folder. The caller frees it. */
static char *id_of(const char *name)
{
    return g_strndup(name, strlen(name) - (g_str_has_suffix(name, ".sofa") ? strlen(".sofa") : 0));
}

bool subject_remove(const char *folder, const char *id, Error *error)
{
    OWNED char *within = path_join(folder, id);
    OWNED char *head = string_format("%s.sofa", id);
    OWNED char *sets =
        string_format("%s_measured_*.sofa %s_fitted_*.sofa %s_headphones_*.sofa " DRAFTS, id, id, id);
    OWNED char *record = string_format("%s.json", id);
    if (!is_subject(folder, id))
        return true;
    if (!remove_matching(folder, head, error) || !remove_matching(within, sets, error) ||
        !remove_matching(within, record, error))
        return false;
    g_rmdir(within); /* unless the laboratory has added files of its own */
    return true;
}

bool database_keep_only(const char *folder, const StringList *ids, StringList *removed, Error *error)
{
    SCOPED(string_list_free) StringList names = {0};
    if (!folder_list(folder, &names, error))
        return false;
    for (size_t i = 0; i < names.count; i++) {
        OWNED char *name = id_of(names.items[i]);
        if (string_list_has(ids, name) || !is_subject(folder, name))
            continue;
        if (!remove_matching(folder, LISTS, error) || !subject_remove(folder, name, error))
            return false;
        string_list_add(removed, "%s", name);
    }
    return true;
}

void database_warn_of_strays(const char *folder, const StringList *ids)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        OWNED char *stem = id_of(name);
        OWNED char *path = path_join(folder, name);
        if (!string_list_has(ids, stem) && !text_is_among(name, LISTS " " MARK_NAME))
            WARN("%s holds what {{job publish}} did not make, and may name a subject or belong to one who "
                 "withdrew; check it before you upload the folder",
                 path);
    }
}
