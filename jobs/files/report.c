#include <string.h>

#include "formats/file.h"
#include "formats/session/headphones.h"
#include "formats/session/session.h"
#include "formats/sofa/sofa.h"
#include "formats/subject_mark.h"
#include "jobs/batch/batch.h"
#include "jobs/chain/chain.h"
#include "jobs/chain/choices.h"
#include "jobs/chain/headphones.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/output_name.h"
#include "jobs/result_json.h"
#include "process/screen/contradicted.h"
#include "process/screen/screen.h"
#include "report/headphones.h"
#include "report/overview.h"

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

/* Adds what the options ask for to `input`, and writes the page. */
static bool write_page(const Request *request, const char *operand, const char *output, ReportInput input,
                       Attributes *marks, json_t *json, Error *error)
{
    const char *against_path = request_text(request, "against");
    OWNED char *path = sofa_input_path(operand);
    SCOPED(hrir_set_free) HrirSet against = {0}, headphones = {0};
    if (input.hrtf && (!option_hrtf(request, "against", &against, error) ||
                       !find_headphones(request, path, input.hrtf, &headphones, error)))
        return false;

    /* Every session calls its result hrtf.sofa, so two of them need their folders to be told apart. */
    const bool namesakes = against_path && string_same(path_name(path), path_name(against_path));
    if (!input.session)
        input.title = namesakes || path_is_folder(operand) ? path : path_name(path);
    input.against = against.count ? &against : NULL;
    input.against_title = against_path && !namesakes ? path_name(against_path) : against_path;
    input.headphones = headphones.count ? &headphones : NULL;
    if (!report_write(output, &input, error) ||
        (batch_claim(request) == CLAIM_KEEPS && !subject_mark_add(output, ".html", marks, error)))
        return false;

    json_set_text(json, "output", output);
    json_set_count(json, "directions", input.hrtf ? input.hrtf->count : 0);
    SCOPED(verdict_free) Verdict verdict = verdict_of(&input);
    result_add_verdict(json, &verdict);
    return true;
}

static bool report_file(const Request *request, const char *operand, const char *output, json_t *json,
                        Error *error)
{
    SCOPED(hrir_set_free) HrirSet hrtf = {0}, measured = {0};
    if (!request_hrtf(request, operand, &hrtf, error) ||
        !output_claim(output, operand, batch_claim(request), &hrtf, error) ||
        !option_hrtf(request, "measured", &measured, error))
        return false;
    const ErrorEstimate estimate = known_contradictions(&hrtf, measured.count ? &measured : &hrtf);
    const ReportInput input = {.hrtf = &hrtf,
                               measured.count ? &measured : NULL,
                               &estimate,
                               .file_warnings = &host_current()->warnings};
    return write_page(request, operand, output, input, &hrtf.attributes, json, error);
}

/* With an empty `output`, it gives only the session's row of the overview. */
static bool report_session(const Request *request, const char *folder, const char *output, json_t *json,
                           Error *error)
{
    SCOPED(session_free) Session session = {0};
    SCOPED(json_release) json_t *choices = json_object();
    SCOPED(results_free) Results results = {0};
    if (!choices_reopen(folder, &session, choices, error) ||
        !chain_examine(&session, &(ChainRequest){choices}, &results, error))
        return false;
    if (request->operands.count > 1)
        json_object_set_new(json, "row", results_overview_row(&results));
    result_add_verdict(json, &results.verdict);
    return !*output ||
           (output_claim(output, folder, batch_claim(request), &results.measured, error) &&
            write_page(request, folder, output, results.report, &results.measured.attributes, json, error));
}

/* Options that say how to read a file ask for the session's hrtf.sofa as one. */
static bool is_whole_session(const Request *request, const char *operand)
{
    static const char *const of_files[] = {"measured", "mirror", "first-ear", "angles"};
    for (size_t i = 0; i < COUNT_OF(of_files); i++)
        if (request_has(request, of_files[i]))
            return false;
    return session_exists(operand);
}

static bool report_input(const Request *request, const char *operand, const char *output,
                         const void *unused __attribute__((unused)), json_t *json, Error *error)
{
    if (sofa_holds_headphones(operand))
        return report_on_headphones(request, operand, output, json, error);
    return (is_whole_session(request, operand) ? report_session : report_file)(request, operand, output, json,
                                                                               error);
}

/* Moves the rows out of a batch's results. */
static bool write_overview(const char *path, json_t *json, Error *error)
{
    SCOPED(json_release) json_t *rows = json_array();
    const json_t *files = json_object_get(json, "files");
    for (size_t i = 0; i < json_array_size(files); i++) {
        json_t *file = json_array_get(files, i), *row = json_object_get(file, "row");
        if (!row)
            continue;
        json_set_text(row, "session", json_get_text(file, "input"));
        json_array_append(rows, row);
        json_object_del(file, "row");
    }
    if (!json_array_size(rows))
        return true;
    OWNED char *page = overview_page("Sessions", rows, false);
    json_set_text(json, "overview", path);
    return file_write(path, page, strlen(page), error);
}

static bool overview_alone(const Request *request, const Task *task, Result *result, Error *error)
{
    const char *output = request_text(request, "output");
    SCOPED(string_list_free) StringList no_pages = {0};
    for (size_t i = 0; i < request->operands.count; i++)
        string_list_add(&no_pages, "%s", "");
    json_t *files = json_add_array(result->json, "files");
    result->showable = request_check_output(request, ".html", error) &&
                       batch_each(request, task, &request->operands, &no_pages, files, error) &&
                       write_overview(output, result->json, error);
    return result->showable && batch_conclude(files, "sessions", result->json, error);
}

static bool pages_and_overview(const Request *request, const Task *task, Result *result, Error *error)
{
    OWNED char *path = path_join(request_text(request, "output"), OVERVIEW_NAME);
    if (!output_may_replace(request, path, ".html", error))
        return false;
    const bool done = batch_run(request, task, result, error);
    const json_t *files = json_object_get(result->json, "files");
    for (size_t i = 0; i < json_array_size(files); i++)
        if (string_same(json_get_text(json_array_get(files, i), "output"), path)) /* a session named index */
            string_replace(&path,
                           string_format("%.*s-all.html", (int)(strlen(path) - strlen(".html")), path));
    return result->showable && write_overview(path, result->json, error) && done;
}

bool report_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const Task task = {".html", report_input, NULL};
    const char *output = request_text(request, "output");
    size_t sessions = 0;
    for (size_t i = 0; i < request->operands.count; i++)
        sessions += is_whole_session(request, request->operands.items[i]);
    if (request->operands.count == 1)
        return batch_run(request, &task, result, error);
    if (request_has(request, "measured"))
        return REFUSE(error,
                      "{{option measured}} belongs to one input; leave it out, or report on each alone");
    const bool alone =
        sessions == request->operands.count && output_name_is_of_a_file(output) && !path_is_folder(output);
    return (alone ? overview_alone : pages_and_overview)(request, &task, result, error);
}
