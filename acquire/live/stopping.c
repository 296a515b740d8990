#include "acquire/live/stopping.h"

#include <math.h>

#include "acquire/live/schedule.h"
#include "core/host.h"
#include "core/notice.h"
#include "formats/session/target.h"

bool stopping_is_due(const Session *session)
{
    TakeRequest request;
    return session_needs_fit(session) && !schedule_next(session, false, &request);
}

bool stopping_decide(Session *session, const RunOptions *options, Error *error)
{
    while (options->fit && stopping_is_due(session)) {
        FitRecord fit = {.round = session_open_round(session), .expected_db = NAN, .bound_db = NAN};
        Error failure;
        if (interrupt_requested())
            return FAIL(error, "interrupted");
        /* The subject is there now, and processing can be mended later. */
        if (!options->fit(session, options->reference, &fit, &failure))
            WARN("the takes so far cannot be held against [plan] target: %s", failure.message);
        if (!session_note_fit(session, &fit, error))
            return false;
        if (!isnan(fit.bound_db))
            notice(NOTICE_INFO, "From %zu directions the fit is surely within %.2f dB; the target is %g dB.",
                   fit.directions, fit.bound_db, session->config.plan.target_db);
    }
    return true;
}
