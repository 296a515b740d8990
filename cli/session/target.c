#include "cli/session/target.h"

#include <math.h>

#include "cli/output.h"
#include "core/notice.h"
#include "formats/json.h"
#include "formats/session/target.h"
#include "jobs/chain/target.h"

static void put_stop(json_t *json, const char *key, TargetStop stop)
{
    if (!stop.directions) {
        json_object_set_new(json, key, json_null());
        return;
    }
    json_t *object = json_add_object(json, key);
    json_set_count(object, "directions", stop.directions);
    json_set_number(object, "duration_s", stop.duration_s);
}

bool say_forecast(const Setup *setup, json_t *json, Error *error)
{
    const double target_db = setup->config.plan.target_db;
    TargetForecast forecast;
    if (isnan(target_db))
        return true;
    if (!target_forecast(&setup->config, &setup->route, &setup->spacing, &forecast, error))
        return false;
    json_t *target = json_add_object(json, "target");
    json_set_number(target, "target_db", target_db);
    put_stop(target, "usual", forecast.usual);
    put_stop(target, "hard", forecast.hard);
    if (!forecast.usual.directions) {
        say("Target:     %g dB, so expect the whole plan to be measured\n", target_db);
        WARN("[plan] target is likely out of reach: the whole plan brings a usual head to %.1f dB; raise it, "
             "or "
             "use %s",
             forecast.whole_db, setup->config.output.prior ? "a finer grid" : "a prior or a finer grid");
        return true;
    }
    say("Target:     %g dB, which a usual head meets after about %zu directions and %s,\n", target_db,
        forecast.usual.directions, duration_text(forecast.usual.duration_s).text);
    if (forecast.hard.directions)
        say("            and one that is hard to predict after %zu and %s\n", forecast.hard.directions,
            duration_text(forecast.hard.duration_s).text);
    else
        say("            while one that is hard to predict may not meet it at all\n");
    return true;
}

void say_target_outcome(const Session *session, json_t *json)
{
    const FitRecord *fit = &session->fit;
    const size_t spared = session_tally(session).spared;
    if (isnan(session->config.plan.target_db))
        return;
    json_t *target = json_add_object(json, "target");
    json_set_number(target, "target_db", session->config.plan.target_db);
    json_set_flag(target, "met", session_meets_target(session));
    json_set_number(target, "expected_db", fit->expected_db);
    json_set_number(target, "bound_db", fit->bound_db);
    json_set_count(target, "spared_directions", spared);
    if (!session_meets_target(session))
        return; /* a warning has said so */
    say("The target of %g dB is met: over the part of the sphere that the plan spans, the error is about "
        "%.2f dB.\n",
        session->config.plan.target_db, fit->expected_db);
    if (spared)
        say("%zu of the %zu planned directions were not needed.\n", spared, session->route.count);
}
