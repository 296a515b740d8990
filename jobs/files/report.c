#include "report/report.h"
#include "formats/file.h"
#include "formats/session/headphones.h"
#include "formats/session/session.h"
#include "formats/sofa/sofa.h"
#include "formats/subject_mark.h"
#include "jobs/batch/batch.h"
#include "jobs/chain/headphones.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/result_json.h"
#include "process/screen/contradicted.h"
#include "process/screen/screen.h"
#include "report/headphones.h"

/* Leaves the set empty where the option was not given. */
static bool option_hrtf(const Request *request, const char *option, HrirSet *set, Error *error)
{
    const char *path = request_text(request, option);
    double distance_m = 0;
    if (!path)
        return true;
    if (!request_distance(request, &distance_m, error) || !sofa_read(path, distance_m, set, error))
        return false;
    warn_of_faults(set, path, NULL); /* the verdict is of IN alone */
    return true;
}

/* Those of the option, or else of the session in which the HRTF lies. */
static bool find_headphones(const Request *request, const char *path, const HrirSet *hrtf, HrirSet *filter,
                            Error *error)
{
    OWNED char *folder = path_folder(path);
    OWNED char *kept = session_exists(folder) ? session_headphones_path(folder) : NULL;
    const char *chosen = request_has(request, "headphones") ? request_text(request, "headphones") : kept;
    return !chosen || headphones_for_file(chosen, path, hrtf, filter, error);
}

static bool report_on_headphones(const Request *request, const char *path, const char *output, json_t *json,
                                 Error *error)
{
    SCOPED(hrir_set_free) HrirSet seatings = {0};
    if (request_has(request, "against") || request_has(request, "measured") ||
        request_has(request, "headphones"))
        return REFUSE(error, "%s holds headphones, and the options are for a head; leave them out", path);
    if (!sofa_read_headphones(path, &seatings, error) ||
        !output_claim(output, path, batch_claim(request), &seatings, error) ||
        !headphones_page_write(output, &seatings, error))
        return false;
    json_set_text(json, "output", output);
    json_set_count(json, "seatings", seatings.count);
    return batch_claim(request) != CLAIM_KEEPS ||
           subject_mark_add(output, ".html", &seatings.attributes, error);
}

static bool report_file(const Request *request, const char *operand, const char *output,
                        const void *unused __attribute__((unused)), json_t *json, Error *error)
{
    const char *against_path = request_text(request, "against");
    OWNED char *path = sofa_input_path(operand);
    SCOPED(hrir_set_free) HrirSet hrtf = {0}, against = {0}, measured = {0}, headphones = {0};
    if (sofa_holds_headphones(operand))
        return report_on_headphones(request, operand, output, json, error);
    if (!request_hrtf(request, operand, &hrtf, error) ||
        !output_claim(output, operand, batch_claim(request), &hrtf, error) ||
        !option_hrtf(request, "against", &against, error) ||
        !option_hrtf(request, "measured", &measured, error) ||
        !find_headphones(request, path, &hrtf, &headphones, error))
        return false;

    const ErrorEstimate estimate = known_contradictions(&hrtf, measured.count ? &measured : &hrtf);

    /* Every session calls its result hrtf.sofa, so two of them need their folders to be told apart. */
    const bool namesakes = against_path && string_same(path_name(path), path_name(against_path));
    const ReportInput input = {
        .title = namesakes || path_is_folder(operand) ? path : path_name(path),
        .hrtf = &hrtf,
        .measured = measured.count ? &measured : NULL,
        .estimate = &estimate,
        .against = against.count ? &against : NULL,
        .against_title = against_path && !namesakes ? path_name(against_path) : against_path,
        .headphones = headphones.count ? &headphones : NULL,
        .file_warnings = &host_current()->warnings,
    };
    if (!report_write(output, &input, error) ||
        (batch_claim(request) == CLAIM_KEEPS && !subject_mark_add(output, ".html", &hrtf.attributes, error)))
        return false;

    json_set_text(json, "output", output);
    json_set_count(json, "directions", hrtf.count);
    SCOPED(verdict_free) Verdict verdict = verdict_of(&input);
    result_add_verdict(json, &verdict);
    return true;
}

bool report_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    if (request->operands.count > 1 && request_has(request, "measured"))
        return REFUSE(error,
                      "{{option measured}} belongs to one input; leave it out, or report on each alone");
    return batch_run(request, &(Task){".html", report_file, NULL}, result, error);
}
