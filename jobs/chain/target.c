#include "jobs/chain/target.h"

#include "acquire/plan/rounds.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/session/copies.h"
#include "jobs/chain/measured.h"
#include "process/plan/bound.h"
#include "process/plan/plan.h"

/* The fits of measured heads expect this much more error than the planner, and some so much more again. */
#define USUAL_WITH_PRIOR 1.1
#define HARD_HEAD 1.3

/* `*used` is NULL where the config has none. */
static bool load_prior(const Config *config, Prior *prior, const Prior **used, Error *error)
{
    *used = config->output.prior ? prior : NULL;
    return !*used || prior_read(config->output.prior, prior, error) || FAIL_AT(error, "[output] prior");
}

bool planner_of_config(const Config *config, const Grid *plan, Prior *prior, Planner *planner, Error *error)
{
    const Prior *used;
    return load_prior(config, prior, &used, error) && planner_new(plan, &(Grid){0}, used, planner, error);
}

bool target_order(const Config *config, Route *route, Error *error)
{
    if (isnan(config->plan.target_db))
        return true;
    if (config->turntable.continuous)
        return REFUSE(error,
                      "%s: [plan] target cannot end a continuous turn early, since one side would stay "
                      "unmeasured; leave out `target` or [turntable] continuous",
                      config->path);
    if (config->output.method && !string_same(config->output.method, "gp"))
        WARN(
            "%s: [plan] target is judged by the method gp, and [output] method = %s may leave a larger error",
            config->path, config->output.method);
    if (rounds_take_whole_stops(config, route)) {
        rounds_by_stop(config, route);
        return true;
    }
    SCOPED(grid_free) Grid plan = route_directions(route);
    SCOPED(prior_free) Prior prior = {0};
    SCOPED(planner_free) Planner planner = {0};
    if (!planner_of_config(config, &plan, &prior, &planner, error))
        return false;
    OWNED size_t *order = planner_rank(&planner, &plan);
    rounds_by_direction(config, order, route);
    return true;
}

bool target_forecast(const Config *config, const Route *route, const SweepSpacing *spacing,
                     Readiness readiness, TargetForecast *forecast, Error *error)
{
    SCOPED(grid_free) Grid plan = route_directions(route);
    SCOPED(prior_free) Prior prior = {0};
    SCOPED(planner_free) Planner planner = {0};
    *forecast = (TargetForecast){0};
    if (!planner_of_config(config, &plan, &prior, &planner, error))
        return false;
    const double scale = BOUND_MARGIN * (config->output.prior ? USUAL_WITH_PRIOR : 1);
    for (size_t count = 0; count < route->count && !forecast->hard.directions;) {
        count = rounds_end(route, route->targets[count].round);
        const TargetStop stop = {
            count, session_cost(config, &(Route){count, route->targets}, spacing, readiness).total_s};
        forecast->whole_db = scale * planner_error_db(&planner, &(Grid){count, plan.directions});
        if (!forecast->usual.directions && forecast->whole_db <= config->plan.target_db)
            forecast->usual = stop;
        if (HARD_HEAD * forecast->whole_db <= config->plan.target_db)
            forecast->hard = stop;
    }
    return true;
}

/* A running session's config does not point at its copies, so this opens one that does. */
static bool responses_so_far(const char *folder, const Reference *reference, HrirSet *measured, Error *error)
{
    SCOPED(session_free) Session session = {0};
    SCOPED(report_decays_free) ReportDecays decays = {0};
    if (!session_open(folder, &session, error))
        return false;
    session_use_copies(&session);
    SCOPED(outcome_free) Outcome outcome = outcome_new(&session);
    return measured_responses(&outcome, reference, NULL, measured, &decays, error);
}

bool target_fit(const Session *session, const Reference *reference, FitRecord *fit, Error *error)
{
    SCOPED(grid_free) Grid plan = route_directions(&session->route);
    SCOPED(hrir_set_free) HrirSet measured = {0};
    SCOPED(prior_free) Prior prior = {0};
    const Prior *used;
    notice_mute(true); /* all of it comes again with the results */
    const bool done = load_prior(&session->config, &prior, &used, error) &&
                      responses_so_far(session->folder, reference, &measured, error) &&
                      bound_expect(&measured, &plan, used, &fit->expected_db, error);
    notice_mute(false);
    fit->directions = measured.count;
    fit->bound_db = BOUND_MARGIN * fit->expected_db;
    return done;
}
