#include "cli/session/finish.h"

#include "cli/estimate_text.h"
#include "cli/output.h"
#include "cli/session/target.h"
#include "cli/verdict.h"
#include "core/memory.h"
#include "formats/json.h"

static void tell_files(const Results *results, bool fitted, json_t *json)
{
    const HrirSet *measured = &results->measured;
    json_set_text(json, "measured", measured->count ? results->measured_path : NULL);
    json_set_text(json, "output", fitted ? results->hrtf_path : NULL);
    json_set_text(json, "report", results->report_path);
    say("\n");
    if (measured->count) {
        json_set_number(json, "rate_hz", measured->rate_hz);
        json_set_count(json, "taps", measured->taps);
        say("%s: %zu measured direction%s, %zu taps at %g Hz\n", results->measured_path, measured->count,
            measured->count == 1 ? "" : "s", measured->taps, measured->rate_hz);
    }
    if (fitted) {
        json_set_count(json, "directions", results->hrtf.count);
        json_set_text(json, "method", results->fit.method);
        say("%s: %zu directions, fitted by the method %s\n", results->hrtf_path, results->hrtf.count,
            results->fit.method);
    }
    say("%s: the report, to open in a browser\n\n", results->report_path);
}

static void tell_withheld(const Session *session, json_t *json)
{
    json_set_text(json, "measured", NULL);
    json_set_text(json, "output", NULL);
    json_set_text(json, "report", NULL);
    say("\nNo file was written, and the earlier results in %s are kept. What follows is not about them.\n\n",
        session->folder);
}

bool finish_session(const Session *stored, const ChainRequest *request, Result *result, Error *error)
{
    SCOPED(results_free) Results results = {0};
    if (!chain_run(stored, request, &results, error))
        return false;
    const Session *session = &results.outcome.judged;
    const bool fitted = results.hrtf.count > 0;
    summary_to_json(&results.outcome, result->json);
    json_set_flag(result->json, "earlier_results_kept", results.withheld);
    if (results.withheld)
        tell_withheld(session, result->json);
    else
        tell_files(&results, fitted, result->json);
    if (results.outcome.direction_doubt_deg > 0)
        say("The directions were found from the head's poses, and are sure to about %.1f°.\n\n",
            results.outcome.direction_doubt_deg);
    say_target_outcome(session, result->json);
    if (fitted)
        say_estimate(&results.fit.estimate, result->json);
    say("%s", fitted && results.fit.estimate.known ? "\n" : "");
    say_verdict(&results.verdict, result->json);
    result->flagged = result->flagged || session_tally(session).failed > 0;
    *error = results.fit_failure;
    return fitted || result->flagged || !error->kind;
}
