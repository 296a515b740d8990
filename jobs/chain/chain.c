#include "jobs/chain/chain.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "formats/grid_file.h"
#include "formats/session/copies.h"
#include "formats/session/headphones.h"
#include "formats/session/results.h"
#include "formats/sofa/sofa.h"
#include "jobs/chain/choices.h"
#include "jobs/chain/doubts.h"
#include "jobs/chain/fit_request.h"
#include "jobs/chain/headphones.h"
#include "jobs/chain/measured.h"
#include "jobs/chain/replace.h"
#include "process/equalise.h"
#include "report/overview.h"

void results_free(Results *results)
{
    outcome_free(&results->outcome);
    free(results->measured_path);
    free(results->hrtf_path);
    free(results->report_path);
    hrir_set_free(&results->measured);
    hrir_set_free(&results->hrtf);
    report_decays_free(&results->decays);
    string_list_free(&results->warnings);
    summary_free(&results->summary);
    verdict_free(&results->verdict);
}

typedef struct {
    const Session *session; /* as the outcome has it */
    const ChainRequest *request;
    StoredResults earlier;
    Calibration calibration; /* its reference may be borrowed from the request */
    FitRequest fit;
    FileSet files; /* not begun where nothing is written */
} Chain;

static void chain_free(Chain *chain)
{
    if (chain->request->reference)
        chain->calibration.reference = (Reference){0};
    stored_results_free(&chain->earlier);
    calibration_free(&chain->calibration);
    fit_request_free(&chain->fit);
    file_set_free(&chain->files);
}

static bool load_calibration(Chain *chain, Error *error)
{
    const Session *session = chain->session;
    Reference *reference = &chain->calibration.reference;
    OWNED char *copies = session_calibration_folder(session->folder);
    if (level_exists(copies) && !level_read(copies, &chain->calibration.level, error))
        return false;
    if (chain->request->reference) {
        *reference = *chain->request->reference;
        return true;
    }
    if (!reference_exists(copies))
        return !chain->earlier.divided || session->config.processing.equalisation == EQUALISE_NONE ||
               REFUSE(error,
                      "%s has lost reference.json, with which the earlier results were made; restore it, or "
                      "name the config's [calibration] folder with {{job process --reference}}",
                      copies);
    return calibration_load_copied_reference(copies, &session->config, session->simulated, reference, error);
}

static bool check_copy(const Chain *chain, const char *path, const char *flag, Error *error)
{
    return !path || json_object_get(chain->request->choices, flag) ||
           session_check_copy(chain->session, path, flag, error);
}

static bool load(Chain *chain, Error *error)
{
    const Config *config = &chain->session->config;
    char *const *corrections = config->microphones.corrections;
    if (!load_calibration(chain, error))
        return false;
    const bool divided =
        chain->calibration.reference.count && config->processing.equalisation != EQUALISE_NONE;
    return (divided || (check_copy(chain, corrections[0], "left-correction", error) &&
                        check_copy(chain, corrections[1], "right-correction", error))) &&
           (grid_is_generated(config->output.grid) ||
            check_copy(chain, config->output.grid, "grid", error)) &&
           fit_request_load(config, &chain->fit, error);
}

static bool draft(const Chain *chain, const char *name, const HrirSet *set, Error *error)
{
    OWNED char *path = chain->files.folder ? file_set_draft(&chain->files, name) : NULL;
    return !path || sofa_write(path, set, error);
}

static bool measure(Chain *chain, Results *results, Error *error)
{
    const Reference *reference = calibration_reference(&chain->calibration);
    warn_of_gaps(chain->session, &chain->calibration);
    notice_collect(&results->warnings);
    const bool done = measured_responses(&results->outcome, reference, chain->request->deconvolved,
                                         &results->measured, &results->decays, error);
    if (done)
        warn_of_doubts(chain->session);
    notice_collect(NULL);
    if (done)
        choices_warn_idle(chain->session, reference, chain->request->choices);
    return done && (!results->measured.count || draft(chain, MEASURED_NAME, &results->measured, error));
}

/* Without a reference, only what all directions share tells the colour of the loudspeakers and microphones.
 */
static bool upsample_uncoloured(const Chain *chain, Results *results)
{
    const bool coloured = chain->session->config.processing.equalisation == EQUALISE_FREE_FIELD &&
                          !calibration_reference(&chain->calibration);
    SCOPED(hrir_set_free)
    HrirSet equalised = coloured ? diffuse_field_copy(&results->measured) : (HrirSet){0};
    UpsampleOptions options = chain->fit.options;
    options.placed =
        results->outcome.findings.checked && chain->session->config.processing.geometry != GEOMETRY_STATED;
    return upsample(coloured ? &equalised : &results->measured, &chain->fit.grid, &options, &results->hrtf,
                    &results->fit, &results->fit_failure);
}

