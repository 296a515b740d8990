#include "formats/session/results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/calibration/stamp.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/session/copies.h"
#include "formats/sofa/container.h"

#define RECORD_NAME "results.json"

static const char *const names[] = {MEASURED_NAME, HRTF_NAME, REPORT_NAME, RECORD_NAME, NULL};

/* The SOFA files speak for themselves, since the first release wrote no record. */
static bool look_at(const char *folder, const char *name, StoredResults *stored)
{
    OWNED char *path = path_join(folder, name);
    SCOPED(container_close) Container file = {0};
    SCOPED(attributes_free) Attributes attributes = {0};
    Error ignored;
    size_t size;
    if (!file_size(path, &size, &ignored))
        return false;
    if (stored->directions || !container_open(path, &file, &ignored))
        return true;
    container_attributes(&file, NULL, &attributes);
    const char *takes = attributes_get(&attributes, "Takes"),
               *reference = attributes_get(&attributes, "Reference");
    stored->directions = takes ? strtoul(takes, NULL, 10) : 0;
    stored->divided = reference && strstr(reference, "UTC");
    return true;
}

StoredResults stored_results_find(const char *folder)
{
    StoredResults stored = {0};
    OWNED char *path = path_join(folder, RECORD_NAME);
    SCOPED(json_release) json_t *record = NULL;
    Error error;
    stored.has_measured = look_at(folder, MEASURED_NAME, &stored);
    stored.has_hrtf = look_at(folder, HRTF_NAME, &stored);
    if (path_exists(path) && !json_file_read(path, &record, &error))
        WARN("%s is damaged, so the choices of the last {{job process}} are forgotten; give them again",
             path);
    stored.takes = json_get_number(record, "takes");
    stored.choices = json_incref(json_object_get(record, "choices"));
    stored.failed = json_incref(json_object_get(record, "failed"));
    return stored;
}

void stored_results_free(StoredResults *stored)
{
    json_decref(stored->choices);
    json_decref(stored->failed);
    *stored = (StoredResults){0};
}

void stored_results_warn_kept(const StoredResults *stored, const Session *session)
{
    if (!stored->has_measured && !stored->has_hrtf)
        return;
    if (stored->takes < (double)session->log.take_count)
        WARN("the earlier results in %s are kept, and are stale: they were made before the last %.0f of its "
             "%zu takes",
             session->folder, (double)session->log.take_count - stored->takes, session->log.take_count);
    else
        WARN("the earlier results in %s are kept unchanged; they are stale in whatever this command was to "
             "change",
             session->folder);
}

bool stored_results_copy_aside(const Session *session, char **folder, Error *error)
{
    if (!dated_folder_create(session->folder, "results", folder, error))
        return false;
    for (const char *const *name = names; *name; name++) {
        OWNED char *from = path_join(session->folder, *name);
        OWNED char *to = path_join(*folder, *name);
        if (path_exists(from) && !file_copy(from, to, error))
            return false;
    }
    return true;
}

void results_recall_subject(Session *session)
{
    OWNED char *path = path_join(session->folder, RECORD_NAME);
    SCOPED(json_release) json_t *record = NULL;
    Error ignored;
    const char *name = json_file_read(path, &record, &ignored) ? json_get_text(record, "subject") : "";
    if (*name && strcmp(name, session->config.subject.name) != 0)
        session_rename_subject(session, name);
}

bool results_begin(const char *folder, FileSet *files, Error *error)
{
    return file_set_begin(files, folder, names, error);
}

bool results_commit(const Session *session, json_t *choices, FileSet *files, Error *error)
{
    OWNED char *path = file_set_draft(files, RECORD_NAME);
    SCOPED(json_release) json_t *record = json_object();
    json_set_count(record, "takes", session->log.take_count);
    json_set_text(record, "subject", session->config.subject.name);
    json_t *failed = json_add_array(record, "failed");
    for (size_t i = 0; i < session->route.count; i++)
        if (session->log.progress[i].latest && !session->log.progress[i].good)
            json_array_append_new(failed, json_integer((json_int_t)i + 1));
    if (choices)
        json_object_set(record, "choices", choices);
    return json_file_write(path, record, error) && file_set_commit(files, error);
}
