#include "jobs/chain/finish.h"

#include <math.h>

#include "core/memory.h"
#include "formats/json.h"
#include "formats/session/target.h"
#include "jobs/result_json.h"

static void add_files(const Results *results, json_t *json)
{
    const bool measured = !results->withheld && results->measured.count,
               fitted = !results->withheld && results->hrtf.count;
    json_set_flag(json, "earlier_results_kept", results->withheld);
    json_set_text(json, "measured", measured ? results->measured_path : NULL);
    json_set_text(json, "output", fitted ? results->hrtf_path : NULL);
    json_set_text(json, "report", results->withheld ? NULL : results->report_path);
    if (measured) {
        json_set_number(json, "rate_hz", results->measured.rate_hz);
        json_set_count(json, "taps", results->measured.taps);
    }
    if (fitted) {
        json_set_count(json, "directions", results->hrtf.count);
        json_set_text(json, "method", results->fit.method);
    }
}

static void add_target(const Session *session, json_t *json)
{
    const FitRecord *fit = &session->fit;
    if (isnan(session->config.plan.target_db))
        return;
    json_t *target = json_add_object(json, "target");
    json_set_number(target, "target_db", session->config.plan.target_db);
    json_set_flag(target, "met", session_meets_target(session));
    json_set_number(target, "expected_db", fit->expected_db);
    json_set_number(target, "bound_db", fit->bound_db);
    json_set_count(target, "spared_directions", session_tally(session).spared);
}

bool finish_session(const Session *stored, const ChainRequest *request, Result *result, Error *error)
{
    SCOPED(results_free) Results results = {0};
    if (!chain_run(stored, request, &results, error))
        return false;
    const Session *session = &results.outcome.judged;
    const bool fitted = results.hrtf.count > 0;
    summary_to_json(&results.outcome, result->json);
    add_files(&results, result->json);
    add_target(session, result->json);
    if (fitted)
        result_add_estimate(result->json, &results.fit.estimate);
    result_add_verdict(result->json, &results.verdict);
    result->showable = true;
    result->flagged = result->flagged || session_tally(session).failed > 0 ||
                      results.verdict.faulty_responses || findings_have_fault(&results.outcome.findings);
    *error = results.fit_failure;
    return fitted || result->flagged || !error->kind;
}