static void fit(const Chain *chain, Results *results)
{
    Error *failure = &results->fit_failure;
    error_set(failure, ERROR_FAILED, "the session has no good take yet, so there is no HRTF");
    if (findings_forbid_fit(&results->outcome.findings) ||
        (results->measured.count && too_few_to_fit(chain->session)))
        *failure = (Error){ERROR_NONE};
    else if (!results->measured.count || !upsample_uncoloured(chain, results) ||
             !draft(chain, HRTF_NAME, &results->hrtf, failure))
        hrir_set_free(&results->hrtf);
}

/* Empty where none were measured. A damaged file must not cost the results. */
static HrirSet subjects_headphones(const Session *session, const ReportInput *input)
{
    OWNED char *path = session_headphones_path(session->folder);
    HrirSet filter = {0};
    Error error;
    if (path && input->hrtf && !headphones_for_fit(path, input->hrtf, input->measured, &filter, &error))
        WARN("the report plays without the subject's headphones: %s", error.message);
    return filter;
}

static void judge(const Chain *chain, Results *results)
{
    const Session *session = chain->session;
    const HrirSet *measured = results->measured.count ? &results->measured : NULL;
    const bool fitted = results->hrtf.count > 0;
    ReportSession *shown = &results->summary.shown;
    summary_build(session, &chain->calibration,
                  fitted ? &results->hrtf.attributes : &results->measured.attributes, &results->summary);
    shown->geometry = findings_for_report(&results->outcome.findings, session);
    shown->decays = &results->decays;
    shown->warnings = &results->warnings;
    shown->fit_failure =
        measured && !fitted && results->fit_failure.kind ? results->fit_failure.message : NULL;
    results->report = (ReportInput){session->config.subject.name, fitted ? &results->hrtf : measured,
                                    measured, fitted ? &results->fit.estimate : NULL, shown};
    results->verdict = verdict_of(&results->report);
}

static bool work_out(Chain *chain, Results *results, Error *error)
{
    if (!measure(chain, results, error))
        return false;
    fit(chain, results);
    judge(chain, results);
    return true;
}

static bool make_drafts(Chain *chain, const char *folder, Results *results, Error *error)
{
    if (!load(chain, error) || !results_begin(folder, &chain->files, error) ||
        !work_out(chain, results, error))
        return false;
    OWNED char *path = file_set_draft(&chain->files, REPORT_NAME);
    ReportInput input = results->report;
    SCOPED(hrir_set_free) HrirSet headphones = subjects_headphones(chain->session, &input);
    input.headphones = headphones.count ? &headphones : NULL;
    return report_write(path, &input, error);
}

static Chain chain_begin(const Session *stored, const ChainRequest *request, Results *results)
{
    *results = (Results){.outcome = outcome_new(stored)};
    results->outcome.raw = request->raw;
    return (Chain){&results->outcome.judged, request, stored_results_find(stored->folder)};
}

bool chain_examine(const Session *stored, const ChainRequest *request, Results *results, Error *error)
{
    SCOPED(chain_free) Chain chain = chain_begin(stored, request, results);
    return load(&chain, error) && work_out(&chain, results, error);
}

bool chain_run(const Session *stored, const ChainRequest *request, Results *results, Error *error)
{
    SCOPED(chain_free) Chain chain = chain_begin(stored, request, results);
    const Session *session = chain.session;
    const char *folder = request->folder ? request->folder : stored->folder;
    results->measured_path = path_join(folder, MEASURED_NAME);
    results->hrtf_path = path_join(folder, HRTF_NAME);
    results->report_path = path_join(folder, REPORT_NAME);
    const bool drafted = make_drafts(&chain, folder, results, error);
    if (request->folder)
        return drafted && results_commit(session, request->choices, &chain.files, error);
    results->withheld = drafted && earlier_results_stay(session, request, &chain.earlier, results);
    if (drafted && !results->withheld &&
        replace_results(&results->outcome, request, &chain.earlier, &chain.files, error))
        return true;
    stored_results_warn_kept(&chain.earlier, session);
    return results->withheld;
}

json_t *results_overview_row(const Results *results)
{
    return overview_row(&results->report, &results->verdict, session_tally(&results->outcome.judged).retakes);
}
