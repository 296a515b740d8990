#include "acquire/reopen.h"
#include "calibration/store.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/session/copies.h"
#include "formats/session/results.h"
#include "formats/subject_mark.h"
#include "jobs/chain/choices.h"
#include "jobs/chain/finish.h"
#include "jobs/chain/import_reference.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/output_name.h"

/* A folder also keeps the records of its earlier references. */
static void warn_unless_current(const char *path, const Reference *reference)
{
    SCOPED(json_release) json_t *record = NULL;
    Error ignored;
    if (!json_file_read(path, &record, &ignored) ||
        json_get_number(record, "checksum") != checksum_sound(&reference->responses))
        WARN("{{option reference}}: %s is not its folder's current reference, which is used instead; to go "
             "back to an earlier one, copy its record to reference.json",
             path);
}

static bool read_reference(const Session *session, const char *source, Reference *reference, Error *error)
{
    const bool is_record = path_has_extension(source, ".json") && !path_is_folder(source);
    OWNED char *simulated = path_join(source, "simulated");
    OWNED char *folder = session->simulated && reference_exists(simulated) ? string_copy(simulated)
                         : is_record                                       ? path_folder(source)
                                                                           : string_copy(source);
    const bool imported = session_is_imported(session);
    if (imported && !is_record && !path_is_folder(source))
        return reference_from_recording(session, source, reference, error);
    if (!path_exists(source) || !reference_exists(folder))
        return REFUSE(error, "{{option reference}}: %s holds no reference; name %s", source,
                      imported ? "a calibration folder, or a recording with the head absent"
                               : "the config's [calibration] folder");
    if (!(imported
              ? reference_from_folder(session, folder, reference, error)
              : calibration_load_reference(folder, &session->config, session->simulated, reference, error)))
        return false;
    if (is_record && !imported)
        warn_unless_current(source, reference);
    return true;
}

static bool load_reference(const Session *session, const char *source, Reference *reference, Error *error)
{
    if (!read_reference(session, source, reference, error))
        return false;
    if (session->config.processing.equalisation == EQUALISE_NONE)
        WARN("{{option reference}} is not divided out, since the equalisation is none; add {{option "
             "equalisation free-field}}");
    return true;
}

static bool rename_subject(const Request *request, Session *session, Error *error)
{
    const char *name = request_text(request, "subject");
    if (name && !*name)
        return REFUSE(error, "{{option subject}} is empty; give a name");
    if (name)
        session_rename_subject(session, name);
    return true;
}

/* A variant replaces an earlier one of the same subject, and nothing else. */
static bool claim_folder(const Request *request, const Session *session, FolderLock *lock, Error *error)
{
    static const char *const files[][2] = {
        {MEASURED_NAME, ".sofa"}, {HRTF_NAME, ".sofa"}, {REPORT_NAME, ".html"}};
    const char *folder = request_text(request, "output");
    SCOPED(hrir_set_free) HrirSet named = {0};
    attributes_set(&named.attributes, NAME_ATTRIBUTE, "%.200s", session->config.subject.name);
    if (!request_check_output(request, "", error))
        return false;
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        OWNED char *path = path_join(folder, files[i][0]);
        if (!output_may_replace(request, path, files[i][1], error) ||
            !output_claim(path, session->folder, CLAIM_KEEPS, &named, error))
            return false;
    }
    return folder_create(folder, error) && folder_lock(folder, lock, error);
}

bool process_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *folder = request->operands.items[0], *source = request_text(request, "reference");
    SCOPED(folder_unlock) FolderLock lock = {0};
    SCOPED(session_free) Session session = {0};
    SCOPED(reference_free) Reference reference = {0};
    SCOPED(json_release) json_t *choices = json_object();
    const ChainRequest chain = {choices, source ? &reference : NULL, request_has(request, "without-damaged"),
                                .folder = request_text(request, "output")};
    if ((!chain.folder && !folder_lock(folder, &lock, error)) || !session_reopen(folder, &session, error))
        return false;
    session_use_copies(&session);
    return rename_subject(request, &session, error) &&
           choices_apply(request, &session.config, choices, error) &&
           (!source || load_reference(&session, source, &reference, error)) &&
           (!chain.folder || claim_folder(request, &session, &lock, error)) &&
           finish_session(&session, &chain, result, error);
}
