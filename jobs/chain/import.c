#include "jobs/chain/import.h"

#include "core/memory.h"
#include "core/notice.h"
#include "formats/session/copies.h"
#include "jobs/chain/fit_request.h"
#include "jobs/chain/free_head.h"
#include "jobs/chain/import_reference.h"

static bool write_reference(const Import *import, const char *folder, Error *error)
{
    SCOPED(reference_free) Reference reference = {0};
    OWNED char *copies = session_calibration_folder(folder);
    return !import_reference(import, 0) ||
           (reference_of_import(import, &reference, error) && reference_write(copies, &reference, error));
}

/* A mistyped grid or method shows before the long work. */
static bool check_fit(Config *config, Error *error)
{
    SCOPED(fit_request_free) FitRequest request = {0};
    config_complete(config);
    if (!fit_request_load(config, &request, error))
        return false;
    if (config->output.prior)
        string_replace(&config->output.prior, path_real(config->output.prior));
    return true;
}

static bool locate(Import *import, Error *error)
{
    return import->poses || import->table->rows->turn ? import_locate_every_sweep(import, error)
                                                      : import_locate(import, error);
}

static bool has_usable_take(const Import *import)
{
    for (size_t i = 0; i < import->table->count; i++)
        if (quality_is_usable(&import->takes[i].quality))
            return true;
    return false;
}

static bool study(Import *import, Error *error)
{
    if (!import_open(import, error) || !check_fit(import->config, error))
        return false;
    const bool examined =
        locate(import, error) && import_name_sources(import, error) && import_examine(import, error);
    const bool in_vain = examined ? !has_usable_take(import) : error->kind == ERROR_INPUT;
    if ((in_vain && !import_check_rate(import, error)) || !examined)
        return false;
    import_settle_drifts(import);
    return true;
}

/* A recording and a log that give no directions are no session. */
static bool check_poses(const Session *session, Error *error)
{
    SCOPED(outcome_free) Outcome outcome = outcome_new(session);
    notice_mute(true); /* all of it comes again with the results */
    const bool placed = place_free_head(&outcome, error);
    notice_mute(false);
    return placed;
}

static bool complete_draft(const char *folder, const Config *config, Error *error)
{
    SCOPED(session_free) Session session = {0};
    return session_open(folder, &session, error) && session_copy_inputs(&session, config, false, error) &&
           (!session_has_free_head(&session) || check_poses(&session, error));
}

bool import_session(Import *import, ClockChoice clock, const char *folder, FolderDraft *draft,
                    Session *session, DeconvolvedTakes *deconvolved, Error *error)
{
    file_set_settle(folder);
    if (session_exists(folder))
        return REFUSE(error,
                      "%s already holds a session, and is never overwritten; choose another folder, or run "
                      "{{job process}} on it to try other choices",
                      folder);
    notice_collect(&import->warnings);
    const bool studied = folder_check_empty(folder, error) && study(import, error);
    notice_collect(NULL);
    if (!studied || !folder_draft_begin(draft, folder, error) ||
        !write_reference(import, draft->draft_path, error) ||
        !import_store(import, clock, draft->draft_path, error) ||
        !complete_draft(draft->draft_path, import->config, error) || !folder_draft_commit(draft, error) ||
        !session_open(folder, session, error))
        return false;
    *deconvolved = import_hand_over(import, session);
    return true;
}
